"""A seeded sample of the tested pairs, with their z in each tissue. Decoys are made of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from anchorrep.evidence.donors import Singles
from anchorrep.evidence.tissue import Layer, fisher
from anchorrep.helpers.arrays import Ints
from anchorrep.network.tested import TestedPairs

_ROWS_IN_STRIP = 32


class _Strip(NamedTuple):
    """Some neighbouring rows against the partners that were drawn for them, which makes a matrix product."""

    rows: Ints
    partners: Ints
    cells: Ints  # of rows × partners, flattened: those that are tested pairs


@dataclass(frozen=True)
class PairSample:
    """The pairs of the rows i and j. Each tested pair is as likely as any other to be among them."""

    i: Ints
    j: Ints
    _strips: list[_Strip]

    @classmethod
    def draw(cls, tested: TestedPairs, size: int, rng: np.random.Generator) -> Self:
        """About `size` pairs, or all if there are no more."""
        strips = list(_draw_strips(tested, size / tested.count, rng))
        i = [strip.rows[strip.cells // len(strip.partners)] for strip in strips]
        j = [strip.partners[strip.cells % len(strip.partners)] for strip in strips]
        return cls(np.concatenate(i), np.concatenate(j), strips)

    def z(self, layer: Layer) -> Singles:
        """Each pair's z in one tissue at one γ. It is exactly 0 where the tissue cannot test the pair."""
        w = layer.w[:]
        cosines = [(w[strip.rows] @ w[strip.partners].T).take(strip.cells) for strip in self._strips]
        h = layer.h.astype(np.float32)
        z = fisher(np.concatenate(cosines), h[self.i], h[self.j]) / layer.sigma
        if layer.gaps is not None:
            z /= np.sqrt(layer.widening(self.i, self.j))
        return z.astype(np.float32, copy=False)


def _draw_strips(tested: TestedPairs, share: float, rng: np.random.Generator) -> Iterator[_Strip]:
    n_genes, n_predictors = len(tested.order.gene), tested.order.n_predictors
    for top in range(0, n_predictors, _ROWS_IN_STRIP):
        rows = np.arange(top, min(top + _ROWS_IN_STRIP, n_predictors))
        partners = top + np.flatnonzero(rng.random(n_genes - top) < share)
        i, j = np.repeat(rows, len(partners)), np.tile(partners, len(rows))
        cells = np.flatnonzero((i < j) & tested.has(i, j))
        if len(cells):
            yield _Strip(rows, partners, cells)
