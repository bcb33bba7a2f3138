"""What a ranking is given to work on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from anchorrep.study.fits import Fits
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
    exact: bool = False  # the fits hold the minima between the first and the last of `gammas`
