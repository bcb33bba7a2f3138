"""A methods paragraph for a paper, from the run's own settings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath

import numpy as np

from anchorrep.report.modules import module_methods
from anchorrep.report.words import bases, count, listing
from anchorrep.study.study import Study
from anchorrep.tables.finished import Tables

_NORMALISED = {
    "none": "Expression values were not normalised further.",
    "inverse_normal": "Each gene was transformed to normal scores by rank within each tissue.",
    "tmm_inverse_normal": (
        "Counts were divided by TMM-scaled library sizes, and each gene was then transformed to normal "
        "scores by rank within each tissue."
    ),
}


def methods(tables: Tables) -> str:
    """The paragraph: the data, their preparation, and each analysis that ran."""
    sentences = [*_samples(tables), *_genes(tables), *_normalisation(tables)]
    sentences += [*_regional_signal(tables), *_anchors(tables), *_excluded_pairs(tables)]
    if tables.network_counts.get("n_tests"):
        sentences += _network(tables)
        sentences += module_methods(tables)
    if tables.has_lists:
        sentences += _lists(tables)
    return " ".join(sentences)


def _range(values: Sequence[int]) -> str:
    """The least and the most of some counts, as in "199 to 200", or the one count that all have."""
    low, high = min(values), max(values)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _samples(tables: Tables) -> Iterator[str]:
    infos = tables.infos.values()
    version = tables.provenance["versions"]["anchorrep"]
    sizes = [len(info.samples) for info in infos]
    yield (
        f"Gene associations were analysed with anchorrep {version}, which builds on anchor regression "
        f"(Rothenhäusler et al., J. R. Stat. Soc. B 83:215–246, 2021), in {len(infos)} tissues of "
        f"{_range(sizes)} samples."
    )
    dropped: Counter[str] = Counter()
    for info in infos:
        dropped += Counter(info.dropped_samples)
    if dropped:
        reasons = "; ".join(f"{reason}: {n:,}" for reason, n in dropped.items())
        yield f"Before that, {count(dropped.total(), 'sample')} had been left out ({reasons})."
    left_out = [f"{name} ({why})" for name, why in tables.provenance["dropped_tissues"].items()]
    if left_out:
        yield f"Tissues left out: {listing(left_out, 6)}."


def _genes(tables: Tables) -> Iterator[str]:
    if not tables.has_two_sets_of_genes:
        yield f"We used {_describe_genes(tables.study)}."
        return
    yield f"For the lists we used {_describe_genes(tables.lists_study)}."
    yield f"For the network we used {_describe_genes(tables.network_study)}."


def _describe_genes(study: Study) -> str:
    """An analysis's genes, as in "the 150 protein_coding genes that varied in every tissue"."""
    settings = study.config.genes
    shared = study.shared
    kind = f"{listing(settings.types, 9)} genes" if settings.types else "genes"
    if settings.exclude_chromosomes:
        kind += f" outside chromosomes {listing(settings.exclude_chromosomes, 9)}"
    rule = "varied"
    if settings.min_value is not None:
        rule += (
            f" and reached {settings.min_value:g} in at least {100 * settings.min_fraction:g}% of the samples"
        )
    is_kept = [info.places(shared.genes) >= 0 for info in study.infos.values()]  # tissues × genes
    fewest = int(np.sum(is_kept, axis=0).min())
    where = "every tissue" if fewest == len(study.tissues) else f"at least {count(fewest, 'tissue')}"
    text = f"the {len(shared.genes):,} {kind} that {rule} in {where}"
    if shared.predictors:
        text += f", of which {len(shared.predictors):,} were predictors"
    return text


def _normalisation(tables: Tables) -> Iterator[str]:
    """The sentences on how rows became genes, and how their values were normalised and their gaps filled."""
    config, infos = tables.config, tables.infos.values()
    if any(info.renamed_rows for info in infos):
        maps = listing([PurePath(path).name for path in config.input.gene_maps], 4)
        yield (
            f"Rows were assigned to genes by {maps or 'the symbols in their files'}. Of several rows for one "
            "gene, that with the highest mean was kept, and rows that named several genes were left out."
        )
    if config.input.missing_values:
        codes = listing([f"{code:g}" for code in config.input.missing_values], 9)
        yield f"Values of {codes} were taken as missing."
    if config.normalize == "auto":
        with_counts = [info.name for info in infos if info.auto_normalize == "tmm_inverse_normal"]
        if with_counts:
            yield f"The counts of {listing(with_counts, 9)} were divided by TMM-scaled library sizes."
        yield _NORMALISED["inverse_normal"]
    else:
        yield _NORMALISED[config.normalize]
    if config.genes.max_missing:
        yield (
            f"A gene was kept in a tissue if it was missing in at most {100 * config.genes.max_missing:g}% "
            "of the samples, and its gaps were then filled with its mean."
        )


def _regional_signal(tables: Tables) -> Iterator[str]:
    if tables.config.regional_signal == "remove":
        yield (
            "To remove regional signal such as copy number, each gene with a known position was regressed on "
            "the mean residuals of its nearest 10, 50 and 250 genes on either side, within each tissue."
        )


def _anchors(tables: Tables) -> Iterator[str]:
    covariates: list[str] = []
    n_components = []
    for info in tables.infos.values():
        measured = [name for name in info.anchor_names if not name.startswith("expression_PC")]
        n_components.append(len(info.anchor_names) - len(measured))
        covariates += [name.partition("=")[0] for name in measured]  # a category's anchors are name=level
    covariates = list(dict.fromkeys(covariates))
    kinds = []
    if covariates:
        noun = "covariate" if len(covariates) == 1 else "covariates"
        kinds.append(f"the {noun} {listing(covariates, 8)}")
    if any(n_components):
        kinds.append(f"the first {_range(n_components)} principal components of its expression")
    if not kinds:
        yield "There were no anchors."
        return
    yield f"A tissue's anchors were {', and '.join(kinds)}."
    # As recorded: the first release lacked this key, and filled nothing.
    if covariates and tables.provenance["config"]["anchors"].get("missing") == "fill":
        yield "Any missing covariate was replaced by the tissue's mean, or taken as a category of its own."


def _excluded_pairs(tables: Tables) -> Iterator[str]:
    settings = tables.config.pairs
    if settings.exclude_neighbours:
        placed = tables.study.positions.placed
        sentence = f"Pairs of genes within {bases(settings.neighbours)} of each other were excluded"
        if placed.all():
            yield f"{sentence}."
        elif placed.any():
            yield f"{sentence}, among the {placed.sum():,} genes with a known position."
    if settings.exclude:
        yield f"The pairs listed in {PurePath(settings.exclude).name} were excluded."


def _network(tables: Tables) -> Iterator[str]:
    """The sentences on how pairs were tested, and on their false discovery rate."""
    counts = tables.network_counts
    yield (
        f"Each of {counts['n_tests']:,} gene pairs was tested by its correlation after ridge regression on "
        f"the other predictors (shrinkage {tables.config.shrinkage:g}), with the variation explained by the "
        "anchors weighted by γ = 0, 0.25 and 1, and the rest of each gene held within 4 standard deviations."
    )
    yield (
        f"The evidence was scaled by an empirical null in each of {counts['n_tissues']} tissues and "
        "combined, allowing for shared donors and skew."
    )
    if tables.config.genes.max_missing:
        yield "Filled gaps gave no evidence here: a pair was weighed by the samples that had both genes."
    if "donors" in tables.readers and len(tables["donors"]):
        yield "Donors whose IDs differed between tissues were matched by their IDs, annotation or expression."
    if tables.config.network and tables.config.network.min_tissues:
        least = tables.config.network.min_tissues
        yield f"A pair was tested in the tissues that had both genes, if at least {least} did."
    yield "Each pair was given its weakest result over γ and over leaving out any one tissue."
    rate = f"{100 * tables.network_fdr:g}%"
    if counts.get("n_decoys"):
        yield (
            f"Pairs were kept to a false discovery rate of {rate}, the lower of the Benjamini–Hochberg rate "
            f"and an estimate from {counts['n_decoys']:,} decoy pairs, which were made by shuffling the "
            "pairs within each tissue and given the noise that the tissues share."
        )
    else:
        yield f"The false discovery rate was controlled at {rate} by the Benjamini–Hochberg procedure."


def _lists(tables: Tables) -> Iterator[str]:
    """The sentences on how the targets were fitted, and their predictors ranked."""
    config = tables.config
    predictors = "standardised predictors" if config.standardize else "predictors"
    rule = "the least error" if config.cv.rule == "min" else "the one-standard-error rule"
    removed = "within each fold" if config.cv.anchors == "per_fold" else "before the folds were split"
    yield (
        f"For {count(tables.n_targets, 'target gene')}, a Lasso on the {predictors} was fitted in each "
        f"tissue, with its penalty chosen at γ = 0 by {config.cv.folds}-fold cross-validation "
        f"({rule}; anchors removed {removed}; seed {config.seed})."
    )
    if any(info.folds_by_donor for info in tables.infos.values()):
        yield "The samples of one donor shared a fold, and no tissue had more folds than donors."
    scores = [ranking.describe() for ranking in config.active_rankings.values()]
    sentence = f"Predictors were ranked by {listing(scores, most=len(scores))}"
    meanings = {"|b|": "b is the Lasso coefficient", "|ρ|": "ρ is the ridge correlation"}
    terms = [meaning for symbol, meaning in meanings.items() if symbol in sentence]
    if terms:
        sentence += f", where {listing(terms)}"
    yield f"{sentence}."
    if config.exact_ranges:
        yield "The minimum of |b| was taken over the whole range, by following the Lasso's path."
    yield f"The top {tables.top_k} were compared between tissues."
