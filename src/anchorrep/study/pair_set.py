"""Sets of gene pairs, and where genes lie. Genes count in the shared ones."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from anchorrep.helpers.arrays import Bools, Ints, expand_ranges


@dataclass(frozen=True)
class PairSet:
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
        joined = np.concatenate(keys)
        keys.clear()  # there may be tens of millions
        joined.sort()
        return cls(n_genes, joined[np.r_[True, joined[1:] != joined[:-1]][: len(joined)]])

    def __or__(self, other: Self) -> Self:
        return self._of_keys(self.n_genes, [self.keys, other.keys])

    def __len__(self) -> int:
        return len(self.keys) // 2

    def has(self, a: Ints, b: Ints) -> Bools:
        """The arguments broadcast, and b may be -1."""
        wanted = np.asarray(a, dtype=np.int64) * self.n_genes + b
        if not len(self):
            return np.zeros(wanted.shape, dtype=bool)
        return (self.keys.take(np.searchsorted(self.keys, wanted), mode="clip") == wanted) & (b >= 0)

    def partners(self, genes: Ints) -> tuple[Ints, Ints]:
        """Each pair of these genes, as a place in `genes` and the other gene."""
        first, end = np.searchsorted(self.keys, [genes * self.n_genes, (genes + 1) * self.n_genes])
        row, place = expand_ranges(first, end)
        return row, self.keys[place] % self.n_genes
