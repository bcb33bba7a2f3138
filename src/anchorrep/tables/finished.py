"""The tables of a finished run, as the report and `Results` read them."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from typing import Any

import pandas as pd

from anchorrep.config.ranking import BASELINE
from anchorrep.study.provenance import recorded_config
from anchorrep.study.study import FittedStudy, Study
from anchorrep.study.tissue import TissueInfo

# Gives a table in parts of so many rows, or with None in one part.
Reader = Callable[[int | None], Iterator[pd.DataFrame]]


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
        self.rankings = list(self.config.active_rankings)
        # The paper's two rankings lead. Where the user has removed one, the next takes its place.
        ordered = sorted(self.rankings, key=lambda name: (name != BASELINE, name != "anchor"))
        self.main, self.others = ordered[:2], ordered[2:]
        self._read: dict[str, pd.DataFrame] = {}
        self.once = cache(lambda compute: compute(self))  # for what several parts of the report need

    def __reduce__(self) -> tuple[Any, ...]:
        return Tables, (self.provenance, self.tissues, self.readers, self._open_lists, self._open_network)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._read:
            (self._read[name],) = self.readers[name](None)
        return self._read[name]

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

    @cached_property
    def infos(self) -> dict[str, TissueInfo]:
        return {name: self.study.info(name) for name in self.tissues}

    @property
    def n_targets(self) -> int:
        return len(self["fits"]) // len(self.tissues)

    @property
    def top_k(self) -> int:
        return int(self["replication"]["k"].max())

    @property
    def network_counts(self) -> dict[str, Any]:
        """Empty for a run without a network."""
        return dict(self["network_counts"].to_dict("records")[0]) if "network_counts" in self.readers else {}

    @property
    def network_fdr(self) -> float:
        return self.config.network.fdr if self.config.network else 0.0

    def of(self, name: str, ranking: str) -> pd.DataFrame:
        return self[name][self[name]["ranking"] == ranking]

    def curve(self, name: str, discovery: str, validation: str) -> pd.DataFrame:
        table = self[name]
        return table[(table["discovery"] == discovery) & (table["validation"] == validation)]

    def best_pairs(self, count: int) -> pd.DataFrame:
        """The first `count` rows of each ranking in pairs.tsv, indexed by their place in the ranking."""
        best = pd.concat(part.groupby("ranking").head(count) for part in self.readers["pairs"](200_000))
        best = best.groupby("ranking").head(count)
        return best.set_axis(best.groupby("ranking").cumcount())


def label(ranking: str) -> str:
    return "Lasso" if ranking == BASELINE else ranking
