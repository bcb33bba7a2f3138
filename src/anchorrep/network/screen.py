"""An upper bound on every pair's |z|, from matrix products in single precision.

The bounds only decide which pairs are worth computing, so no result depends on blocks or rounding here.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from anchorrep.evidence.combine import LEAST_P, Stack, leave_one_out
from anchorrep.evidence.coverage import Coverage
from anchorrep.evidence.donors import Singles
from anchorrep.evidence.genes import GeneOrder
from anchorrep.helpers.arrays import Ints, ranges
from anchorrep.network import sieve
from anchorrep.network.cost import BLOCK
from anchorrep.ridge.rho import rho_from_cosine

_TILE = 256  # genes on each side of one product
_PAIRS_AT_ONCE = 4096

# Once only this share of a tile's pairs stand, they are quicker one by one.
_FEW_PAIRS = 0.04


@dataclass(frozen=True)
class Candidates:
    """Pairs of rows, i < j, whose p may be within the false discovery rate, and the bound on each |z|."""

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


class PairBlock(NamedTuple):
    """A rectangle of the matrix of genes × genes."""

    rows: slice
    columns: slice


def blocks(order: GeneOrder, n_parts: int) -> list[PairBlock]:
    """Rectangles that hold every pair to test once, and are enough to deal out among the parts."""
    n_genes, n_predictors = len(order.gene), order.n_predictors
    size = min(BLOCK, math.ceil(n_genes / n_parts**0.5))
    return [
        PairBlock(slice(top, min(top + size, n_predictors)), slice(left, min(left + size, n_genes)))
        for top in range(0, n_predictors, size)
        for left in range(top, n_genes, size)
    ]


def screen(stacks: Sequence[Stack], block: PairBlock, fdr: float) -> Candidates:
    """The candidates of one block. It reads only those genes of each tissue, at one γ at a time."""
    least = least_z(fdr)  # no pair is kept whose p exceeds the rate
    tiles = [
        _Tile(block, rows, columns, stacks[0].coverage)
        for rows in ranges(block.rows.stop - block.rows.start, _TILE)
        for columns in ranges(block.columns.stop - block.columns.start, _TILE)
    ]
    # The first and the last γ drop most pairs, so they go first.
    for stack in sorted(stacks, key=lambda each: each not in (stacks[0], stacks[-1])):
        of_rows = _Slab(stack, block.rows)
        of_columns = of_rows if block.rows == block.columns else _Slab(stack, block.columns)
        margin = _margin(stack)
        for tile in tiles:
            tile.narrow(of_rows, of_columns, margin, least)
        del of_rows, of_columns
    return Candidates.join([tile.candidates() for tile in tiles])


def least_z(p: float) -> float:
    """The |z| that has this two-sided p."""
    return -NormalDist().inv_cdf(max(p, LEAST_P) / 2)


def _margin(stack: Stack) -> float:
    """The most by which rounding in the products can move z, whichever tissues are combined."""
    slack = np.array([1 - layer.h.max() for layer in stack.layers])
    n_samples = np.array([len(layer.removed) for layer in stack.layers])
    error_of_rho = (n_samples + 16) * float(np.finfo(np.float32).eps) / 2 / slack
    if sieve.STEEP + error_of_rho.max() >= 1:
        return np.inf
    error_of_fisher = np.arctanh(sieve.STEEP + error_of_rho) - np.arctanh(sieve.STEEP)
    return float(np.sqrt(stack.squares[:, 0] @ error_of_fisher**2))  # by Cauchy and Schwarz


class _Slab:
    """Some genes of all tissues at one γ. Each array is tissues × genes, some with a third axis.

    The inner product of two genes' `own` or `across` is what donors add to that term of `leave_one_out`.
    Each is None where they add nothing.
    """

    def __init__(self, stack: Stack, genes: slice) -> None:
        layers, donors = stack.layers, stack.donors
        slabs = [layer.w[genes] for layer in layers]
        self.h = np.array([layer.h[genes] for layer in layers], np.float32)
        self.squares = stack.squares.astype(np.float32)
        self.weights = np.sqrt(self.squares[:, 0])
        self.scales = sieve.gene_scales(self.h, self.weights)
        self.scaled_w = [w * scales[:, None] for w, scales in zip(slabs, self.scales, strict=True)]
        self.own = self.across = None
        if donors.count:
            loadings = stack.loadings(genes, slabs).copy()
            diagonal = np.arange(len(layers))
            if donors.replicated.any():
                self.own = _signs_apart(loadings[:, diagonal, diagonal].T[:, :, None])
            loadings[:, diagonal, diagonal] = 0
            self.across = _signs_apart(loadings.transpose(1, 0, 2))


def _signs_apart(loadings: Singles) -> Singles:
    """max(0, xy) = x⁺y⁺ + x⁻y⁻, which makes the sum of such terms a matrix product."""
    return np.ascontiguousarray(np.concatenate([np.maximum(loadings, 0), np.minimum(loadings, 0)], axis=2))


class _Tile:
    """The pairs of a part of a block that still stand. `rows` and `columns` count from the block's corner."""

    def __init__(self, block: PairBlock, rows: slice, columns: slice, coverage: Coverage) -> None:
        self._rows, self._columns, self._coverage = rows, columns, coverage
        self._top = block.rows.start + rows.start
        self._left = block.columns.start + columns.start
        self._height = rows.stop - rows.start
        self._width = columns.stop - columns.start
        is_below_diagonal = self._top >= self._left + self._width - 1
        # Places in the flattened tile. None stands for all, before the first γ has sieved them.
        self._cells: Ints | None = np.empty(0, np.int64) if is_below_diagonal else None
        self._bounds = np.empty((2, 0), np.float32)  # on how far each cell's z is above 0, and below it

    def narrow(self, of_rows: _Slab, of_columns: _Slab, margin: float, least: float) -> None:
        """Tighten the bounds by one more γ, and drop the pairs whose |z| cannot reach `least`."""
        if self._cells is None:
            cells, products = self._sieve(of_rows, of_columns, least - margin)
            self._bounds = np.full((2, len(cells)), np.inf, np.float32)
        else:
            cells = self._cells
            products = self._products(of_rows.scaled_w, of_columns.scaled_w, cells)
        own = across = None
        if of_rows.own is not None and of_columns.own is not None:
            own = self._products(of_rows.own, of_columns.own, cells)
        if of_rows.across is not None and of_columns.across is not None:
            across = self._products(of_rows.across, of_columns.across, cells)
        for part in ranges(len(cells), _PAIRS_AT_ONCE):
            i, j = np.divmod(cells[part], self._width)
            terms = _weighted_z(
                products[:, part], of_rows, self._rows.start + i, of_columns, self._columns.start + j
            )
            squares = of_rows.squares * self._coverage.has_both(self._top + i, self._left + j)
            z = leave_one_out(
                terms,
                squares if own is None else squares + own[:, part],
                np.zeros_like(squares) if across is None else across[:, part],
            )
            bounds = (np.array([z.min(axis=0), -z.max(axis=0)]) + margin) * sieve.HEADROOM
            np.fmin(self._bounds[:, part], bounds, out=self._bounds[:, part])  # which passes over NaN
        stands = self._bound_on_size() >= least
        self._cells, self._bounds = cells[stands], self._bounds[:, stands]

    def candidates(self) -> Candidates:
        assert self._cells is not None
        i, j = np.divmod(self._cells.astype(np.int32), self._width)
        return Candidates(self._top + i, self._left + j, self._bound_on_size())

    def _bound_on_size(self) -> Singles:
        return np.maximum(self._bounds.max(axis=0), 0)

    def _sieve(self, of_rows: _Slab, of_columns: _Slab, least: float) -> tuple[Ints, Singles]:
        """The cells that pass the rough test, and their `_products`."""
        products = np.empty((len(of_rows.weights), self._height, self._width), np.float32)
        for t, of_tissue in enumerate(products):
            np.matmul(of_rows.scaled_w[t][self._rows], of_columns.scaled_w[t][self._columns].T, out=of_tissue)
        flat = products.reshape(len(products), -1)
        deviations = sieve.least_deviations(
            of_rows.weights,
            self._coverage.has_gene[:, self._top : self._top + self._height],
            self._coverage.has_gene[:, self._left : self._left + self._width],
        )
        cells = np.flatnonzero(sieve.may_reach(flat, of_rows.weights, max(least, 0.0) * deviations))
        i, j = np.divmod(cells, self._width)
        i, j = self._top + i, self._left + j
        # A pair needs two tissues, so that one can be left out.
        cells = cells[(i < j) & self._coverage.covers(i, j, 2)]
        return cells, flat.take(cells, axis=1)

    def _products(
        self, of_rows: Sequence[Singles] | Singles, of_columns: Sequence[Singles] | Singles, cells: Ints
    ) -> Singles:
        """Tissues × cells: the inner product of each cell's two genes, given each tissue's vectors."""
        products = np.empty((len(of_rows), len(cells)), np.float32)
        share = len(cells) / (self._height * self._width)
        i, j = np.divmod(cells, self._width)
        for t, row in enumerate(products):
            a, b = of_rows[t][self._rows], of_columns[t][self._columns]
            if share > _FEW_PAIRS:
                row[:] = (a @ b.T).take(cells)
            else:
                for part in ranges(len(cells), _TILE):
                    np.vecdot(a.take(i[part], 0), b.take(j[part], 0), out=row[part])
        return products


def _weighted_z(products: Singles, of_rows: _Slab, i: Ints, of_columns: _Slab, j: Ints) -> Singles:
    """Tissues × pairs: ω z of the slabs' genes i and j, from their products, or NaN where ρ is too steep."""
    cosine = products / (of_rows.scales.take(i, axis=1) * of_columns.scales.take(j, axis=1))
    rho = rho_from_cosine(cosine, of_rows.h.take(i, axis=1), of_columns.h.take(j, axis=1))
    rho[np.abs(rho) > sieve.STEEP] = np.nan
    return np.arctanh(rho) * of_rows.squares
