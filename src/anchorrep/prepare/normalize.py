"""Normalisation and principal components. Matrices here are genes × samples."""

import numpy as np
from scipy.special import ndtri

from anchorrep.helpers import blas, order
from anchorrep.helpers.arrays import Floats
from anchorrep.quality.scale import are_counts

# The shares cut from each end of the log ratios and of the mean log levels, as in edgeR.
_TRIM_RATIOS, _TRIM_LEVELS = 0.3, 0.05
_GENES_AT_A_TIME = 2000


def choose(setting: str, values: Floats) -> str:
    """The normalisation of these values under the config's `normalize`."""
    if setting != "auto":
        return setting
    return "tmm_inverse_normal" if are_counts(values.T) else "inverse_normal"


def inverse_normal(values: Floats) -> Floats:
    """Φ⁻¹(rank / (n + 1)) per gene, ties averaged. It ranks the n samples that have it, and gaps stay NaN."""
    scores = np.empty(values.shape)
    for start in range(0, len(values), _GENES_AT_A_TIME):
        some = slice(start, start + _GENES_AT_A_TIME)
        missing = np.isnan(values[some])
        ranks = order.ranks(np.where(missing, np.inf, values[some]))
        ranks[missing] = np.nan
        n_measured = values.shape[1] - missing.sum(axis=1, keepdims=True)
        scores[some] = ndtri(ranks / (n_measured + 1))
    return scores


def effective_depths(counts: Floats) -> Floats:
    """Each sample's total count times its TMM factor. TMM passes over zeros, and so over gaps."""
    if np.isnan(counts).any():
        counts = np.nan_to_num(counts)
    return np.asarray(counts.sum(axis=0) * tmm_factors(counts))


def tmm_factors(counts: Floats) -> Floats:
    """Each sample's trimmed mean of M values (Robinson and Oshlack), with a geometric mean of 1."""
    sizes = counts.sum(axis=0)
    counts = counts[counts.any(axis=1)]
    # The reference is the sample with the most typical upper quartile, or in sparse data the deepest.
    quartiles = np.quantile(counts, 0.75, axis=0) / sizes
    if np.median(quartiles) < 1e-20:
        reference = np.argmax(np.sqrt(counts).sum(axis=0))
    else:
        reference = np.argmin(np.abs(quartiles - quartiles.mean()))
    logs = np.empty(len(sizes))
    for i, size in enumerate(sizes):
        logs[i] = _log_factor(counts[:, i], size, counts[:, reference], sizes[reference])
    return np.exp2(logs - logs.mean())


def _log_factor(counts: Floats, size: float, reference: Floats, reference_size: float) -> float:
    """The trimmed and weighted mean of one sample's log ratios to the reference sample."""
    both = (counts > 0) & (reference > 0)
    counts, reference = counts[both], reference[both]
    ratios = np.log2((counts / size) / (reference / reference_size))
    levels = (np.log2(counts / size) + np.log2(reference / reference_size)) / 2
    if np.abs(ratios).max(initial=0.0) < 1e-6:
        return 0.0
    kept = np.ones(len(ratios), dtype=bool)
    for values, trim in ((ratios, _TRIM_RATIOS), (levels, _TRIM_LEVELS)):
        ranks, cut = order.ranks(values), np.floor(len(values) * trim)
        kept &= (ranks >= cut + 1) & (ranks <= len(values) - cut)
    variances = (size - counts) / size / counts + (reference_size - reference) / reference_size / reference
    return float(np.average(ratios[kept], weights=1 / variances[kept])) if kept.any() else 0.0


def principal_components(values: Floats, count: int) -> Floats:
    """The samples' scores (samples × components) on the leading components of the centred genes.

    There are fewer than `count` if the matrix has a lower rank.
    """
    centred = values - values.mean(axis=1, keepdims=True)
    with blas.one_thread():
        if len(centred) >= centred.shape[1]:
            squares, vectors = np.linalg.eigh(centred.T @ centred)
            squares, vectors = squares[::-1], vectors[:, ::-1]
        else:
            vectors, lengths, _ = np.linalg.svd(centred.T, full_matrices=False)
            squares = lengths**2
    count = min(count, int((squares > 1e-13 * squares[0]).sum()))
    scores = vectors[:, :count] * np.sqrt(squares[:count])
    # A component's sign is arbitrary, so its largest score is made positive.
    largest = scores[np.abs(scores).argmax(axis=0), np.arange(count)]
    return scores * np.sign(largest)
