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
from anchorrep.modules.cost import modules_cost
from anchorrep.network.cost import count_parts, donor_test_cost, total_cost
from anchorrep.pipeline.resources import Cost
from anchorrep.prepare.cost import tissue_megabytes
from anchorrep.prepare.tissue import Dropped, prepare_tissue
from anchorrep.quality.lost_genes import ABSENT, describe_losses, find_losses, spared_tissues
from anchorrep.rank.cost import rank_megabytes, rank_seconds
from anchorrep.share.choose import genes_for_lists, genes_for_network
from anchorrep.share.donors.find import find_shared_donors, take_fingerprints
from anchorrep.share.donors.likeness import Fingerprints
from anchorrep.share.held_out import count_shared_donors, discovery_tissues
from anchorrep.share.references import read_references
from anchorrep.share.survey import survey_tissues
from anchorrep.share.traits import read_traits
from anchorrep.study.donor_links import DonorLink, linked_donors
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import TissueInfo

# Starting Snakemake, the tables and the report; and starting the three jobs of each tissue.
_RUN_SECONDS, _TISSUE_SECONDS = 8, 0.5
_MOST_ALIKE = 3
# Counts, means and examples. A list after a colon, as of the samples that were dropped, is never left out.
_DETAILS = re.compile(r"\([^()]*\)|\d+ of \d+|, -?\d[\d.e+-]*,")


def check(config: Config) -> str:
    """The text that `anchorrep check` prints. It writes nothing but the downloads."""
    fetch_downloads(config)
    started = time.process_time()
    warnings = list(config.doubts())
    fingerprints: list[Fingerprints] = []
    infos, dropped = prepare_all(config, warnings.append, fingerprints)
    costs = [_preparing_cost(infos, time.process_time() - started)]
    survey_tissues(config, infos, dropped, warnings.append)
    links = find_shared_donors(fingerprints, warnings.append)

    plan = []
    lists_genes = None
    if config.makes_lists:
        lists_genes = genes_for_lists(config, infos, warnings.append)
        read_references(config, lists_genes, infos, warnings.append)
        warnings += _doubts_about_fits(config, lists_genes)
        plan += _describe_lists(config, infos, lists_genes)
        costs.append(_lists_cost(config, infos, lists_genes))
    if config.network:
        shared = genes_for_network(config, infos, warnings.append)
        discovery = discovery_tissues(config, infos)
        if lists_genes is None or shared.genes != lists_genes.genes:
            read_references(config, shared, discovery, warnings.append)
        costs.append(Cost(*total_cost(config, [len(info.samples) for info in discovery], len(shared.genes))))
        if lists_genes is None:
            plan.append(f"{len(discovery)} tissues share {len(shared.genes)} genes.")
            plan.append(f"A run fits nothing, since targets is 0, and writes to {config.results}.")
        plan.append(_describe_network(config, shared, costs[-1]))
        if config.makes_modules or config.holds_out:
            plan += _describe_modules(config, infos, links, warnings.append)
            costs.append(
                Cost(*modules_cost(config, [len(info.samples) for info in infos], len(shared.genes)))
            )
    plan.append(
        f"Estimated time: about {_duration(sum(cost.seconds for cost in costs))} on one core. "
        f"Estimated memory: up to {max(cost.megabytes for cost in costs) / 1000:.1f} GB a job."
    )

    sections = [
        _tissue_table(infos),
        _chosen_normalisations(infos),
        _costs_in_genes(config, infos),
        [f"Dropped tissue {name}: {reason}" for name, reason in dropped.items()],
        [f"Warning: {text}" for text in dict.fromkeys(warnings + _grouped_warnings(infos))],
        plan,
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def prepare_all(
    config: Config, warn: Warn = lambda _: None, fingerprints: list[Fingerprints] | None = None
) -> tuple[list[TissueInfo], dict[str, str]]:
    """What each kept tissue has, and why each other one is dropped. It adds to `fingerprints`, if given."""
    infos, dropped = [], {}
    for raw in load_tissues(config, warn):
        tissue = prepare_tissue(config, raw)
        if isinstance(tissue, Dropped):
            dropped[raw.name] = tissue.reason
        else:
            infos.append(tissue.info)
            if fingerprints is not None:
                fingerprints += take_fingerprints(config, [tissue])
    return infos, dropped


def _counts(what: str, reasons: Mapping[str, int]) -> list[str]:
    """A phrase such as "2 samples: no covariates" for each reason."""
    phrases = []
    for reason, count in reasons.items():
        noun = what if count == 1 else f"{what}s"
        phrases.append(f"{count} {noun}: {reason}")
    return phrases


def _tissue_table(infos: Sequence[TissueInfo]) -> list[str]:
    """A line for each tissue, below a header."""
    width = max(len("tissue"), *(len(info.name) for info in infos))
    lines = [f"{'tissue':{width}}  samples    genes  anchors  anchor rank  dropped"]
    for info in infos:
        dropped = "; ".join(_counts("sample", info.dropped_samples) + _counts("gene", info.dropped_genes))
        lines.append(
            f"{info.name:{width}}  {len(info.samples):7}  {len(info.genes):7}  {len(info.anchor_names):7}  "
            f"{info.anchor_rank:11}  {dropped or '-'}"
        )
    return lines


def _chosen_normalisations(infos: Sequence[TissueInfo]) -> list[str]:
    """A line for each method that `normalize: auto` chose, with its tissues."""
    tissues_by_method = defaultdict(list)
    for info in infos:
        if info.auto_normalize:
            tissues_by_method[info.auto_normalize].append(info.name)
    return [
        f"normalize: auto takes {method} for {', '.join(names)}."
        for method, names in tissues_by_method.items()
    ]


def _costs_in_genes(config: Config, infos: Sequence[TissueInfo]) -> list[str]:
    losses = find_losses(infos)
    spared = spared_tissues(config, [info.name for info in infos])
    lines = [f"{name} {phrase}" for name, phrase in describe_losses(losses, spared).items()]
    if not config.input.gene_maps and any(loss.cause == ABSENT for loss in losses):
        lines.append("An absent gene may be there under a former symbol, which input.gene_map would find.")
    if lines and len(infos) > 2 and config.network and not config.network.min_tissues:
        lines.append("With network.min_tissues, the network tests a gene in the tissues that have it.")
    return lines


def _grouped_warnings(infos: Sequence[TissueInfo]) -> list[str]:
    """The findings of the quality checks come first. Any other that many tissues get is shown for one."""
    grave = {text for info in infos if info.profile for text in info.profile.warnings}
    warnings = [(text, info.name) for info in infos for text in info.warnings]
    warnings.sort(key=lambda warning: warning[0] not in grave)

    # Warnings of one kind differ only in their details. By kind, then by text: the tissues that got it.
    kinds: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for text, tissue in warnings:
        kind = text if text in grave else _DETAILS.sub("", text.replace(tissue, ""))
        kinds[kind][text].append(tissue)

    lines = []
    for tissues_by_text in kinds.values():
        lines += _lines_of_one_kind(tissues_by_text, len(infos))
    return lines


def _lines_of_one_kind(tissues_by_text: Mapping[str, list[str]], n_tissues: int) -> list[str]:
    """A line for each text, or if there are many, one line that names the other tissues."""
    lines = []
    for text, tissues in tissues_by_text.items():
        lines.append(text if len(tissues) == n_tissues else f"[{examples(tissues)}] {text}")
    if len(lines) <= _MOST_ALIKE:
        return lines
    _, *other_groups = tissues_by_text.values()
    others = [tissue for group in other_groups for tissue in group]
    return [f"{lines[0]} Likewise in {', '.join(others)}."]


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} seconds"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} minutes"
    return f"{seconds / 3600:.1f} hours"


def _doubts_about_fits(config: Config, shared: SharedGenes) -> list[str]:
    """Warnings about settings of the lists that are allowed, but may not do what the user thinks."""
    doubts = []
    if isinstance(config.targets, int) and config.targets > len(shared.genes):
        doubts.append(f"targets is {config.targets}, so all {len(shared.genes)} shared genes are targets.")
    if config.cv.anchors == "global":
        doubts.append(
            "cv.anchors: global leaks held-out samples into training, so the cross-validation is too "
            "optimistic. Use it only to reproduce the published analysis."
        )
    return doubts


def _describe_lists(config: Config, infos: Sequence[TissueInfo], shared: SharedGenes) -> list[str]:
    n_targets = len(shared.targets)
    n_jobs = len(infos) * shared.chunk_count(config.targets_per_job)
    return [
        f"{len(infos)} tissues share {len(shared.genes)} genes: {n_targets} targets, "
        f"{shared.is_predictor().sum()} predictors.",
        f"A run fits {len(infos) * n_targets} models at {len(config.gammas)} values of γ, in "
        f"{n_jobs} jobs, and writes to {config.results}.",
    ]


def _describe_network(config: Config, shared: SharedGenes, cost: Cost) -> str:
    n_parts = count_parts(config, len(shared.genes))
    jobs = f", in {n_parts} jobs" if n_parts else ""
    return (
        f"The network tests {GeneOrder.of(shared).n_pairs} pairs{jobs}, in about {_duration(cost.seconds)}."
    )


def _describe_modules(
    config: Config, infos: Sequence[TissueInfo], links: Sequence[DonorLink], warn: Warn
) -> list[str]:
    """A line on the held-out tissues and one on how each trait was read, if there are any."""
    lines = []
    discovery = [info.name for info in discovery_tissues(config, infos)]
    donors = linked_donors({info.name: info for info in infos}, links)
    held_out = count_shared_donors(donors, discovery, warn)
    if held_out:
        lines.append(f"Held out, to test what the others find: {', '.join(held_out)}.")
    traits = []
    for trait in read_traits(config, infos, warn):
        traits.append(f"{trait.name} ({examples(trait.groups, 4) if trait.groups else 'numbers'})")
    if traits:
        lines.append(f"The modules are tested against {', '.join(traits)}.")
    return lines


def _preparing_cost(infos: Sequence[TissueInfo], measured_seconds: float) -> Cost:
    """All that a run costs whichever analyses it has. Here and below, the memory is the largest job's."""
    most_values = 0
    for info in infos:
        n_samples = len(info.samples) + sum(info.dropped_samples.values())
        n_genes = len(info.genes) + sum(info.dropped_genes.values())
        most_values = max(most_values, n_samples * n_genes)
    return Cost(_RUN_SECONDS + _TISSUE_SECONDS * len(infos) + measured_seconds, tissue_megabytes(most_values))


def _lists_cost(config: Config, infos: Sequence[TissueInfo], shared: SharedGenes) -> Cost:
    """The time and memory to fit, rank and tally all tissues."""
    n_genes, n_targets, per_job = len(shared.genes), len(shared.targets), config.targets_per_job
    chunk_sizes = [len(shared.chunk(index, per_job)) for index in range(shared.chunk_count(per_job))]
    n_samples = [len(info.samples) for info in infos]
    seconds, megabytes = donor_test_cost(n_samples, n_genes)
    megabytes += 400
    for n in n_samples:
        seconds += sum(fit_seconds(config, n, n_genes, size) for size in chunk_sizes)
        seconds += rank_seconds(config, n, n_genes, n_targets)
        megabytes = max(megabytes, fit_megabytes(config, n, n_genes, chunk_sizes[0], 1))
        megabytes = max(megabytes, rank_megabytes(config, n, n_genes, n_targets, 1))
    return Cost(seconds, megabytes)
