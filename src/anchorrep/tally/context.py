"""What every table of the lists is made from."""

from collections.abc import Iterable, Mapping
from functools import cache

from anchorrep.rank.lists import Lists
from anchorrep.study.references import References
from anchorrep.study.study import FittedStudy


class Tally:
    """A fitted study with its lists. `ranked` has the lists of each of `study.tissues`, by ranking."""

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
        self.once = cache(lambda compute: compute(self))  # for what several tables need
