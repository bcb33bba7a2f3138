"""An upper bound on every pair's |z|, from matrix products in single precision.

The bounds only decide which pairs are worth computing, so no result depends on blocks or rounding here.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import NDArray

from anchorrep.evidence.combine import LEAST_P, Stack, leave_one_out
from anchorrep.evidence.donors import Singles
from anchorrep.evidence.genes import GeneOrder
from anchorrep.helpers.arrays import Ints
from anchorrep.network.cost import BLOCK
from anchorrep.ridge.rho import rho_from_cosine

_TILE = 256  # genes on each side of one product
_PAIRS_AT_ONCE = 4096

# Once only this share of a tile's pairs stand, they are quicker one by one, unless the vectors are short.
_FEW, _SHORT = 0.04, 64

# Beyond this |ρ|, artanh magnifies rounding error so much that the pair passes unbounded.
_STEEP = 0.95

# Far more than the relative error of the sums over tissues.
_HEADROOM = 1.002


@dataclass(frozen=True)
class Candidates:
    """Pairs of rows, i < j, whose p may be within the false discovery rate."""

    i: NDArray[np.int32]
    j: NDArray[np.int32]
    bound: Singles

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            np.concatenate([np.empty(0, np.int32), *(part.i for part in parts)]),
            np.concatenate([np.empty(0, np.int32), *(part.j for part in parts)]),
            np.concatenate([np.empty(0, np.float32), *(part.bound for part in parts)]),
        )


def blocks(order: GeneOrder, n_parts: int) -> list[tuple[slice, slice]]:
    """Rectangles of rows that hold every pair to test once, and are enough to deal out among the parts."""
    n_genes, n_predictors = len(order.gene), order.n_predictors
    size = min(BLOCK, math.ceil(n_genes / n_parts**0.5))
    return [
        (slice(top, min(top + size, n_predictors)), slice(left, min(left + size, n_genes)))
        for top in range(0, n_predictors, size)
        for left in range(top, n_genes, size)
    ]


def screen(stacks: Sequence[Stack], rows: slice, columns: slice, fdr: float) -> Candidates:
    """The candidates of one of `blocks`. It reads only those rows of each tissue, at one γ at a time."""
    least = least_z(fdr)  # no pair is kept whose p exceeds the rate
    tiles = [
        _Tile(top, left)
        for top in _ranges(rows.stop - rows.start, _TILE)
        for left in _ranges(columns.stop - columns.start, _TILE)
        if rows.start + top.start < columns.start + left.stop - 1
    ]
    for stack in sorted(stacks, key=lambda each: each not in (stacks[0], stacks[-1])):  # the ends drop most
        first = _Slab(stack, rows)
        second = first if rows == columns else _Slab(stack, columns)
        margin = _margin(stack)
        for tile in tiles:
            tile.narrow(first, second, margin, least)
        del first, second
    return Candidates.join([tile.candidates(rows.start, columns.start) for tile in tiles])


def least_z(p: float) -> float:
    """The |z| that has this two-sided p."""
    return -NormalDist().inv_cdf(max(p, LEAST_P) / 2)


def _ranges(length: int, step: int) -> Iterator[slice]:
    return (slice(start, min(start + step, length)) for start in range(0, length, step))


def _margin(stack: Stack) -> float:
    """The most by which rounding in the products can move z."""
    slack = np.array([1 - layer.h.max() for layer in stack.layers])
    n_samples = np.array([len(layer.removed) for layer in stack.layers])
    error = (n_samples + 16) * float(np.finfo(np.float32).eps) / 2 / slack
    if _STEEP + error.max() >= 1:
        return np.inf
    squares = stack.squares[:, 0]
    moved = np.arctanh(_STEEP + error) - np.arctanh(_STEEP)
    return float(squares @ moved / np.sqrt(squares.sum() - squares.max()))


class _Slab:
    """Some genes of all tissues at one γ. The tissue is the first axis of each array."""

    def __init__(self, stack: Stack, genes: slice) -> None:
        layers, donors = stack.layers, stack.donors
        self.start = genes.start
        self.w = [layer.w[genes] for layer in layers]
        self.h = np.array([layer.h[genes] for layer in layers], np.float32)
        self.squares = stack.squares.astype(np.float32)
        self.own = self.across = None
        if donors.count:
            loadings = stack.loadings(self.w)
            diagonal = np.arange(len(layers))
            if donors.replicated.any():
                self.own = _signs_apart(loadings[:, diagonal, diagonal].T[:, :, None])
            loadings[:, diagonal, diagonal] = 0
            self.across = _signs_apart(loadings.transpose(1, 0, 2))


def _signs_apart(loadings: Singles) -> Singles:
    """max(0, xy) = x⁺y⁺ + x⁻y⁻, which makes the sum of such terms a matrix product."""
    return np.ascontiguousarray(np.concatenate([np.maximum(loadings, 0), np.minimum(loadings, 0)], axis=2))


class _Tile:
    """The pairs of a rectangle that still stand, and bounds on how far their z are above 0 and below it."""

    def __init__(self, top: slice, left: slice) -> None:
        self._top, self._left = top, left
        self._width = left.stop - left.start
        self._cells: Ints | None = None
        self._bounds = np.empty((2, 0), np.float32)

    def narrow(self, first: _Slab, second: _Slab, margin: float, least: float) -> None:
        if self._cells is None:
            i, j = np.ogrid[self._top, self._left]
            self._cells = np.flatnonzero(first.start + i < second.start + j)
            self._bounds = np.full((2, len(self._cells)), np.inf, np.float32)
        cells = self._cells
        if not len(cells):
            return
        cosine = self._products(first.w, second.w)
        own = None if first.own is None or second.own is None else self._products(first.own, second.own)
        across = None
        if first.across is not None and second.across is not None:
            across = self._products(first.across, second.across)
        i, j = np.divmod(cells, self._width)
        for part in _ranges(len(cells), _PAIRS_AT_ONCE):
            h_i, h_j = first.h[:, self._top].take(i[part], 1), second.h[:, self._left].take(j[part], 1)
            terms = rho_from_cosine(cosine[:, part], h_i, h_j)
            if max(terms.max(), -terms.min()) > _STEEP:
                terms[np.abs(terms) > _STEEP] = np.nan
            np.arctanh(terms, out=terms)
            terms *= first.squares
            z = leave_one_out(
                terms,
                first.squares if own is None else first.squares + own[:, part],
                np.zeros_like(first.squares) if across is None else across[:, part],
            )
            bounds = (np.array([z.min(axis=0), -z.max(axis=0)]) + margin) * _HEADROOM
            np.fmin(self._bounds[:, part], bounds, out=self._bounds[:, part])
        stands = np.maximum(self._bounds.max(axis=0), 0) >= least
        self._cells, self._bounds = cells[stands], self._bounds[:, stands]

    def _products(self, first: Sequence[Singles] | Singles, second: Sequence[Singles] | Singles) -> Singles:
        """Tissues × the pairs that stand."""
        assert self._cells is not None
        found = np.empty((len(first), len(self._cells)), np.float32)
        size = (self._top.stop - self._top.start) * self._width
        i, j = np.divmod(self._cells, self._width)
        for row, whole_a, whole_b in zip(found, first, second, strict=True):
            a, b = whole_a[self._top], whole_b[self._left]
            if len(row) == size:
                np.matmul(a, b.T, out=row.reshape(len(a), len(b)))
            elif len(row) > _FEW * size or a.shape[1] < _SHORT:
                row[:] = (a @ b.T).take(self._cells)
            else:
                for part in _ranges(len(row), _TILE):
                    np.einsum("ps,ps->p", a.take(i[part], 0), b.take(j[part], 0), out=row[part])
        return found

    def candidates(self, first_row: int, first_column: int) -> Candidates:
        assert self._cells is not None
        i, j = np.divmod(self._cells.astype(np.int32), self._width)
        bound = np.maximum(self._bounds.max(axis=0), 0)
        return Candidates(i + first_row + self._top.start, j + first_column + self._left.start, bound)
