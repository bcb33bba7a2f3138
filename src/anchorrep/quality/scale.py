"""What scale the values are on, and whether `normalize` suits it."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.order import median
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.quality.anchors import accounts_for
from anchorrep.quality.finding import Finding, exclusion

# Fewer genes say too little about a sample.
LEAST_GENES = 10
# No logarithm of expression gets this high.
_ABOVE_LOGS = 30
# Before a logarithm, values are raised to this share of their gene's median.
_FLOOR = 1 / 30
_FEW_READS = 10
# Depth matters if it makes this share of the typical gene's variance.
_DEPTH_SHARE = 0.15
_NOT_FOR_TMM = "Set normalize: inverse_normal, or normalize: auto if other tissues are counts."


def informative_genes(values: Floats) -> Bools:
    """The genes that tell samples apart: most samples do not share one value, such as 0."""
    return np.asarray((values == median(values, axis=0)).mean(axis=0) < 0.5)


def logged(values: Floats, medians: Floats) -> Floats:
    """Logarithms, with a floor under each gene that follows its median."""
    return np.log(np.maximum(values, np.maximum(medians * _FLOOR, np.finfo(values.dtype).tiny)))


def levels(logs: Floats) -> Floats:
    """How high each sample is in the typical gene, as a column."""
    return median(logs - median(logs, axis=0), axis=1)[:, None]


def look_unlogged(values: Floats) -> bool:
    """Whether informative genes are amounts: their spread grows with their level, and they lean right."""
    medians = median(values, axis=0)
    if medians.min() <= 0 or (values < 0).mean() > 0.05:
        return False
    # log(x + 1) leaves weak genes nearly as they were.
    strong = values[:, medians >= np.median(medians)]
    low, middle, high = np.quantile(strong, [0.1, 0.5, 0.9], axis=0)
    level, spread = np.log(middle), np.log(high - low)
    (level_variance, covariance), (_, spread_variance) = np.cov(level, spread)
    grows = level_variance > 0.05 and covariance > 0.7 * max(level_variance, spread_variance)
    lean = _lean(strong)
    width = np.median((high - low) / middle)
    if np.quantile(strong, 0.99) > _ABOVE_LOGS:
        return bool(grows or (lean > 0.05 and width > 0.4))
    return bool(lean > 0.1 and width > (0.6 if grows else 1.2))


def _lean(values: Floats) -> float:
    """The typical gene's skewness by its deciles, from −1 to 1, less three standard errors."""
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9], axis=0)
    skewness = (low + high - 2 * middle) / np.maximum(high - low, np.finfo(float).tiny)
    return float(np.median(skewness) - 4 / np.sqrt(values.size))


def _look_like_counts(values: Floats) -> bool:
    """Mostly whole numbers, none negative, some large. RSEM's expected counts are not all whole."""
    some = values[values != 0]
    return bool(some.size and some.min() > 0 and some.max() >= 20 and (some == np.rint(some)).mean() > 0.6)


def are_counts(values: Floats) -> bool:
    """Whether values are read counts: whole ones, or estimated as by Salmon or RSEM. They may have gaps."""
    some = values[:, :: max(1, values.shape[1] // 1000)]
    positive = some[some > 0]
    # A mass spectrometer's intensities are whole numbers too, but none is small.
    if not positive.size or np.nanmin(values) < 0 or positive.min() > 10_000:
        return False
    whole_share = np.mean(positive == np.rint(positive))
    if whole_share > 0.99 or _look_like_counts(positive):
        return True
    # Estimated counts vary at least as a Poisson count does, are seldom between 0 and 1, and do not add up
    # to a million.
    too_steady = np.mean(np.nanvar(some, axis=0) < np.nanmean(some, axis=0) / 3) > 0.1
    too_small = np.mean(positive < 1) > 0.1
    per_million = np.allclose(np.nansum(values, axis=1), 0.98e6, rtol=0.025)
    if too_steady or too_small or per_million:
        return False
    # A few reads are seldom split between genes, so small counts are often whole. Small FPKM never are.
    small = positive[positive < _FEW_READS]
    if len(small) < 0.02 * len(positive) or np.mean(small == np.rint(small)) > 0.2:
        return True
    return _differ_in_depth(some)


def _differ_in_depth(values: Floats) -> bool:
    """Whether the samples are high or low in all genes at once, as they no longer are in FPKM."""
    detected = values[:, np.all(values > 0, axis=0)]
    if detected.shape[1] < LEAST_GENES:
        return False
    logs = np.log(detected)
    # Two halves of the genes share the depth, but not their own noise.
    depth_variance = np.cov(levels(logs[:, ::2]), levels(logs[:, 1::2]), rowvar=False)[0, 1]
    return bool(depth_variance > _DEPTH_SHARE * np.median(logs.var(axis=0)))


def wrong_scale(normalize: str, values: Floats, unlogged: bool) -> Finding | None:
    """Whether counts or unlogged values are left as they are."""
    if normalize in ("tmm_inverse_normal", "auto"):
        return None
    if _look_like_counts(values):
        return Finding(
            f"The values look like raw counts, but normalize is {normalize}, so sequencing depth will make "
            "unrelated genes correlate. Set normalize: auto, which gives tmm_inverse_normal to each tissue "
            "of counts and inverse_normal to any other."
        )
    values = values[:, informative_genes(values)]
    if normalize != "none" or values.shape[1] < LEAST_GENES:
        return None
    # Z-scores of unlogged values have no level to go by. One high group of samples would lean too.
    skewed_scores = values.min() < 0 and min(_lean(values), _lean(values - levels(values))) > 0.2
    if unlogged or skewed_scores:
        return Finding(
            "The values look unlogged, as TPM and FPKM are, but normalize is none, so a few high values will "
            "decide each fit. Set normalize: inverse_normal, or normalize: auto if any are counts."
        )
    return None


def uneven_depth(logs: Floats, covariates: Floats, samples: Sequence[str]) -> Finding | None:
    """Depth adds the same to every gene's logarithm, whereas biology raises some genes and lowers others."""
    level = levels(logs)[:, 0]
    level -= level.mean()
    spreads = logs.std(axis=0)
    if logs.shape[1] < 2 * LEAST_GENES or not level.any() or not spreads.all():
        return None
    slopes = level @ logs / (level @ level)
    share = np.median((slopes * level.std() / spreads) ** 2)
    # A small panel may well be one pathway, which rises and falls as a whole, though not by one amount.
    sampling_variance = np.mean(spreads**2 / level.var() - slopes**2) / len(level)
    equal_slopes = slopes.var() - sampling_variance < 0.15**2
    least = _DEPTH_SHARE if logs.shape[1] >= 200 or equal_slopes else 1 / 3
    if share < least or np.quantile(slopes, 0.1) < 0.4 or accounts_for(covariates, level):
        return None
    return Finding(
        f"Nearly all genes rise and fall together, from {samples[int(level.argmin())]} (lowest) to "
        f"{samples[int(level.argmax())]} (highest), as with uneven sequencing depth. That is "
        f"{share:.0%} of the typical gene's variance, and makes unrelated genes correlate. Give counts with "
        "normalize: tmm_inverse_normal, or scale each sample by its depth first."
    )


def check_counts(
    counts: Floats, tissue: str, genes: Sequence[str], samples: Sequence[str], origin: str, warn: Warn
) -> None:
    """Refuse what TMM cannot scale, and warn if it is not meant for these values. They may have gaps."""
    gene, sample = divmod(int(np.nanargmin(counts.T)), len(samples))
    if counts[sample, gene] < 0:
        raise AnchorrepError(
            f"{origin}: {genes[gene]} is {counts[sample, gene]:g} in {samples[sample]}, but "
            f"tmm_inverse_normal is for counts, which are never negative. {_NOT_FOR_TMM}"
        )
    empty = list(compress(samples, np.sum(counts > 0, axis=1) == 0))
    if empty:
        raise AnchorrepError(
            f"{origin}: all counts are 0 in {examples(empty)}. Set {exclusion(tissue, empty)}."
        )
    if not are_counts(counts):
        warn(
            f"{origin}: the values do not look like raw counts, which tmm_inverse_normal is meant for. They "
            f"may be TPM, FPKM or logarithms. {_NOT_FOR_TMM}"
        )
