"""Where the shared genes lie on the genome."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints, expand_ranges
from anchorrep.study.tissue import TissueInfo


@dataclass(frozen=True)
class Positions:
    """The chromosome, first base and last base of some genes. Each array has an entry for each gene."""

    chromosome: Ints  # a number for each, and -1 where a gene's place is unknown
    start: Ints
    end: Ints
    names: Sequence[str] = ()  # of the chromosomes, by their number

    @classmethod
    def of(cls, genes: Sequence[str], infos: Iterable[TissueInfo]) -> Self:
        """The positions of `genes`, each from the first tissue that knows it."""
        chromosome, start, end = np.full((3, len(genes)), -1)
        numbers: dict[str, int] = {}
        for info in infos:
            unplaced = np.flatnonzero(chromosome < 0)
            if not info.chromosomes or not len(unplaced):
                continue
            columns = info.places(genes)[unplaced]
            for gene, column in zip(unplaced.tolist(), columns.tolist(), strict=True):
                if column >= 0 and info.chromosomes[column] and info.starts[column] >= 0:
                    chromosome[gene] = numbers.setdefault(info.chromosomes[column], len(numbers))
                    start[gene] = info.starts[column]
                    end[gene] = info.ends[column]
        return cls(chromosome, start, end, list(numbers))

    @property
    def placed(self) -> Bools:
        return self.chromosome >= 0

    def distance(self, a: np.ndarray, b: np.ndarray) -> Floats:
        """The gap between two genes: 0 if they overlap, and NaN unless they are on one chromosome."""
        gap = np.maximum(self.start[a], self.start[b]) - np.minimum(self.end[a], self.end[b])
        on_one_chromosome = (self.chromosome[a] == self.chromosome[b]) & self.placed[a]
        return np.where(on_one_chromosome, np.maximum(gap, 0), np.nan)

    def within(self, bases: int) -> tuple[Ints, Ints]:
        """Every pair of genes at most `bases` apart, once, as two arrays of genes."""
        longest = int(self.end.max()) + 1
        bases = min(bases, longest)
        # All chromosomes on one line, too far apart for a pair to span two.
        offset = self.chromosome * 4 * longest
        start = offset + self.start
        end = offset + self.end
        placed = np.flatnonzero(self.placed)
        order = placed[np.argsort(start[placed])]
        first_beyond = np.searchsorted(start[order], end[order] + bases, side="right")
        a, b = expand_ranges(np.arange(1, len(order) + 1), first_beyond)
        return order[a], order[b]
