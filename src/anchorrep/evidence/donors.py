"""How far shared donors correlate the z of two tissues, even for unrelated genes.

Take the pairs of samples, one from each tissue, that have one donor, and let C_j be the sum over them of the
products of gene j's w. Then R = max(0, C_j C_k) √(n_t n_u) / m. Here n counts a tissue's samples and m those
pairs, both less what the anchors take away: with S the matrix that marks the pairs, and P the projection
that removes the anchors, n = tr P and m = tr(Sᵀ P_t S P_u).

Where a donor has several samples in one tissue, the same sum over its pairs of different samples adds to that
tissue's own R of 1.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Floats

Singles = NDArray[np.float32]

_GENES_AT_ONCE = 64
_ROUNDING = 1e-6  # a smaller m is 0


class Donors:
    """The donors who have two or more samples, in one tissue or in several, given each sample's donor.

    `count` is their number, and `samples` (tissues × donors) counts each one's samples in each tissue.
    """

    def __init__(self, by_tissue: Sequence[Sequence[str]]) -> None:
        self._sizes = np.array([len(each) for each in by_tissue])
        _, donor, totals = np.unique(np.concatenate(by_tissue), return_inverse=True, return_counts=True)
        repeats = totals > 1
        self.count = int(repeats.sum())
        # The donors of a single sample all get one last number, which is then dropped.
        numbers = np.where(repeats, np.cumsum(repeats) - 1, self.count)[donor]
        self._numbers = np.split(numbers, np.cumsum(self._sizes)[:-1])  # by tissue, then by sample
        self._by_donor = [np.argsort(each, kind="stable") for each in self._numbers]
        self.samples = np.array([np.bincount(each, minlength=self.count + 1)[:-1] for each in self._numbers])
        self.shared = np.count_nonzero(self.samples, axis=0) > 1  # which donors are in several tissues
        self.replicated = self.samples.max(axis=1, initial=0) > 1  # which tissues have a donor twice

    def sums(self, tissue: int, w: NDArray[np.floating]) -> NDArray[np.floating]:
        """Genes × donors: a tissue's w (genes × samples), summed over each donor's samples."""
        counts, order = self.samples[tissue], self._by_donor[tissue]
        first = np.cumsum(counts) - counts  # where each donor's samples start in `order`
        sums = w.take(order.take(first, mode="clip"), axis=1)
        sums *= (counts > 0).astype(w.dtype)
        for nth in range(1, counts.max(initial=0)):
            has_more = counts > nth
            sums[:, has_more] += w[:, order[first[has_more] + nth]]
        return sums

    def concordance(self, slabs: Sequence[NDArray[np.floating]]) -> Singles:
        """C, as genes × tissues × tissues, given the same genes' w in each tissue."""
        found = np.empty((len(slabs[0]), len(slabs), len(slabs)), np.float32)
        for start in range(0, len(found), _GENES_AT_ONCE):
            part = slice(start, start + _GENES_AT_ONCE)
            sums = np.stack([self.sums(t, w[part]) for t, w in enumerate(slabs)], axis=1)
            # A product for each gene, so that its bits do not depend on the genes beside it.
            found[part] = sums @ sums.transpose(0, 2, 1)
        # Within a tissue, a sample with itself is no pair.
        for t in np.flatnonzero(self.replicated).tolist():
            is_counted = self._numbers[t] < self.count
            found[:, t, t] -= (np.square(slabs[t]) * is_counted).sum(axis=1)
        return found

    def scale(self, removed: Sequence[Floats]) -> Floats:
        """Tissues × tissues: √(n_t n_u) / m, or 0 where m is.

        `removed` has an orthonormal basis (samples × its rank) of what each tissue has regressed out.
        """
        bases = [self.sums(t, basis.T) for t, basis in enumerate(removed)]
        ranks = np.array([len(basis) for basis in bases])
        stacked = np.concatenate(bases)
        starts = np.cumsum(ranks) - ranks
        # With P = I − QQᵀ, the trace has four terms: the pairs, less what each side removes, plus both.
        pairs = self.samples @ self.samples.T
        lost = self.samples @ np.add.reduceat(stacked**2, starts).T
        lost_twice = [np.add.reduceat(((stacked @ basis.T) ** 2).sum(axis=1), starts) for basis in bases]
        m = pairs - lost - lost.T + np.array(lost_twice)
        np.fill_diagonal(m, (self.samples * (self.samples - 1)).sum(axis=1))
        root = np.sqrt(np.outer(self._sizes - ranks, self._sizes - ranks))
        np.fill_diagonal(root, self._sizes)
        return np.divide(root, m, out=np.zeros_like(root), where=m > _ROUNDING)


def replicate_variance(left: Floats, right: Floats, donors: Sequence[str], removed: Floats) -> Floats | float:
    """A tissue's own R for each of the genes `left` with each of the genes `right`."""
    alone = Donors([donors])
    if not alone.count:
        return 1.0
    products = np.outer(alone.concordance([left]), alone.concordance([right]))
    return 1 + alone.scale([removed]) * np.maximum(products, 0)
