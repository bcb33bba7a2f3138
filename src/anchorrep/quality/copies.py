"""Samples that are there twice.

A high correlation does not make a copy: depth or a subtype can give unrelated samples 0.99. A copy is much
nearer to its original than to the other samples nearby. So a pair's `nearness` is its squared distance
over that to a later neighbour, which leaves room for several copies of one sample.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import gammaincinv

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.helpers.wording import examples
from anchorrep.quality.finding import Finding, Flag, counted, exclusion

# Distinct real samples come no nearer than about 0.28 in many genes, and 0.12 in few.
_NEARNESS, _NEARNESS_IN_FEW, _FEW_GENES = 0.15, 0.1, 128
_NEIGHBOUR = 10
_ROWS_AT_A_TIME = 1000


def near_pairs(first: Floats, second: Floats, limit: float) -> tuple[Ints, Ints]:
    """The rows of `first` and of `second` whose nearness is below the limit. Columns have variance 1."""
    neighbour = min(_NEIGHBOUR, len(second) // 2)
    # Unrelated rows are 2 apart for each column, and no neighbour counts as further than that.
    unrelated = 2.0 * first.shape[1]
    lengths = np.square(second).sum(axis=1)

    def squared_distances(rows: Floats) -> Floats:
        squares = rows @ second.T
        squares *= -2
        squares += lengths
        squares += np.square(rows).sum(axis=1, keepdims=True)
        return squares

    def to_later_neighbour(squares: Floats) -> Floats:
        return np.partition(squares, neighbour, axis=1)[:, neighbour]

    # Two samples that share an oddity are far from all others, which does not make them copies.
    some = second[:: max(1, len(second) // 30)]
    usual = np.clip(np.median(to_later_neighbour(squared_distances(some))), 1e-3 * unrelated, unrelated)
    pairs = [np.empty((2, 0), dtype=np.int64)]
    for start in range(0, len(first), _ROWS_AT_A_TIME):
        squares = squared_distances(first[start : start + _ROWS_AT_A_TIME])
        rows = np.flatnonzero(squares.min(axis=1) < limit * usual)
        reference = np.clip(to_later_neighbour(squares[rows]), usual / 10, usual)
        row, column = np.nonzero(squares[rows] < limit * reference[:, None])
        pairs.append(np.array([start + rows[row], column]))
    rows, columns = np.concatenate(pairs, axis=1)
    return rows, columns


def chance_nearness(n_pairs: float, n_genes: int) -> float:
    """The share of its usual squared distance that the nearest of so many pairs stays above.

    A squared distance is χ². Genes are counted at half, since they are not independent.
    """
    return float(gammaincinv(n_genes / 4, 1e-3 / n_pairs) / (n_genes / 4))


def levelled(logs: Floats, like: Floats) -> Floats:
    """Each sample less its mean, so that a copy at another depth is a copy still.

    The genes that vary least in `like` count most, or one wild gene would be subtracted from all.
    """
    variances = like.var(axis=0)
    weights = np.divide(1, variances, out=np.zeros_like(variances), where=variances > 0)
    means = logs @ weights / (weights.sum() or 1)
    return np.asarray(logs - means[:, None])


def standardised(values: Floats) -> Floats:
    """Each column at a mean of 0, and a variance of 1 unless it is constant."""
    centred = values - values.mean(axis=0)
    # By the range first, since the squares of tiny values are 0.
    for spread in (np.ptp, np.std):
        spreads = spread(centred, axis=0)
        centred /= np.where(spreads > 0, spreads, 1)
    return np.asarray(centred)


def copies_within(logs: Floats, tissue: str, samples: Sequence[str]) -> Finding | None:
    """Sets of samples that are copies of each other. All but the first of each set are flagged."""
    n, p = logs.shape
    scores = standardised(levelled(logs, logs))
    limit = min(_NEARNESS if p >= _FEW_GENES else _NEARNESS_IN_FEW, chance_nearness(n * n / 2, p))
    rows, columns = near_pairs(scores, scores, limit)
    _, labels = connected_components(coo_array((np.ones(len(rows)), (rows, columns)), shape=(n, n)))
    sets = [list(compress(samples, labels == label)) for label in np.flatnonzero(np.bincount(labels) > 1)]
    if not sets:
        return None
    spare = [name for names in sets for name in names[1:]]
    return Finding(
        f"{counted(len(spare), 'sample')} {'duplicates another' if len(spare) == 1 else 'duplicate others'}, "
        f"with the same or nearly the same values ({examples(map(' = '.join, sets), 5, width=200)}). "
        "Cross-validation then tests on what it was trained on, and noise seems predictable. "
        f"To keep one of each, set {exclusion(tissue, spare)}.",
        Flag.DUPLICATE,
        spare,
    )
