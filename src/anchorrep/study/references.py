"""What is known of gene pairs from outside the expression data, in terms of the shared genes."""

from dataclasses import dataclass, field

from anchorrep.helpers.arrays import Ints
from anchorrep.study.pair_set import PairSet


@dataclass(frozen=True)
class GeneSets:
    """The sets of a GMT file that have two or more of the shared genes."""

    names: list[str]
    ends: Ints  # where each set's genes start in `genes`, and lastly where they all end
    genes: Ints

    def __len__(self) -> int:
        return len(self.names)

    def members(self, index: int) -> Ints:
        return self.genes[self.ends[index] : self.ends[index + 1]]


@dataclass(frozen=True)
class Known:
    """An entry of `input.known`."""

    pairs: PairSet
    n_listed: int  # the genes that its file names
    n_matched: int  # of those, the ones that are shared genes
    sets: GeneSets | None = None  # None for a table of pairs


@dataclass(frozen=True)
class References:
    """The pairs to leave out, the known partners by their source's name, and a simulation's true network."""

    excluded: PairSet  # kept off every list and out of the network
    known: dict[str, Known] = field(default_factory=dict)
    truth: Ints | None = None  # a row for each true edge: the tissue's place, the regulator and the target
