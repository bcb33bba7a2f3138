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
    """The directions of one factor: an indicator for each level. See `span.Directions`.

    `codes` has each row's level, from 0. A row whose level has no weight gets the average of the others.
    """

    def __init__(self, codes: Ints, weights: Floats) -> None:
        level_weights = np.bincount(codes, weights)
        has_weight = level_weights > 0
        self.rank = int(has_weight.sum())
        self._root_weights = np.sqrt(level_weights[has_weight])
        # The levels that have weight are numbered anew, and all others share the number after those.
        new_codes = np.where(has_weight, np.cumsum(has_weight) - 1, self.rank)
        self._level_of_row = new_codes[codes]

        rows = np.flatnonzero(weights)
        levels = self._level_of_row[rows]
        entries = np.sqrt(weights[rows]) / self._root_weights[levels]
        # Levels × samples, with orthonormal rows. Stored by column, so a product reads X from top to bottom.
        self.indicators = sparse.csc_array((entries, (levels, rows)), shape=(self.rank, len(codes)))
        self._weighted_indicators = sparse.csc_array(self.indicators * np.sqrt(weights))

    def coordinates(self, X: Floats) -> Floats:
        sums = self._weighted_indicators @ X
        return sums.toarray() if sparse.issparse(sums) else sums

    def expand(self, coordinates: Floats) -> Floats:
        level_means = coordinates / self._root_weights[:, None]
        overall_mean = self._root_weights @ coordinates / (self._root_weights @ self._root_weights)
        return np.vstack([level_means, overall_mean])[self._level_of_row]


class CrossedFactors:
    """The directions that further factors add to the first, solved exactly from their cross-tabulation."""

    def __init__(self, first: GroupMeans, others: Sequence[GroupMeans]) -> None:
        self._first = first
        self._others = others
        self._level_ends = np.cumsum([factor.rank for factor in others])
        n_levels = self._level_ends[-1]
        if n_levels > MAX_CROSSED_LEVELS:
            raise ValueError(
                f"The categorical anchors besides the largest have {n_levels} levels together, and at "
                f"most {MAX_CROSSED_LEVELS} are supported. Combine them into one column, or drop one."
            )
        indicators = sparse.vstack([factor.indicators for factor in others], format="csr")
        self._overlap = first.indicators @ indicators.T  # the first's levels × the others' levels

        # A pivoted Cholesky factor of what the first factor leaves of the indicators drops redundant levels.
        gram = (indicators @ indicators.T - self._overlap.T @ self._overlap).toarray(order="F")
        all_redundant = gram.diagonal().max() <= _PIVOT_TOLERANCE  # LAPACK accepts any positive first pivot
        upper, pivots, rank, _ = lapack.dpstrf(gram, tol=_PIVOT_TOLERANCE, overwrite_a=True)
        self.rank = 0 if all_redundant else int(rank)
        self._cholesky = np.asfortranarray(upper[: self.rank, : self.rank])
        self._kept_levels = pivots[: self.rank] - 1  # LAPACK counts from 1

    def coordinates(self, X: Floats) -> Floats:
        sums = np.concatenate([factor.coordinates(X) for factor in self._others])
        sums -= self._overlap.T @ self._first.coordinates(X)
        return solve_triangular(self._cholesky, sums[self._kept_levels], trans="T", check_finite=False)

    def expand(self, coordinates: Floats) -> Floats:
        effects = np.zeros((self._level_ends[-1], coordinates.shape[1]))
        effects[self._kept_levels] = solve_triangular(self._cholesky, coordinates, check_finite=False)
        fitted = self._first.expand(-(self._overlap @ effects))
        effects_by_factor = np.split(effects, self._level_ends[:-1])
        for factor, its_effects in zip(self._others, effects_by_factor, strict=True):
            fitted += factor.expand(its_effects)
        return fitted


def factor_blocks(factors: Sequence[Ints], weights: Floats) -> list[GroupMeans | CrossedFactors]:
    """Mutually orthogonal blocks of directions that span the intercept and the factors' main effects."""
    blocks = [GroupMeans(codes, weights) for codes in factors]
    largest, *others = sorted(blocks, key=lambda block: block.rank, reverse=True)
    if not others:
        return [largest]
    crossed = CrossedFactors(largest, others)
    if crossed.rank == 0:
        return [largest]
    return [largest, crossed]
