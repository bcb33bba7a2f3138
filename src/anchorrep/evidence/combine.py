"""The tissues' z for given pairs, combined. Each pair's bits are the same whatever pairs come with it.

In the terms of docs/network.md, tissue t has z_t = artanh(ρ) / σ_t and the weight ω_t = 1 / σ_t. R_tu is the
covariance of z_t and z_u for unrelated genes.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

from anchorrep.evidence.coverage import Coverage
from anchorrep.evidence.donors import Donors, Singles
from anchorrep.evidence.tissue import LARGEST_RHO, Layer, Rows, WhiteTissue, fisher
from anchorrep.helpers.arrays import Bools, Floats, Ints

_GENES_AT_ONCE = 1024
_VALUES_AT_ONCE = 2_000_000  # pairs × tissues
_CACHED_VALUES = 1 << 16  # a step's arrays stay in the processor's cache
_LOADINGS_TO_KEEP = 5_000_000  # genes × tissues². The screen asks for each range of genes many times
LEAST_P = 1e-300  # so that its logarithm can be drawn

Values = NDArray[Any]  # single precision in the screen and for decoys, and double here


class Stack:
    """All tissues at one γ."""

    def __init__(self, layers: Sequence[Layer], donors: Donors, coverage: Coverage) -> None:
        self.layers = layers
        self.donors = donors
        self.coverage = coverage
        self.has_gaps = any(layer.gaps is not None for layer in layers)
        weights = 1 / np.array([layer.sigma for layer in layers])
        self.squares = weights[:, None] ** 2  # ω², which turns artanh ρ into ω z
        scale = np.outer(weights, weights) * donors.scale([layer.removed for layer in layers])
        self._root_of_scale = np.sqrt(scale).astype(np.float32)
        self._known_loadings: dict[tuple[int, int], Singles] = {}  # by the range of rows

    def loadings(self, genes: slice, slabs: Sequence[Singles]) -> Singles:
        """Genes × tissues × tissues, given a range of rows and their w in each tissue.

        The positive part of the product of two genes' loadings is what donors add to ω_t ω_u R_tu.
        """
        known = self._known_loadings.get((genes.start, genes.stop))
        if known is not None:
            return known
        loadings = self.donors.concordance(slabs)
        loadings *= self._root_of_scale
        if self.coverage.has_gene.size * len(self.layers) <= _LOADINGS_TO_KEEP:
            self._known_loadings[genes.start, genes.stop] = loadings
        return loadings

    def widening(self, i: Ints, j: Ints) -> Floats:
        """Tissues × pairs: the factor by which gaps raise each R_tt. R_tu takes the root of two."""
        return np.array([layer.widening(i, j) for layer in self.layers])


def stacks(tissues: Sequence[WhiteTissue]) -> list[Stack]:
    """The `Stack` of these tissues at each γ."""
    donors = Donors([tissue.donors for tissue in tissues])
    coverage = Coverage(tissues)
    layers_by_gamma = zip(*(tissue.layers for tissue in tissues), strict=True)
    return [Stack(layers, donors, coverage) for layers in layers_by_gamma]


def leave_one_out(terms: Values, own: Values, across: Values) -> Values:
    """The combined z without each tissue in turn. The tissue is the first axis of all four arrays.

    `terms` are ω_t z_t, `own` is ω_t² R_tt, and `across` is the sum of ω_t ω_u R_tu over u ≠ t.
    """
    by_tissue = own + across
    variance = _total(by_tissue) - by_tissue - across
    z = _total(terms) - terms
    z /= np.sqrt(variance)
    return z


def nearest_zero(low: Values, high: Values) -> Values:
    """Of the values from `low` to `high`, the one nearest zero. It is 0 if their signs differ."""
    return np.maximum(low, 0) + np.minimum(high, 0)


def two_sided(z: Floats) -> Floats:
    """The p-value of a standard normal z."""
    return np.maximum(erfc(np.abs(z) / 2**0.5), LEAST_P)


def _total(rows: Values) -> Values:
    """The sum over the first axis. numpy's own takes another order where there is one column."""
    total = rows[0].copy()
    for row in rows[1:]:
        total += row
    return total


class Evidence(NamedTuple):
    """What each tissue says of some pairs. Each array is tissues × pairs, or has one column for all pairs."""

    fisher: Floats  # artanh ρ
    squares: Floats  # ω², or 0 where the tissue lacks a gene of the pair
    own: Floats  # as in `leave_one_out`
    across: Floats
    skews: Floats  # of each tissue's z, were the genes unrelated
    overlap: Floats  # as `Gaps.overlap` gives it, and 1 without gaps

    def tissue_rho(self, is_tested: Bools) -> Floats:
        """Tissues × pairs: ρ among the samples that have both genes, or NaN where the pair was not tested."""
        rho = np.full(self.fisher.shape, np.nan)
        np.divide(np.tanh(self.fisher), self.overlap, out=rho, where=is_tested & (self.overlap > 0))
        return np.clip(rho, -LARGEST_RHO, LARGEST_RHO)

    def rho(self, tissue_rho: Floats) -> Floats:
        """The overall ρ of the tissues that tested each pair, or NaN if none did."""
        weights = self.squares * self.overlap * ~np.isnan(tissue_rho)
        total = _total(weights)
        mean = np.full(len(total), np.nan)
        np.divide(_total(np.arctanh(np.nan_to_num(tissue_rho)) * weights), total, out=mean, where=total > 0)
        return np.tanh(mean)

    def z(self) -> Floats:
        """For each pair, the z of all tissues together."""
        return self._without_skew(_total(self.fisher * self.squares) / self._deviation())

    def z_without_each(self) -> Floats:
        """Tissues × pairs: the z of all tissues but that one."""
        return self._without_skew(leave_one_out(self.fisher * self.squares, self.own, self.across))

    def _deviation(self) -> Floats:
        """The standard deviation of Σ ω_t z_t, were the genes unrelated."""
        return np.sqrt(_total(self.own + self.across))

    def _without_skew(self, z: Floats) -> Floats:
        """Two skewed genes, such as ones that few donors express, give z a long tail.

        Wilson and Hilferty's cube root takes that out. It never enlarges z, so the screen's bounds hold.
        """
        weights = np.sqrt(self.squares)
        skew = _total(weights * self.skews) * self._deviation() / _total(weights) ** 2
        skew = np.maximum(skew * np.sign(z), 0)
        size = np.abs(z)
        root = np.cbrt(1 + skew * size / 2)
        normal = 3 * size / (root**2 + root + 1) + skew / 6  # which is 6 (root − 1) / skew + skew / 6
        return np.sign(z) * np.minimum(size, normal)


class Combination:
    """A stack, with what each of its genes adds to a pair's null. It gives the `Evidence` of any pairs."""

    def __init__(self, stack: Stack, threads: int = 1) -> None:
        self.stack = stack
        self._threads = threads
        n_tissues, n_genes = stack.coverage.has_gene.shape
        self.loadings: Singles | None = None  # as `Stack.loadings` gives them, if any donor is shared
        if stack.donors.count:
            self.loadings = np.empty((n_genes, n_tissues, n_tissues), np.float32)
        self._skews = np.empty((n_tissues, n_genes))  # the product of two genes' is that of their z
        for start in range(0, n_genes, _GENES_AT_ONCE):
            part = slice(start, start + _GENES_AT_ONCE)
            slabs = [layer.w[part] for layer in stack.layers]
            for tissue, w in enumerate(slabs):
                self._skews[tissue, part] = (w * w * w).sum(axis=1, dtype=float) * w.shape[1] ** 0.25
            if self.loadings is not None:
                self.loadings[part] = stack.loadings(part, slabs)

    def evidence(self, i: Ints, j: Ints) -> Iterator[tuple[slice, Evidence]]:
        """For the pairs of the rows i and j, some at a time: which of them, and their evidence."""
        step = _VALUES_AT_ONCE // len(self.stack.layers)
        for start in range(0, len(i), step):
            part = slice(start, start + step)
            a, b = i[part], j[part]
            squares = self.stack.squares * self.stack.coverage.has_both(a, b)
            own, across = self._variances(a, b, squares)
            skews = self._skews[:, a] * self._skews[:, b]
            yield part, Evidence(self._fisher(a, b), squares, own, across, skews, self._overlap(a, b))

    def _fisher(self, i: Ints, j: Ints) -> Floats:
        """Tissues × pairs: artanh ρ."""

        def of_tissue(layer: Layer) -> Floats:
            return fisher(_inner_products(layer.w, i, j), layer.h[i], layer.h[j])

        with ThreadPoolExecutor(self._threads) as pool:
            return np.array(list(pool.map(of_tissue, self.stack.layers)))

    def _overlap(self, i: Ints, j: Ints) -> Floats:
        """Tissues × pairs: the factor by which gaps shrink each correlation. Without gaps it is 1."""
        overlap = np.ones((len(self.stack.layers), len(i) if self.stack.has_gaps else 1))
        for row, layer in zip(overlap, self.stack.layers, strict=True):
            if layer.gaps is not None:
                row[:] = layer.gaps.overlap(i, j)
        return overlap

    def _variances(self, i: Ints, j: Ints, squares: Floats) -> tuple[Floats, Floats]:
        """Tissues × pairs, twice: the null variance of each ω z, and its covariance with all the others'."""
        widening = None
        if self.stack.has_gaps:
            widening = self.stack.widening(i, j)
            squares = squares * widening
        if self.loadings is None:
            return squares, np.zeros_like(squares)
        n_tissues = len(squares)
        own, across = np.empty((2, n_tissues, len(i)))
        step = max(_CACHED_VALUES // n_tissues**2, 1)
        for start in range(0, len(i), step):
            part = slice(start, start + step)
            products = np.maximum(self.loadings[i[part]] * self.loadings[j[part]], 0).astype(np.float64)
            if widening is not None:
                roots = np.sqrt(widening[:, part].T)
                products *= roots[:, :, None] * roots[:, None, :]
            own[:, part] = products.diagonal(axis1=1, axis2=2).T
            across[:, part] = np.einsum("ptu->pt", products).T
        across -= own
        own += squares
        return own, across


def _inner_products(w: Rows, i: Ints, j: Ints) -> Floats:
    """That of the rows i and j of w, pair by pair. Only the ranges that hold those rows are read."""
    left = w[i.min() : i.max() + 1].astype(np.float64)
    right = w[j.min() : j.max() + 1].astype(np.float64)
    i, j = i - i.min(), j - j.min()
    products = np.empty(len(i))
    step = max(_CACHED_VALUES // 2 // left.shape[1], 1)
    for start in range(0, len(i), step):
        part = slice(start, start + step)
        np.vecdot(left.take(i[part], 0), right.take(j[part], 0), out=products[part])
    return products
