"""Signs that a matrix is not what the analyses take it for: zeros in place of gaps, and single cells.

Matrices are samples × genes, as they were given, with NaN in the gaps.
"""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.helpers.wording import examples
from anchorrep.quality.finding import Finding
from anchorrep.quality.scale import are_counts
from anchorrep.read import words

_CELL_BARCODE = re.compile(r"[ACGT]{12,}")
# What Seurat and Scanpy record of each cell, as `words.word` spells it. Sums of cells keep orig.ident too.
_CELL_COLUMNS = {"ncountrna", "nfeaturerna", "percentmt", "ngenesbycounts", "pctcountsmt"}
_MANY_CELLS = 200


def zeros_as_gaps(values: Floats) -> Finding | None:
    """A true zero has small values beside it, as 1 and 2 among counts. One that marks a gap stands alone."""
    is_zero = values == 0
    n_zeros = is_zero.sum(axis=0)
    n_others = np.isfinite(values).sum(axis=0) - n_zeros
    judged = (n_zeros > 0) & (n_others >= 5)
    # The genes of Y are truly 0 in women and high in men, and single cells are mostly zeros.
    if judged.sum() < max(3, 0.02 * values.shape[1]) or is_zero.mean() > 0.7:
        return None
    others = np.where(is_zero[:, judged], np.nan, values[:, judged])
    if np.mean(others < 0) > 0.1:
        stand_alone = _are_a_spike(others, n_zeros[judged])
    else:
        # They may be logarithms, or amounts such as a mass spectrometer's intensities.
        are_far = _are_far_from_zero(others) | _are_far_from_zero(np.log2(1 + np.abs(others)))
        stand_alone = bool(np.mean(are_far | (np.nanmin(others, axis=0) > 1000)) > 0.5)
    if not stand_alone:
        return None
    return Finding(
        f"The zeros look like missing values: {is_zero.mean():.1%} of the values are exactly 0, in "
        f"{np.count_nonzero(n_zeros)} genes, and stand apart from the measured ones. Genes that go "
        "undetected together will seem associated. If 0 means not detected, set input.missing_values: [0], "
        "and genes.max_missing, such as 0.5, to keep those genes."
    )


def true_zeros_as_gaps(values: Floats) -> Finding | None:
    """For a matrix whose zeros are about to become gaps: whether they are counts, with ones beside them."""
    n_zeros, n_ones = np.sum(values == 0), np.sum(values == 1)
    if n_zeros == 0 or n_ones < 0.05 * n_zeros or not are_counts(values):
        return None
    return Finding(
        f"input.missing_values makes gaps of true zeros: the values look like counts, and {n_zeros:,} are 0. "
        "That hides the samples in which a gene is lowest. If 0 means not detected only in another tissue, "
        "write NA in that tissue's file, and take 0 out of input.missing_values."
    )


def _are_far_from_zero(logs: Floats) -> Bools:
    """For each gene, whether its lowest logarithm is high, and many standard deviations above 0."""
    lowest = np.nanmin(logs, axis=0)
    return np.asarray((lowest > 4) & (lowest > 5 * np.nanstd(logs, axis=0)))


def _are_a_spike(others: Floats, n_zeros: Ints) -> bool:
    """Among log ratios, 0 is in the middle, but no commoner than other values. Centring makes one a gene."""
    _, counts = np.unique(others[np.isfinite(others)], return_counts=True)
    return bool((n_zeros - 1).sum() > max(5 * counts.max(), 0.01 * others.size))


def _share_of_few_reads(values: Floats) -> float:
    """The share of positive values at their sample's three lowest levels, however it was scaled."""
    n_low = 0
    for sample in values:
        _, counts = np.unique(sample[sample > 0], return_counts=True)
        if counts[:3].sum() > 6:  # or else they are lowest without being levels
            n_low += counts[:3].sum()
    return float(n_low / max(1, int(np.sum(values > 0))))


def single_cells(values: Floats, samples: Sequence[str], columns: Iterable[str]) -> Finding | None:
    """Any finding that the samples are cells, by their names, their table's `columns` and their zeros."""
    zero_share = float(np.mean(values == 0))
    barcodes = [name for name in samples if _CELL_BARCODE.search(name)]
    cell_columns = [name for name in columns if words.word(name) in _CELL_COLUMNS]
    are_many = len(samples) >= _MANY_CELLS
    if 2 * len(barcodes) > len(samples) and (zero_share > 0.3 or are_many):
        sign = f"they are named by barcodes ({examples(barcodes, 1)})"
    elif cell_columns and zero_share > 0.5:
        sign = f"their table has {examples(cell_columns)}, and {zero_share:.0%} of the values are 0"
    elif zero_share > 0.3 and _share_of_few_reads(values[:_MANY_CELLS]) > 0.6:
        sign = f"{zero_share:.0%} of the values are 0, and most others stand for 1 to 3 reads"
    elif zero_share > 0.8 and are_many:
        sign = f"{zero_share:.0%} of the values are 0"
    else:
        return None
    return Finding(
        f"The samples look like single cells: {sign}. The cells of one donor are not independent, so false "
        "pairs will seem certain. Add up the counts by donor in each cell type (pseudobulk), and give those "
        "sums as the samples."
    )
