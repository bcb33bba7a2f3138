"""Ranked lists of genes, and how scored pairs become them."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.study.shared import SharedGenes

# How many (target, gene) pairs of a tissue the pooled tally looks at.
POOLED_K = 100

Scores = NDArray[np.float32]  # signed: the size ranks a gene, and 0 leaves it out


@dataclass
class Lists:
    """One ranking in one tissue. Row i belongs to ``shared.targets[i]``; genes count in `shared.genes`."""

    gene: NDArray[np.int32]  # targets × K, best first; -1 past the end of a list
    score: Scores  # targets × K
    filled: Bools  # targets × K: the entries that `fill` added, whose score is on a scale of its own
    # The best pairs of all targets together, best first, each as target × number of genes + gene.
    pooled: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    pooled_score: Scores = field(default_factory=lambda: np.empty(0, dtype=np.float32))

    @classmethod
    def empty(cls, n_targets: int, top_k: int) -> Self:
        shape = (n_targets, top_k)
        return cls(np.full(shape, -1, np.int32), np.zeros(shape, np.float32), np.zeros(shape, bool))

    @property
    def lengths(self) -> Ints:
        """The number of genes on each target's list."""
        return np.count_nonzero(self.gene >= 0, axis=1)

    def add(self, shared: SharedGenes, row: Ints, gene: Ints, score: Scores) -> None:
        """Rank scored pairs, each given by its target's row, its gene and its score.

        All pairs of a row come in one call, with their genes ascending, so that ties go by the gene's key.
        """
        listed = np.flatnonzero(score)
        row, gene, score = row[listed].astype(np.int64), gene[listed], score[listed]
        size = np.abs(score)
        # Positive floats sort as their bits do, so one integer sorts by row and then by falling score.
        order = np.argsort((row << 32) - size.view(np.int32), kind="stable")
        first_of_row = np.searchsorted(row[order], row[order])
        place = np.arange(len(order)) - first_of_row
        fits_on_list = place < self.gene.shape[1]
        kept, place = order[fits_on_list], place[fits_on_list]
        self.gene[row[kept], place] = gene[kept]
        self.score[row[kept], place] = score[kept]
        self._pool(shared, row, gene, size)

    def _pool(self, shared: SharedGenes, row: Ints, gene: Ints, size: Scores) -> None:
        """Keep the best of the pooled pairs so far and of these."""
        best = np.flatnonzero(size >= kth_largest(size, POOLED_K))
        new_pairs = np.asarray(shared.targets)[row[best]] * len(shared.genes) + gene[best]
        pairs = np.concatenate([self.pooled, new_pairs])
        sizes = np.concatenate([self.pooled_score, size[best]])
        order = np.lexsort((pairs, -sizes))[:POOLED_K]
        self.pooled = pairs[order]
        self.pooled_score = sizes[order]


def over_gammas(path: Scores | Floats, reduce: str) -> Scores:
    """One signed score for each pair, from its values along γ (γ × pairs). `reduce` is min or mean."""
    if reduce == "mean":  # the mean size, with the sign of the mean
        size = np.abs(path).mean(axis=0, dtype=np.float64)
        return np.copysign(size, path.sum(axis=0, dtype=np.float64)).astype(np.float32)
    # The value nearest zero, or 0 if the sign changes: it then crossed zero on the way.
    if_all_positive = np.maximum(path.min(axis=0), 0)
    if_all_negative = np.minimum(path.max(axis=0), 0)
    return (if_all_positive + if_all_negative).astype(np.float32)


def kth_largest(values: Scores, k: int) -> float:
    """The k-th largest value, or 0 if there are fewer than k."""
    return float(np.partition(values, -k)[-k]) if len(values) >= k else 0.0
