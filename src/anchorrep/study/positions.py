"""Where the shared genes lie on the genome."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints, expand_ranges
from anchorrep.study.tissue import TissueInfo


@dataclass(frozen=True)
class Positions:
    chromosome: Ints  # a number for each, and -1 where a gene's place is unknown
    start: Ints
    end: Ints

    @classmethod
    def of(cls, genes: Sequence[str], infos: Iterable[TissueInfo]) -> Self:
        """From the first tissue that places each gene."""
        found, numbers = np.full((len(genes), 3), -1), dict[str, int]()
        for info in (info for info in infos if info.chromosomes):
            unplaced = np.flatnonzero(found[:, 0] < 0)
            for gene, i in zip(unplaced, info.places(genes)[unplaced] if len(unplaced) else [], strict=True):
                if info.chromosomes[i] and info.starts[i] >= 0:
                    found[gene] = (
                        numbers.setdefault(info.chromosomes[i], len(numbers)),
                        info.starts[i],
                        info.ends[i],
                    )
        return cls(*found.T)

    @property
    def placed(self) -> Bools:
        return self.chromosome >= 0

    def distance(self, a: np.ndarray, b: np.ndarray) -> Floats:
        """The gap between two genes: 0 if they overlap, and NaN unless they are on one chromosome."""
        gap = np.maximum(self.start[a], self.start[b]) - np.minimum(self.end[a], self.end[b])
        return np.where(
            (self.chromosome[a] == self.chromosome[b]) & self.placed[a], np.maximum(gap, 0), np.nan
        )

    def within(self, bases: int) -> tuple[Ints, Ints]:
        """Every pair whose distance is at most this."""
        # All chromosomes on one line, too far apart for a pair to span two.
        bases = min(bases, int(self.end.max()) + 1)
        offset = self.chromosome * 4 * (int(self.end.max()) + 1)
        order = np.flatnonzero(self.placed)
        order = order[np.argsort((offset + self.start)[order])]
        last = np.searchsorted((offset + self.start)[order], (offset + self.end)[order] + bases, side="right")
        a, b = expand_ranges(np.arange(1, len(order) + 1), last)
        return order[a], order[b]
