"""What missing values do to the test of a pair.

A gap adds nothing to the product of two genes, so only the samples that have both give evidence. If two genes
lack the same samples, as when whole runs fail, their correlation rests on fewer and its null is wider.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Bools, Floats, Ints

_GENES_AT_ONCE = 512

# Settles the fit of an anchor that does not vary among a gene's samples, such as a run that lacks the gene.
_RIDGE = 1e-9

# Fisher's transform of a correlation has the variance of so many fewer degrees of freedom.
_LOST_TO_FISHER = 2


@dataclass(frozen=True)
class Gaps:
    """Which samples of a tissue have which gene. The rows i and j of the methods broadcast."""

    bits: NDArray[np.uint64]  # words × genes, with a bit set for each sample that has the gene
    n_samples: int

    @classmethod
    def of(cls, missing: Bools) -> Self:
        """Pack into bits which values were measured. `missing` is samples × genes."""
        padded = np.pad(~missing, ((0, -len(missing) % 64), (0, 0)))
        by_gene = np.ascontiguousarray(np.packbits(padded.T, axis=1)).view(np.uint64)
        return cls(np.ascontiguousarray(by_gene.T), len(missing))

    @cached_property
    def n_measured(self) -> Ints:
        """For each gene, how many samples have it."""
        return np.bitwise_count(self.bits).sum(axis=0, dtype=np.int64)

    def n_with_both(self, i: Ints, j: Ints) -> Ints:
        count = np.zeros(np.broadcast_shapes(i.shape, j.shape), np.int64)
        for word in self.bits:
            count += np.bitwise_count(word[i] & word[j])
        return count

    def overlap(self, i: Ints, j: Ints) -> Floats:
        """The factor, from 0 to 1, by which the gaps shrink the correlation of two genes."""
        return self.n_with_both(i, j) / np.sqrt(self.n_measured[i] * self.n_measured[j])

    def widening(self, i: Ints, j: Ints, n_removed: int) -> Floats:
        """The variance of artanh ρ for two unrelated genes, over that for genes without gaps. At least 1.

        It is n n_ij / (n_i n_j), but for the `n_removed` directions that were regressed out of each gene. The
        allowance for those is exact where one gene's samples include the other's, and close elsewhere.
        """
        lost = n_removed + _LOST_TO_FISHER
        both = self.n_with_both(i, j)
        fewer = np.minimum(self.n_measured[i], self.n_measured[j])
        more = np.maximum(self.n_measured[i], self.n_measured[j])
        variance = both / (fewer * more) * (1 + lost * both / (fewer * np.maximum(more - lost, 1)))
        return np.maximum(variance * (self.n_samples - lost), 1)


def zero_the_residuals_of_gaps(X: Floats, missing: Bools, basis: Floats) -> None:
    """Change X (samples × genes, with each gene's mean in its gaps) so that the anchors leave 0 in the gaps.

    Otherwise the anchors' effect on a gene would stand, with its sign turned, in every gap, and genes with
    the same gaps would go together. What the anchors leave becomes the residual of a regression on the
    samples that have the gene. What they explain, the projection on `basis` (samples × rank), stays as it is.
    """
    rank = basis.shape[1]
    outer_products = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
    with_gaps = np.flatnonzero(missing.any(axis=0))
    for start in range(0, len(with_gaps), _GENES_AT_ONCE):
        genes = with_gaps[start : start + _GENES_AT_ONCE]
        values, is_measured = X[:, genes], ~missing[:, genes]
        grams = (is_measured.T @ outer_products).reshape(-1, rank, rank) + _RIDGE * np.eye(rank)
        moments = (values * is_measured).T @ basis
        coefficients = np.linalg.solve(grams, moments[:, :, None])[:, :, 0]
        residuals = (values - basis @ coefficients.T) * is_measured
        X[:, genes] = residuals + basis @ (basis.T @ values)
