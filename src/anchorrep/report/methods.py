"""A methods paragraph for a paper, from the run's own settings."""

from collections.abc import Iterable, Iterator
from pathlib import PurePath

from anchorrep.report.words import bases, count, listing
from anchorrep.tables.finished import Tables

_NORMALISED = {
    "none": "Expression values were not normalised further.",
    "inverse_normal": "Each gene was transformed to normal scores by rank within each tissue.",
    "tmm_inverse_normal": "Counts were divided by TMM-scaled library sizes, and each gene was then "
    "transformed "
    "to normal scores by rank within each tissue.",
}


def methods(tables: Tables) -> str:
    return " ".join([*_data(tables), *_anchors(tables), *_network(tables), *_lists(tables)])


def _span(values: Iterable[int]) -> str:
    low, *_, high = sorted([*values] * 2)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _data(tables: Tables) -> Iterator[str]:
    config, infos, shared = tables.config, tables.infos.values(), tables.study.shared
    yield (
        f"Gene associations were analysed with anchorrep {tables.provenance['versions']['anchorrep']}, which "
        "builds on anchor regression (Rothenhäusler et al., J. R. Stat. Soc. B 83:215–246, 2021), in "
        f"{len(infos)} tissues of {_span(len(info.samples) for info in infos)} samples."
    )
    if dropped := [reason for info in infos for reason, n in info.dropped_samples.items() for _ in range(n)]:
        reasons = "; ".join(f"{reason}: {dropped.count(reason):,}" for reason in dict.fromkeys(dropped))
        yield f"Before that, {count(len(dropped), 'sample')} had been left out ({reasons})."
    if left_out := tables.provenance["dropped_tissues"]:
        yield f"Tissues left out: {listing((f'{name} ({why})' for name, why in left_out.items()), 6)}."
    genes, rules = config.genes, ["varied"]
    if genes.min_value is not None:
        rules.append(f"reached {genes.min_value:g} in at least {100 * genes.min_fraction:g}% of the samples")
    kinds = f"{listing(genes.types, 9)} genes" if genes.types else "genes"
    outside = f" outside chromosomes {listing(genes.exclude_chromosomes, 9)}" * bool(
        genes.exclude_chromosomes
    )
    predictors = f", of which {len(shared.predictors):,} were predictors" if shared.predictors else ""
    yield (
        f"We used the {len(shared.genes):,} {kinds}{outside} that {listing(rules)} in every "
        f"tissue{predictors}."
    )
    yield _NORMALISED[config.normalize]


def _anchors(tables: Tables) -> Iterator[str]:
    by_tissue = [info.anchor_names for info in tables.infos.values()]
    components = [sum(name.startswith("expression_PC") for name in names) for names in by_tissue]
    given = dict.fromkeys(
        name.partition("=")[0]
        for names in by_tissue
        for name in names
        if not name.startswith("expression_PC")
    )
    parts = [
        f"the covariates {listing(given, 8)}" if len(given) > 1 else f"the covariate {listing(given)}"
    ] * bool(given)
    parts += [f"the first {_span(components)} principal components of its expression"] * any(components)
    yield f"A tissue's anchors were {', and '.join(parts)}." if parts else "There were no anchors."
    if (
        given
        and tables.config.anchors.missing == "fill"
        and "missing" in tables.provenance["config"]["anchors"]
    ):
        yield "Any missing covariate was replaced by the tissue's mean, or taken as a category of its own."


def _network(tables: Tables) -> Iterator[str]:
    config, counts = tables.config, tables.network_counts
    if config.pairs.exclude_neighbours and (placed := tables.study.positions.placed).any():
        among = f", among the {placed.sum():,} genes with a known position" * (not placed.all())
        yield f"Pairs of genes within {bases(config.pairs.neighbours)} of each other were excluded{among}."
    if config.pairs.exclude:
        yield f"The pairs listed in {PurePath(config.pairs.exclude).name} were excluded."
    if counts.get("n_tests"):
        yield (
            f"Each of {counts['n_tests']:,} gene pairs was tested by its correlation after ridge regression "
            f"on the other predictors (shrinkage {config.shrinkage:g}), with the variation explained by the "
            "anchors weighted by γ = 0, 0.25 and 1, and the rest of each gene held within 4 standard "
            f"deviations. The evidence was scaled by an empirical null in each of {counts['n_tissues']} "
            "tissues and combined, allowing for shared donors and skew. Each pair was given its weakest "
            "result over γ and over leaving out any one tissue, and the false discovery rate was "
            f"controlled at {100 * tables.network_fdr:g}% by the Benjamini–Hochberg procedure."
        )


def _lists(tables: Tables) -> Iterator[str]:
    config, cv = tables.config, tables.config.cv
    rule = "the least error" if cv.rule == "min" else "the one-standard-error rule"
    removed = "within each fold" if cv.anchors == "per_fold" else "before the folds were split"
    yield (
        f"For {count(tables.n_targets, 'target gene')}, a Lasso on the {'standardised ' * config.standardize}"
        f"predictors was fitted in each tissue, with its penalty chosen at γ = 0 by {cv.folds}-fold "
        f"cross-validation ({rule}; anchors removed {removed}; seed {config.seed})."
    )
    if any(info.folds_by_donor for info in tables.infos.values()):
        yield "The samples of one donor shared a fold, and no tissue had more folds than donors."
    rankings = listing((ranking.describe() for ranking in config.active_rankings.values()), 99)
    meanings = {"|b|": "b is the Lasso coefficient", "|ρ|": "ρ is the ridge correlation"}
    terms = listing(meaning for symbol, meaning in meanings.items() if symbol in rankings)
    yield f"Predictors were ranked by {rankings}{f', where {terms}' * bool(terms)}."
    yield f"The top {tables.top_k} were compared between tissues."
