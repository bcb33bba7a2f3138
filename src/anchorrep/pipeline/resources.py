"""The threads, memory and time that each job asks for. benchmarks/workflow.py compares them with use."""

import math
from dataclasses import dataclass

from anchorrep.config import Config
from anchorrep.fit.cost import fit_megabytes, fit_seconds
from anchorrep.helpers.memory import memory_bytes
from anchorrep.modules import cost as modules
from anchorrep.network import cost as network
from anchorrep.pipeline.receipts import notes
from anchorrep.pipeline.run import Run
from anchorrep.prepare.cost import prepare_cost, split_cost
from anchorrep.rank.cost import rank_megabytes, rank_seconds
from anchorrep.store.plan import NetworkPlan, Plan

# On a cluster, two Snakemake processes stand between the scheduler and the job, and count against it.
_WRAPPER_MEGABYTES = 400
_MEMORY_MARGIN = 1.25
# A node may be slower than the machine that was measured, and a cold file system makes imports take minutes.
_TIME_MARGIN = 3
_START_MINUTES = 5

_SECONDS_PER_THREAD = 300
_MOST_THREADS = 8
_TARGETS_PER_THREAD = 16
MOST_REPORT_THREADS = 3  # figures are drawn one by one, which keeps no more busy


@dataclass(frozen=True)
class Cost:
    """What a job is expected to use. Its requests add a margin, and double with each attempt."""

    seconds: float
    megabytes: float

    def mem_mb(self, attempt: int) -> int:
        return math.ceil((_MEMORY_MARGIN * self.megabytes + _WRAPPER_MEGABYTES) * 2 ** (attempt - 1))

    def runtime(self, attempt: int) -> int:
        """The minutes to ask for. Each further attempt doubles them."""
        return math.ceil(_START_MINUTES + _TIME_MARGIN * self.seconds / 60) * 2 ** (attempt - 1)


def job_cost(run: Run, step: str, tissue: str = "", chunk: int = 0, threads: int = 1) -> Cost:
    """What one job is expected to use. This reads the plans, so it fails until they are written."""
    config = run.config
    match step:
        # These four run where Snakemake does, so their cost only tells the local scheduler what to expect.
        case "fetch":
            return Cost(seconds=3600, megabytes=300)
        case "survey":
            return survey_cost(run)
        case "plan" | "plan_network":
            return Cost(seconds=10, megabytes=500)
        case "split":
            return Cost(*split_cost(config))
        case "prepare":
            return Cost(*prepare_cost(config, run.sources[tissue], run.part(tissue)))
        case "fit":
            return fit_cost(config, run.read_plan(), tissue, chunk, threads)
        case "rank":
            return rank_cost(config, run.read_plan(), tissue, threads)
        case "tally":
            return tally_cost(config, run.read_plan())
        case "whiten":
            return whiten_cost(run.read_network_plan(), tissue)
        case "screen":
            return screen_cost(config, run.read_network_plan())
        case "network":
            return network_cost(config, run.read_network_plan())
        case "modules":
            return modules_cost(run)
        case "conclude":
            return conclude_cost(config, *_plans(run))
        case "report":
            return report_cost(*_plans(run))
    raise ValueError(f"there is no step {step}")


def _plans(run: Run) -> tuple[Plan | None, NetworkPlan | None]:
    """The plan of each analysis, or None for one that the config skips."""
    plan = run.read_plan() if run.config.makes_lists else None
    network_plan = run.read_network_plan() if run.config.network else None
    return plan, network_plan


def survey_cost(run: Run) -> Cost:
    """It holds one prepared tissue at a time, and the fingerprints of all."""
    files = [run.layout.tissue(name) for name in run.sources]
    largest = max((file.stat().st_size for file in files if file.exists()), default=0)
    return Cost(seconds=10 + len(files), megabytes=300 + 2e-6 * largest + 25 * len(files))


def fit_cost(config: Config, plan: Plan, tissue: str, chunk: int, threads: int) -> Cost:
    """The time and memory to fit one chunk of targets in one tissue."""
    n_samples, n_targets = plan.n_samples[tissue], plan.chunk_size(chunk)
    set_up = fit_seconds(config, n_samples, plan.n_genes, 0)  # which threads do not share
    fitting = fit_seconds(config, n_samples, plan.n_genes, n_targets) - set_up
    megabytes = fit_megabytes(config, n_samples, plan.n_genes, n_targets, threads)
    return Cost(set_up + fitting / threads, megabytes)


def _useful_threads(plan: Plan, chunk: int) -> int:
    """The most threads that the chunk's targets keep busy."""
    return max(1, plan.chunk_size(chunk) // _TARGETS_PER_THREAD)


def cluster_threads(config: Config, plan: Plan, tissue: str, chunk: int) -> int:
    """Narrow jobs start sooner, so a job is widened only if it would otherwise be long."""
    seconds = fit_cost(config, plan, tissue, chunk, 1).seconds
    return min(math.ceil(seconds / _SECONDS_PER_THREAD), _MOST_THREADS, _useful_threads(plan, chunk))


def local_budget(cores: int) -> int:
    """The megabytes that local jobs may ask for together. Each asks for a wrapper too, but has none."""
    return memory_bytes() // 10**6 + cores * _WRAPPER_MEGABYTES


def local_threads(config: Config, plan: Plan, jobs: int, cores: int, megabytes: float | None = None) -> int:
    """The width that gets `jobs` jobs through one machine soonest, within its memory.

    One thread per job wastes least on starting up, but leaves cores idle when the jobs do not divide
    among them, and holds one copy of the data per core.
    """
    megabytes = megabytes or memory_bytes() / 1e6 / _MEMORY_MARGIN
    largest = max(plan.tissues, key=plan.n_samples.__getitem__)

    def outcome(threads: int) -> tuple[float, float]:
        """The megabytes beyond the machine's, which count first, and the seconds."""
        cost = fit_cost(config, plan, largest, 0, min(threads, _useful_threads(plan, 0)))
        at_once = cores // threads
        excess = max(0, min(jobs, at_once) * cost.megabytes - megabytes)
        return excess, math.ceil(jobs / at_once) * cost.seconds

    return min(range(1, cores + 1), key=outcome)


def rank_cost(config: Config, plan: Plan, tissue: str, threads: int) -> Cost:
    """The time and memory of one tissue's lists. Threads help only by their square root."""
    size = (config, plan.n_samples[tissue], plan.n_genes, plan.n_targets)
    return Cost(rank_seconds(*size) / threads**0.5, rank_megabytes(*size, threads))


def rank_threads(config: Config, plan: Plan, tissue: str, local_cores: int | None) -> int:
    """The tissues share one machine's cores. On a cluster (None), only a long job is widened."""
    if local_cores:
        return min(max(1, local_cores // len(plan.tissues)), _MOST_THREADS)
    return min(math.ceil(rank_cost(config, plan, tissue, 1).seconds / _SECONDS_PER_THREAD), _MOST_THREADS)


def _list_entries(config: Config, plan: Plan) -> int:
    """The places in all lists. No list outgrows the genes, whatever `top_k` is."""
    length = min(config.top_k, plan.n_genes)
    return len(plan.tissues) * plan.n_targets * length * len(config.active_rankings)


def tally_cost(config: Config, plan: Plan) -> Cost:
    entries = _list_entries(config, plan)
    cells = max(plan.n_samples.values()) * plan.n_genes
    seconds, megabytes = network.donor_test_cost(plan.n_samples.values(), plan.n_genes)
    seconds += 5 + 1.2e-5 * entries + 2e-7 * cells * len(plan.tissues)
    return Cost(seconds, megabytes + 400 + 6e-5 * entries + 4e-5 * cells)


def whiten_cost(plan: NetworkPlan, tissue: str) -> Cost:
    return Cost(*network.whiten_cost(plan.n_samples[tissue], plan.n_genes))


def screen_cost(config: Config, plan: NetworkPlan) -> Cost:
    return Cost(*network.screen_cost(config, plan.n_samples.values(), plan.n_genes, max(plan.n_parts, 1)))


def network_cost(config: Config, plan: NetworkPlan) -> Cost:
    return Cost(*network.finish_cost(config, plan.n_samples.values(), plan.n_genes))


def modules_cost(run: Run) -> Cost:
    """The network's plan lacks the held-out tissues, which this job whitens too."""
    n_samples = notes(run.receipt("survey"))["n_samples"]
    return Cost(*modules.modules_cost(run.config, n_samples.values(), run.read_network_plan().n_genes))


def conclude_cost(config: Config, plan: Plan | None, network_plan: NetworkPlan | None) -> Cost:
    """Either plan is None if the config skips its analysis."""
    seconds, megabytes = 10.0, 400.0
    if plan:
        seconds += 2e-6 * _list_entries(config, plan)
        megabytes += 3e-5 * _list_entries(config, plan)
    if network_plan:
        table_seconds, table_megabytes = network.table_cost(
            config, len(network_plan.tissues), network_plan.n_genes
        )
        seconds += table_seconds
        megabytes += table_megabytes
    return Cost(seconds, megabytes)


def report_cost(plan: Plan | None, network_plan: NetworkPlan | None) -> Cost:
    n_fits = len(plan.tissues) * plan.n_targets if plan else 0
    genes_in_tissues = max(len(each.tissues) * each.n_genes for each in (plan, network_plan) if each)
    return Cost(15 + 2e-4 * n_fits, 500 + 1.5e-3 * n_fits + 1e-3 * genes_in_tissues)
