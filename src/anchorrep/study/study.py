"""A fitted study, which is all that the later stages read, whether it lies in memory or in files."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from anchorrep.config import Config
from anchorrep.solver.fits import Fits
from anchorrep.study.positions import Positions
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue, TissueInfo


@dataclass(frozen=True)
class Study:
    """What is large comes through functions, so that a stage need hold only one tissue and one chunk."""

    config: Config
    shared: SharedGenes
    tissues: list[str]  # sorted
    info: Callable[[str], TissueInfo]
    tissue: Callable[[str], Tissue]
    chunk: Callable[[str, int], Fits]  # the fits of `shared.chunk(index)` in a tissue

    def fits(self, tissue: str) -> Iterator[Fits]:
        """A tissue's chunks, which together have the targets in their order."""
        for index in range(self.shared.chunk_count(self.config.targets_per_job)):
            yield self.chunk(tissue, index)

    @cached_property
    def infos(self) -> dict[str, TissueInfo]:
        return {name: self.info(name) for name in self.tissues}

    @cached_property
    def symbols(self) -> list[str]:
        """Each shared gene's symbol, from the first tissue that knows one, or ""."""
        symbols = [""] * len(self.shared.genes)
        for info in self.infos.values():
            places = info.places(self.shared.genes)
            symbols = [known or info.symbols[i] for known, i in zip(symbols, places, strict=True)]
        return symbols

    @cached_property
    def positions(self) -> Positions:
        return Positions.of(self.shared.genes, self.infos.values())
