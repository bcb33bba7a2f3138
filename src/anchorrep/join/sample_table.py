"""The table that gives the tissue of each sample of one matrix."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.donors import donor_columns, listed_donors
from anchorrep.join.link import Link, find_link, with_distinct_id_header
from anchorrep.join.tissues import tissue_names
from anchorrep.read import words
from anchorrep.read.table import Table
from anchorrep.study.ids import SampleIndex


class Listed(NamedTuple):
    """What the table says of one sample."""

    spelt: str  # as in the matrix
    name: str
    tissue: str  # "" if the table gives it none
    id: str  # as in the table
    donor: str | None  # None if no column gives donors, and "" if this one is missing
    cells: dict[str, str]  # the rest of its row, by header


class SampleTable:
    """A table with a column of tissues. `remedy` ends the message if it has no such column."""

    def __init__(self, table: Table, tissue_column: str, donor_column: str | None, remedy: str = "") -> None:
        remedy = remedy or "Set input.tissue_column to the one with the tissues."
        self.table = table = with_distinct_id_header(table)
        self._tissue_column = table.require(tissue_column, remedy)
        self._donor_column = donor_column
        labels = table.column(self._tissue_column)
        names = tissue_names({label for label in labels if not words.is_missing(label)}, table.path)
        if not names:
            raise AnchorrepError(
                f"{table.path}: the column {table.header[self._tissue_column]} is blank. "
                "Fill in the tissues, or name another column."
            )
        self.tissues = sorted(set(names.values()))
        self.ids = table.column(table.id_column)
        self._tissue_of_row = [names.get(label, "") for label in labels]

    @cached_property
    def _index(self) -> SampleIndex:
        return SampleIndex(self.ids)

    def guess_tissues(self, samples: Sequence[str]) -> list[str]:
        """The likely tissues of some of the samples, before the rest are known."""
        return [self._tissue_of_row[row] if row >= 0 else "" for row in self._index.find(samples)]

    def look_up(self, samples: Sequence[str], matrix: str, warn: Warn) -> list[Listed]:
        """The entry of each of a matrix's samples. `matrix` names it in messages."""
        table, link = self.table, self._link(samples, matrix)
        link.explain(warn)
        columns = [table.column(i) for i in range(len(table.header))]
        used = {table.header[self._tissue_column]: self._tissue_of_row}
        donors = None
        found = donor_columns(self._donor_column, table.header, columns, link.column)
        if found:
            named = [(table.header[i], columns[i]) for i in found]
            donors = listed_donors(self._donor_column, named, table.path, warn)
            used[table.header[found[0]]] = donors

        listed, others = [], table.beside(link.column)
        for sample in samples:
            rows = link.rows.get(sample)
            if not rows:
                listed.append(Listed(sample, sample, "", "", None, {}))
                continue
            contradiction = link.contradiction(rows, used)
            if contradiction:
                raise AnchorrepError(contradiction)
            row = rows[0]
            donor = donors[row] if donors else None
            cells = {table.header[i]: columns[i][row] for i in others}
            name = link.sample_name(sample)
            listed.append(Listed(sample, name, self._tissue_of_row[row], link.ids[row], donor, cells))
        link.warn_of_repeats(list(link.rows.values()), warn)

        lost = sorted(entry.name for entry in listed if not entry.tissue)
        if lost:
            warn(
                f"{len(lost)} of the {len(samples)} samples of {matrix} have no tissue in {table.path} and "
                f"were dropped: {examples(lost, 10)}."
            )
        return listed

    def _link(self, samples: Sequence[str], matrix: str) -> Link:
        link = find_link(self.table, samples, skip=[self._tissue_column])
        if link and any(self._tissue_of_row[rows[0]] for rows in link.rows.values()):
            return link
        raise AnchorrepError(
            f"no samples of {matrix} match those with a tissue in {self.table.path}. The first has "
            f"{examples(samples)} and the second has {examples(link.ids if link else self.ids)}. "
            "Use the same IDs in both."
        )
