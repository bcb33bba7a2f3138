"""Sets of gene pairs, in which a gene is its place among the shared genes of an analysis."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from anchorrep.helpers.arrays import Bools, Ints, expand_ranges


@dataclass(frozen=True)
class PairSet:
    """Unordered pairs of genes, held as sorted numbers so that millions can be looked up at once."""

    n_genes: int
    keys: Ints  # a × n_genes + b, ascending, with each pair in both orders

    @classmethod
    def of(cls, n_genes: int, parts: Iterable[tuple[Ints, Ints]] = ()) -> Self:
        """The pairs (a[i], b[i]) of every part, but for those with a -1 or with one gene twice."""
        keys = [np.empty(0, dtype=np.int64)]
        for a, b in parts:
            kept = (a >= 0) & (b >= 0) & (a != b)
            keys += [a[kept] * n_genes + b[kept], b[kept] * n_genes + a[kept]]
        return cls._of_keys(n_genes, keys)

    @classmethod
    def _of_keys(cls, n_genes: int, keys: list[Ints]) -> Self:
        """The set of all these keys, each once. It empties the list, to free the memory."""
        joined = np.concatenate(keys)
        keys.clear()  # there may be tens of millions
        joined.sort()
        is_first = np.ones(len(joined), dtype=bool)
        is_first[1:] = joined[1:] != joined[:-1]
        return cls(n_genes, joined[is_first])

    def __or__(self, other: Self) -> Self:
        return self._of_keys(self.n_genes, [self.keys, other.keys])

    def __len__(self) -> int:
        return len(self.keys) // 2

    def has(self, a: Ints, b: Ints) -> Bools:
        """Whether each pair (a, b) is in the set. The arrays broadcast, and b may be -1 for no gene."""
        wanted = np.asarray(a, dtype=np.int64) * self.n_genes + b
        if not len(self):
            return np.zeros(wanted.shape, dtype=bool)
        nearest = self.keys.take(np.searchsorted(self.keys, wanted), mode="clip")
        return (nearest == wanted) & (b >= 0)

    def partners(self, genes: Ints) -> tuple[Ints, Ints]:
        """All pairs that have one of `genes`, as two arrays: its place in `genes`, and its partner."""
        first, end = np.searchsorted(self.keys, [genes * self.n_genes, (genes + 1) * self.n_genes])
        row, place = expand_ranges(first, end)
        return row, self.keys[place] % self.n_genes
