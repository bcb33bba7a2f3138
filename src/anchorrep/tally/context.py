"""What every table is made from."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pkgutil import resolve_name

import pandas as pd

from anchorrep.evidence.tissue import WhiteTissue
from anchorrep.helpers import blas
from anchorrep.network.screen import Candidates
from anchorrep.rank.lists import Lists
from anchorrep.study.references import References
from anchorrep.study.study import Study
from anchorrep.tally import TableFile


class Tally:
    def __init__(
        self,
        study: Study,
        ranked: Iterable[Mapping[str, Lists]],
        references: References,
        threads: int = 1,
        screened: Callable[[], tuple[list[WhiteTissue], Candidates]] | None = None,
    ) -> None:
        """`ranked` has the lists of each of `study.tissues`, by ranking. `screened` gives what the network's
        jobs made, if it had any.
        """
        self.threads, self.screened = threads, screened
        self.study, self.config, self.shared, self.references = study, study.config, study.shared, references
        by_tissue = list(ranked)
        self.rankings = {name: [lists[name] for lists in by_tissue] for name in by_tissue[0]}
        self.once = cache(lambda compute: compute(self))  # for what several tables need

    def make(self, table: TableFile) -> Iterable[pd.DataFrame] | bytes:
        with blas.one_thread():
            content = resolve_name(f"anchorrep.tally.{table.make}")(self)
        return [content] if isinstance(content, pd.DataFrame) else content
