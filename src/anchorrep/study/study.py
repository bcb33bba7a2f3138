"""The prepared tissues and the genes of one analysis, whether they lie in memory or in files."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Ints
from anchorrep.study.donor_links import DonorLink, linked_donors
from anchorrep.study.fits import Fits, Needed
from anchorrep.study.positions import Positions
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue, TissueInfo


@dataclass(frozen=True)
class Study:
    """What an analysis reads. A tissue comes through a function, so that a stage need hold only one."""

    config: Config
    shared: SharedGenes
    tissues: list[str]  # their names, sorted
    info: Callable[[str], TissueInfo]  # by name
    tissue: Callable[[str], Tissue]
    donor_links: Sequence[DonorLink] = field(default=(), kw_only=True)

    @cached_property
    def infos(self) -> dict[str, TissueInfo]:
        return {name: self.info(name) for name in self.tissues}

    def donors(self, name: str) -> list[str]:
        """The donor of each of a tissue's samples, spelt alike in all tissues even where their IDs differ."""
        return self._donors[name]

    @cached_property
    def _donors(self) -> dict[str, list[str]]:
        return linked_donors(self.infos, self.donor_links)

    def tissue_with_donors(self, name: str) -> Tissue:
        """The tissue with those `donors`. It is for tests across tissues: the fits go by its own."""
        tissue = self.tissue(name)
        if not self.donor_links:
            return tissue
        return replace(tissue, info=replace(tissue.info, donors=self.donors(name)))

    @cached_property
    def symbols(self) -> list[str]:
        """Each shared gene's symbol, from the first tissue that knows one, or ""."""
        symbols = [""] * len(self.shared.genes)
        for info in self.infos.values():
            for gene, place in enumerate(info.places(self.shared.genes).tolist()):
                if place >= 0 and not symbols[gene]:
                    symbols[gene] = info.symbols[place]
        return symbols

    @cached_property
    def positions(self) -> Positions:
        return Positions.of(self.shared.genes, self.infos.values())

    def places_in(self, other: "Study") -> Ints:
        """For each shared gene, its place among those of the other analysis, or -1.

        The two may spell a gene differently, so they are compared by way of a tissue that both have.
        """
        info = next(info for name, info in self.infos.items() if name in other.tissues)
        theirs = info.places(other.shared.genes)
        by_column = np.full(len(info.genes), -1)
        by_column[theirs[theirs >= 0]] = np.flatnonzero(theirs >= 0)
        ours = info.places(self.shared.genes)
        return np.where(ours >= 0, by_column[ours], -1)


@dataclass(frozen=True)
class FittedStudy(Study):
    """A study with the fits of its targets, which come a chunk at a time."""

    chunk: Callable[[str, int], Fits]  # given a tissue and an index, the fits of `shared.chunk(index)`
    part_of_chunk: Callable[[str, int, Needed], Fits] | None = None  # likewise, where a part is read sooner

    def fits(self, tissue: str, needed: Needed | None = None) -> Iterator[Fits]:
        """A tissue's chunks, which together have the targets in their order.

        With `needed`, the other coefficients and curves may be left at 0.
        """
        for index in range(self.shared.chunk_count(self.config.targets_per_job)):
            if needed and self.part_of_chunk:
                yield self.part_of_chunk(tissue, index, needed)
            else:
                yield self.chunk(tissue, index)
