"""What a kind of ranking declares, and what it is given to work on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from anchorrep.rank.lists import Lists
from anchorrep.solver.fits import Fits
from anchorrep.study.pair_set import PairSet
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue


@dataclass(frozen=True)
class Task:
    """One ranking in one tissue."""

    tissue: Tissue
    shared: SharedGenes
    fits: Callable[[], Iterable[Fits]]  # a chunk at a time
    gammas: list[float]  # ascending
    reduce: str  # min | mean
    top_k: int
    excluded: PairSet  # no list may hold these
    shrinkage: float
    standardize: bool
    threads: int = 1


@dataclass(frozen=True)
class Kind:
    """A config chooses it by ``{key: value}``. A value of True makes the key a switch."""

    key: str
    value: str | bool
    score: str  # what it ranks by, in the words of the report
    rank: Callable[[Task], Lists]
    takes_gamma: bool = True
    reads_fits: bool = False  # if so, the fit stage covers the ranking's values of γ
    sparse: bool = False  # it lists only selected genes, so it is cheap and its lists may be short
    uses_shrinkage: bool = False
