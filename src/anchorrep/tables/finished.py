"""The tables of a finished run, as the report and `Results` read them."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

import pandas as pd

from anchorrep.config.ranking import BASELINE
from anchorrep.study.provenance import recorded_config
from anchorrep.study.study import FittedStudy, Study
from anchorrep.study.tissue import TissueInfo

# Gives a table in parts of so many rows, or with None in one part.
Reader = Callable[[int | None], Iterator[pd.DataFrame]]

Computed = TypeVar("Computed")


class Tables:
    """A run's tables by name, and the studies behind them. Each is read when it is first needed.

    `open_lists` and `open_network` give the study of each analysis, and are None for one that did not run.
    """

    def __init__(
        self,
        provenance: dict[str, Any],
        tissues: list[str],
        readers: Mapping[str, Reader],
        open_lists: Callable[[], FittedStudy] | None,
        open_network: Callable[[], Study] | None,
    ) -> None:
        self.provenance = provenance
        self.tissues = tissues
        self.readers = readers
        self._open_lists = open_lists
        self._open_network = open_network
        self.config = recorded_config(provenance)
        self.rankings = list(self.config.active_rankings)  # their names, in the config's order
        # The paper's two rankings lead. Where the user has removed one, the next takes its place.
        self.ordered_rankings = sorted(self.rankings, key=lambda name: (name != BASELINE, name != "anchor"))
        self.main_rankings = self.ordered_rankings[:2]
        self.other_rankings = self.ordered_rankings[2:]
        self._read: dict[str, pd.DataFrame] = {}
        self._computed: dict[Callable[..., Any], Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the means to read the tables, and nothing that was read."""
        return Tables, (self.provenance, self.tissues, self.readers, self._open_lists, self._open_network)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._read:
            (self._read[name],) = self.readers[name](None)
        return self._read[name]

    def once(self, compute: Callable[["Tables"], Computed]) -> Computed:
        """`compute(self)`, kept for the next part of the report that needs it."""
        if compute not in self._computed:
            self._computed[compute] = compute(self)
        return self._computed[compute]

    @property
    def has_lists(self) -> bool:
        return self._open_lists is not None

    @property
    def has_network(self) -> bool:
        return self._open_network is not None

    @cached_property
    def lists_study(self) -> FittedStudy:
        """The genes, targets and fits of the lists."""
        assert self._open_lists is not None
        return self._open_lists()

    @cached_property
    def network_study(self) -> Study:
        """The genes of the network, which need not be those of the lists."""
        assert self._open_network is not None
        return self._open_network()

    @property
    def study(self) -> Study:
        """That of the lists, or of the network if it ran alone."""
        return self.lists_study if self.has_lists else self.network_study

    @property
    def has_two_sets_of_genes(self) -> bool:
        """Whether both analyses ran, and on different genes."""
        if not (self.has_lists and self.has_network):
            return False
        return not self.lists_study.shared.same_genes(self.network_study.shared.genes)

    @cached_property
    def infos(self) -> dict[str, TissueInfo]:
        """All about each tissue but its numbers, by its name."""
        return {name: self.study.info(name) for name in self.tissues}

    @property
    def n_targets(self) -> int:
        return len(self["fits"]) // len(self.tissues)

    @property
    def top_k(self) -> int:
        """The length of the longest lists that were compared."""
        return int(self["replication"]["k"].max())

    @property
    def network_counts(self) -> dict[str, Any]:
        """The one row of network_counts.tsv, by column. It is empty for a run without a network."""
        if "network_counts" not in self.readers:
            return {}
        return dict(self["network_counts"].to_dict("records")[0])

    @property
    def network_fdr(self) -> float:
        return self.config.network.fdr if self.config.network else 0.0

    def of_ranking(self, name: str, ranking: str) -> pd.DataFrame:
        """The rows of the table `name` that are about one ranking."""
        table = self[name]
        return table[table["ranking"] == ranking]

    def curve(self, name: str, discovery: str, validation: str) -> pd.DataFrame:
        """The rows of the table `name` for one ranking in a tissue against one in another tissue."""
        table = self[name]
        return table[(table["discovery"] == discovery) & (table["validation"] == validation)]

    def best_pairs(self, count: int) -> pd.DataFrame:
        """The first `count` rows of each ranking in pairs.tsv, indexed by their place in the ranking."""
        parts = [part.groupby("ranking").head(count) for part in self.readers["pairs"](200_000)]
        best = pd.concat(parts).groupby("ranking").head(count)
        return best.set_axis(best.groupby("ranking").cumcount())


def label(ranking: str) -> str:
    """A ranking's name as figures and the page show it."""
    return "Lasso" if ranking == BASELINE else ranking
