"""Categorical anchors, by group means. Memory grows with the rows, never with rows × levels."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, solve_triangular

from anchorrep.helpers.arrays import Floats, Ints

# Factors other than the largest need a dense levels × levels matrix: 0.8 GB at this size.
MAX_CROSSED_LEVELS = 10_000
# A level with less than this share of its weight unexplained by the other levels is redundant.
_PIVOT_TOLERANCE = 1e-10


class GroupMeans:
    """One factor. A row whose level has no weight gets the average of the levels that do."""

    def __init__(self, codes: Ints, weights: Floats) -> None:
        totals = np.bincount(codes, weights)
        seen = totals > 0
        self.rank = int(seen.sum())
        self._roots = np.sqrt(totals[seen])
        self._place = np.where(seen, np.cumsum(seen) - 1, self.rank)[codes]
        rows = np.flatnonzero(weights)
        level = self._place[rows]
        # Its rows are orthonormal. Stored by column, so that a product reads X from top to bottom.
        self.indicators = sparse.csc_array(
            (np.sqrt(weights[rows]) / self._roots[level], (level, rows)), shape=(self.rank, len(codes))
        )
        self._sums = sparse.csc_array(self.indicators * np.sqrt(weights))

    def coordinates(self, X: Floats) -> Floats:
        return self._sums @ X

    def expand(self, coordinates: Floats) -> Floats:
        overall = self._roots @ coordinates / (self._roots @ self._roots)
        return np.vstack([coordinates / self._roots[:, None], overall])[self._place]


class Crossed:
    """What further factors add to the first, solved exactly from their cross-tabulation."""

    def __init__(self, first: GroupMeans, others: Sequence[GroupMeans]) -> None:
        self._first, self._others = first, others
        self._ends = np.cumsum([factor.rank for factor in others])
        if self._ends[-1] > MAX_CROSSED_LEVELS:
            raise ValueError(
                f"The categorical anchors besides the largest have {self._ends[-1]} levels together, and at "
                f"most {MAX_CROSSED_LEVELS} are supported. Combine them into one column, or drop one."
            )
        indicators = sparse.vstack([factor.indicators for factor in others], format="csr")
        self._overlap = first.indicators @ indicators.T
        gram = (indicators @ indicators.T - self._overlap.T @ self._overlap).toarray(order="F")
        redundant = gram.diagonal().max() <= _PIVOT_TOLERANCE  # LAPACK accepts any positive first pivot
        upper, pivots, rank, _ = lapack.dpstrf(gram, tol=_PIVOT_TOLERANCE, overwrite_a=True)
        self.rank = 0 if redundant else int(rank)
        self._upper = np.asfortranarray(upper[: self.rank, : self.rank])
        self._kept = pivots[: self.rank] - 1

    def coordinates(self, X: Floats) -> Floats:
        sums = np.concatenate([factor.coordinates(X) for factor in self._others])
        sums -= self._overlap.T @ self._first.coordinates(X)
        return solve_triangular(self._upper, sums[self._kept], trans="T", check_finite=False)

    def expand(self, coordinates: Floats) -> Floats:
        effects = np.zeros((self._ends[-1], coordinates.shape[1]))
        effects[self._kept] = solve_triangular(self._upper, coordinates, check_finite=False)
        fitted = self._first.expand(-(self._overlap @ effects))
        for factor, part in zip(self._others, np.split(effects, self._ends[:-1]), strict=True):
            fitted += factor.expand(part)
        return fitted


def factor_blocks(factors: Sequence[Ints], weights: Floats) -> list[GroupMeans | Crossed]:
    """Mutually orthogonal blocks that span the intercept and the factors' main effects."""
    first, *others = sorted((GroupMeans(codes, weights) for codes in factors), key=lambda f: -f.rank)
    if others and (crossed := Crossed(first, others)).rank:
        return [first, crossed]
    return [first]
