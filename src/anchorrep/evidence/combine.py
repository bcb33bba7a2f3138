"""The tissues' z for given pairs, combined. Each pair's bits are the same whatever pairs come with it."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

from anchorrep.evidence.donors import Donors, Singles
from anchorrep.evidence.tissue import Layer, Rows, WhiteTissue, fisher
from anchorrep.helpers.arrays import Floats, Ints

_GENES_AT_ONCE = 1024
_VALUES_AT_ONCE = 2_000_000  # pairs × tissues
_CACHED_VALUES = 1 << 16  # a step's arrays stay in the processor's cache
LEAST_P = 1e-300  # so that its logarithm can be drawn

Values = NDArray[Any]  # single precision in the screen, and double here


class Stack:
    """All tissues at one γ."""

    def __init__(self, layers: Sequence[Layer], donors: Donors) -> None:
        self.layers, self.donors = layers, donors
        weights = 1 / np.array([layer.sigma for layer in layers])
        self.squares = weights[:, None] ** 2  # ω², which turns artanh ρ into ω z
        scale = np.outer(weights, weights) * donors.scale([layer.removed for layer in layers])
        self._root = np.sqrt(scale).astype(np.float32)

    def loadings(self, slabs: Sequence[Singles]) -> Singles:
        """Genes × tissues × tissues, given the same genes' w in each tissue. The positive part of the
        product of two genes' loadings is what donors add to ω_t ω_u R_tu.
        """
        loadings = self.donors.concordance(slabs)
        loadings *= self._root
        return loadings


def stacks(tissues: Sequence[WhiteTissue]) -> list[Stack]:
    """By γ."""
    donors = Donors([tissue.donors for tissue in tissues])
    return [Stack(layers, donors) for layers in zip(*(tissue.layers for tissue in tissues), strict=True)]


def leave_one_out(terms: Values, own: Values, across: Values) -> Values:
    """Tissues × pairs: z without each tissue, from its ω z, ω² R_tt, and Σ ω_t ω_u R_tu over u ≠ t."""
    variance = own + across
    variance = _total(variance) - variance - across
    z = _total(terms) - terms
    z /= np.sqrt(variance)
    return z


def two_sided(z: Floats) -> Floats:
    return np.maximum(erfc(np.abs(z) / 2**0.5), LEAST_P)


def _total(rows: Values) -> Values:
    # numpy's own sum takes another order where there is one column.
    total = rows[0].copy()
    for row in rows[1:]:
        total += row
    return total


class Evidence(NamedTuple):
    """Each is tissues × pairs, or has one column for all pairs."""

    fisher: Floats  # artanh ρ
    squares: Floats
    own: Floats
    across: Floats
    skews: Floats  # of each tissue's z, were the genes unrelated

    def rho(self) -> Floats:
        """Of all tissues together."""
        return np.tanh(_total(self.fisher * self.squares) / self.squares.sum())

    def z(self) -> Floats:
        return self._normal(_total(self.fisher * self.squares) / np.sqrt(_total(self.own + self.across)))

    def z_without_each(self) -> Floats:
        return self._normal(leave_one_out(self.fisher * self.squares, self.own, self.across))

    def _normal(self, z: Floats) -> Floats:
        """Two skewed genes, such as ones that few donors express, give z a long tail. Wilson and Hilferty's
        cube root takes that out. It never enlarges z, so the screen's bounds hold.
        """
        weights, size = np.sqrt(self.squares), np.abs(z)
        skew = _total(weights * self.skews) * np.sqrt(_total(self.own + self.across)) / weights.sum() ** 2
        skew = np.maximum(skew * np.sign(z), 0)
        root = np.cbrt(1 + skew * size / 2)
        return np.sign(z) * np.minimum(size, 3 * size / (root**2 + root + 1) + skew / 6)


class Combination:
    """A stack, ready for pairs of any of its genes."""

    def __init__(self, stack: Stack, threads: int = 1) -> None:
        layers = stack.layers
        self._layers, self._squares, self._threads = layers, stack.squares, threads
        n_genes, n_tissues = len(layers[0].h), len(layers)
        self._loadings = np.empty((n_genes, n_tissues, n_tissues), np.float32) if stack.donors.count else None
        self._skews = np.empty((n_tissues, n_genes))  # the product of two genes' is that of their z
        for start in range(0, n_genes, _GENES_AT_ONCE):
            part = slice(start, start + _GENES_AT_ONCE)
            slabs = [each.w[part] for each in layers]
            self._skews[:, part] = [(w * w * w).sum(axis=1, dtype=float) * w.shape[1] ** 0.25 for w in slabs]
            if self._loadings is not None:
                self._loadings[part] = stack.loadings(slabs)

    def evidence(self, i: Ints, j: Ints) -> Iterator[tuple[slice, Evidence]]:
        """For some of these pairs of rows at a time."""
        step = _VALUES_AT_ONCE // len(self._layers)
        for start in range(0, len(i), step):
            part = slice(start, start + step)
            a, b = i[part], j[part]
            skews = self._skews[:, a] * self._skews[:, b]
            yield part, Evidence(self._fisher(a, b), self._squares, *self._variances(a, b), skews)

    def _fisher(self, i: Ints, j: Ints) -> Floats:
        found = np.empty((len(self._layers), len(i)))

        def fill(t: int) -> None:
            layer = self._layers[t]
            found[t] = fisher(_cosines(layer.w, i, j), layer.h[i], layer.h[j])

        with ThreadPoolExecutor(self._threads) as pool:
            list(pool.map(fill, range(len(found))))
        return found

    def _variances(self, i: Ints, j: Ints) -> tuple[Floats, Floats]:
        if self._loadings is None:
            return self._squares, np.zeros_like(self._squares)
        own, across = np.empty((2, len(self._layers), len(i)))
        step = max(_CACHED_VALUES // len(self._layers) ** 2, 1)
        for start in range(0, len(i), step):
            part = slice(start, start + step)
            products = np.maximum(self._loadings[i[part]] * self._loadings[j[part]], 0).astype(np.float64)
            own[:, part] = products.diagonal(axis1=1, axis2=2).T
            across[:, part] = np.einsum("ptu->pt", products).T
        across -= own
        own += self._squares
        return own, across


def _cosines(w: Rows, i: Ints, j: Ints) -> Floats:
    left, right = w[i.min() : i.max() + 1], w[j.min() : j.max() + 1]
    i, j, cosines = i - i.min(), j - j.min(), np.empty(len(i))
    step = max(_CACHED_VALUES // 2 // left.shape[1], 1)
    for start in range(0, len(i), step):
        part = slice(start, start + step)
        a, b = left.take(i[part], 0).astype(np.float64), right.take(j[part], 0).astype(np.float64)
        np.einsum("ps,ps->p", a, b, out=cosines[part])
    return cosines
