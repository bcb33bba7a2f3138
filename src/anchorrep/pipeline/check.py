"""Read all inputs as a run would, and say what it would do."""

import re
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence

from anchorrep.config import Config
from anchorrep.evidence.genes import GeneOrder
from anchorrep.fetch.download import fetch_downloads
from anchorrep.fit.cost import fit_megabytes, fit_seconds
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.load import load_tissues
from anchorrep.network.cost import count_parts, total_cost
from anchorrep.prepare.cost import tissue_megabytes
from anchorrep.prepare.tissue import Dropped, prepare_tissue
from anchorrep.rank.cost import rank_megabytes, rank_seconds
from anchorrep.share.genes import share_genes
from anchorrep.share.references import read_references
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import TissueInfo

# Starting Snakemake, the tables and the report; and starting the three jobs of each tissue.
_RUN_SECONDS, _TISSUE_SECONDS = 20, 3
_MOST_ALIKE = 3
# Counts, means and examples. A list after a colon, as of the samples that were dropped, is never left out.
_DETAILS = re.compile(r"\([^()]*\)|\d+ of \d+|, -?\d[\d.e+-]*,")


def check(config: Config) -> str:
    fetch_downloads(config)
    started = time.process_time()
    warnings: list[str] = []
    infos, dropped = prepare_all(config, warnings.append)
    preparing = time.process_time() - started
    shared = share_genes(config, infos, dropped, warnings.append)
    read_references(config, shared, infos, warnings.append)
    if isinstance(config.targets, int) and config.targets > len(shared.genes):
        warnings.append(f"targets is {config.targets}, so all {len(shared.genes)} shared genes are targets.")
    if config.cv.anchors == "global":
        warnings.append(
            "cv.anchors: global leaks held-out samples into training, so the cross-validation is too "
            "optimistic. Use it only to reproduce the published analysis."
        )
    sections = [
        _tissue_table(infos),
        [f"Dropped tissue {name}: {reason}" for name, reason in dropped.items()],
        [f"Warning: {text}" for text in dict.fromkeys(warnings + _grouped_warnings(infos))],
        _plan(config, infos, shared, preparing),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def prepare_all(config: Config, warn: Warn = lambda _: None) -> tuple[list[TissueInfo], dict[str, str]]:
    """What each kept tissue has, and why each other one is dropped."""
    infos, dropped = [], {}
    for raw in load_tissues(config, warn):
        tissue = prepare_tissue(config, raw)
        if isinstance(tissue, Dropped):
            dropped[raw.name] = tissue.reason
        else:
            infos.append(tissue.info)
    return infos, dropped


def _counts(what: str, reasons: Mapping[str, int]) -> list[str]:
    return [f"{count} {what}{'s' * (count != 1)}: {reason}" for reason, count in reasons.items()]


def _tissue_table(infos: Sequence[TissueInfo]) -> list[str]:
    width = max(len("tissue"), *(len(info.name) for info in infos))
    lines = [f"{'tissue':{width}}  samples    genes  anchors  anchor rank  dropped"]
    for info in infos:
        dropped = "; ".join(_counts("sample", info.dropped_samples) + _counts("gene", info.dropped_genes))
        lines.append(
            f"{info.name:{width}}  {len(info.samples):7}  {len(info.genes):7}  {len(info.anchor_names):7}  "
            f"{info.anchor_rank:11}  {dropped or '-'}"
        )
    return lines


def _grouped_warnings(infos: Sequence[TissueInfo]) -> list[str]:
    """The findings of the quality checks come first. Any other that many tissues get is shown for one."""
    grave = {text for info in infos if info.profile for text in info.profile.warnings}
    kinds: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for text, name in sorted(
        ((t, i.name) for i in infos for t in i.warnings), key=lambda w: w[0] not in grave
    ):
        kinds[text if text in grave else _DETAILS.sub("", text.replace(name, ""))][text].append(name)
    lines = []
    for texts in kinds.values():
        own = [t if len(names) == len(infos) else f"[{examples(names)}] {t}" for t, names in texts.items()]
        others = [name for names in list(texts.values())[1:] for name in names]
        lines += own if len(own) <= _MOST_ALIKE else [f"{own[0]} Likewise in {', '.join(others)}."]
    return lines


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:.1f} hours"


def _plan(config: Config, infos: Sequence[TissueInfo], shared: SharedGenes, preparing: float) -> list[str]:
    n_genes, n_targets, per_job = len(shared.genes), len(shared.targets), config.targets_per_job
    chunks = [len(shared.chunk(i, per_job)) for i in range(shared.chunk_count(per_job))]
    seconds = _RUN_SECONDS + _TISSUE_SECONDS * len(infos) + preparing
    testing, megabytes = total_cost(config, [len(info.samples) for info in infos], n_genes)
    seconds += testing
    for info in infos:
        n = len(info.samples)
        seconds += sum(fit_seconds(config, n, n_genes, size) for size in chunks)
        seconds += rank_seconds(config, n, n_genes, n_targets)
        megabytes = max(megabytes, rank_megabytes(config, n, n_genes, n_targets, 1))
        read = (n + sum(info.dropped_samples.values())) * (len(info.genes) + sum(info.dropped_genes.values()))
        megabytes = max(megabytes, tissue_megabytes(read), fit_megabytes(config, n, n_genes, chunks[0], 1))
    predictors = n_genes if shared.predictors is None else len(shared.predictors)
    jobs = f", in {n_parts} jobs" if (n_parts := count_parts(config, n_genes)) else ""
    network = f"The network tests {GeneOrder.of(shared).n_pairs} pairs{jobs}, in about {_duration(testing)}."
    return [
        f"{len(infos)} tissues share {n_genes} genes: {n_targets} targets, {predictors} predictors.",
        f"A run fits {len(infos) * n_targets} models at {len(config.gammas)} values of γ, in "
        f"{len(infos) * len(chunks)} jobs, and writes to {config.results}.",
        *[network] * bool(config.network),
        f"Estimated time: about {_duration(seconds)} on one core. "
        f"Estimated memory: up to {megabytes / 1000:.1f} GB a job.",
    ]
