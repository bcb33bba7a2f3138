"""Signs that a matrix is not what the analyses take it for: zeros in place of gaps, and single cells.

Matrices are samples × genes, as they were given, with NaN in the gaps.
"""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.wording import examples
from anchorrep.quality.finding import Finding
from anchorrep.read import words

_CELL_BARCODE = re.compile(r"[ACGT]{12,}")
# What Seurat and Scanpy record of each cell, as `words.word` spells it.
_CELL_COLUMNS = {"origident", "ncountrna", "nfeaturerna", "percentmt", "ngenesbycounts", "pctcountsmt"}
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
        lowest = np.nanmin(others, axis=0)
        spread = np.nanstd(others, axis=0)
        far_in_logs = (lowest > 4) & (lowest > 5 * spread)
        stand_alone = bool(np.mean(far_in_logs | (lowest > 1000)) > 0.5)
    if not stand_alone:
        return None
    return Finding(
        f"The zeros look like missing values: {is_zero.mean():.1%} of the values are exactly 0, in "
        f"{np.count_nonzero(n_zeros)} genes, and stand apart from the measured ones. Genes that go "
        "undetected together will seem associated. If 0 means not detected, set input.missing_values: [0], "
        "and genes.max_missing, such as 0.5, to keep those genes."
    )


def _are_a_spike(others: Floats, n_zeros: np.ndarray) -> bool:
    """Among log ratios, 0 is in the middle, but no commoner than other values. Centring makes one a gene."""
    _, counts = np.unique(others[np.isfinite(others)], return_counts=True)
    return bool((n_zeros - 1).sum() > max(5 * counts.max(), 0.01 * others.size))


def single_cells(values: Floats, samples: Sequence[str], columns: Iterable[str]) -> Finding | None:
    """By the samples' names, the `columns` of their table, and how sparse the values are."""
    zero_share = float(np.mean(values == 0))
    barcodes = [name for name in samples if _CELL_BARCODE.search(name)]
    cell_columns = [name for name in columns if words.word(name) in _CELL_COLUMNS]
    are_many = len(samples) >= _MANY_CELLS
    if 2 * len(barcodes) > len(samples) and (zero_share > 0.3 or are_many):
        sign = f"they are named by barcodes ({examples(barcodes, 1)})"
    elif cell_columns and zero_share > 0.5:
        sign = f"their table has {examples(cell_columns)}, and {zero_share:.0%} of the values are 0"
    elif zero_share > 0.5 and np.isin(values, (1, 2, 3)).sum() > 0.6 * np.sum(values > 0):
        sign = f"{zero_share:.0%} of the counts are 0, and most others are 1 to 3"
    elif zero_share > 0.8 and are_many:
        sign = f"{zero_share:.0%} of the values are 0"
    else:
        return None
    return Finding(
        f"The samples look like single cells: {sign}. The cells of one donor are not independent, so false "
        "pairs will seem certain. Add up the counts by donor in each cell type (pseudobulk), and give those "
        "sums as the samples."
    )
