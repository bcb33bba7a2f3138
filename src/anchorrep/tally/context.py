"""What every table of the lists is made from."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from anchorrep.rank.lists import Lists
from anchorrep.study.references import References
from anchorrep.study.study import FittedStudy

Computed = TypeVar("Computed")


class Tally:
    """A fitted study with its lists.

    `ranked` has the lists of each of `study.tissues`, by ranking. `rankings` has them the other way round.
    """

    def __init__(
        self,
        study: FittedStudy,
        ranked: Iterable[Mapping[str, Lists]],
        references: References,
        threads: int = 1,
    ) -> None:
        self.study = study
        self.config = study.config
        self.shared = study.shared
        self.references = references
        self.threads = threads
        by_tissue = list(ranked)
        self.rankings = {name: [lists[name] for lists in by_tissue] for name in by_tissue[0]}
        self._computed: dict[Callable[..., Any], Any] = {}

    def once(self, compute: Callable[["Tally"], Computed]) -> Computed:
        """`compute(self)`, kept for the next table that needs it."""
        if compute not in self._computed:
            self._computed[compute] = compute(self)
        return self._computed[compute]
