"""The table that gives the tissue of each sample of one matrix."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.donors import donor_columns, listed_donors
from anchorrep.join.link import find_link
from anchorrep.read import words
from anchorrep.read.table import Table
from anchorrep.study.ids import SampleIndex, tissue_name

_NAME_BYTES = 120


class Listed(NamedTuple):
    """What the table says of one sample."""

    spelt: str  # as in the matrix
    name: str
    tissue: str = ""
    id: str = ""  # as in the table
    donor: str | None = None  # None if no column gives donors, and "" if this one is missing
    cells: dict[str, str] | None = None  # the rest of its row, by header


class SampleTable:
    def __init__(self, table: Table, tissue_column: str, donor_column: str | None, remedy: str = "") -> None:
        remedy = remedy or "Set input.tissue_column to the one with the tissues."
        self.table, self._column, self._donor_column = (
            table,
            table.require(tissue_column, remedy),
            donor_column,
        )
        labels = table.column(self._column)
        names = tissue_names({label for label in labels if not words.is_missing(label)}, table.path)
        if not names:
            raise AnchorrepError(
                f"{table.path}: the column {table.header[self._column]} is blank. "
                "Fill in the tissues, or name another column."
            )
        self.tissues = sorted(set(names.values()))
        self.ids = table.column(table.id_column)
        self._tissue_of_row = [names.get(label, "") for label in labels]

    @cached_property
    def _index(self) -> SampleIndex:
        return SampleIndex(self.ids)

    def guess(self, samples: Sequence[str]) -> list[str]:
        """The likely tissues of some of the samples, before the rest are known."""
        return [self._tissue_of_row[row] if row >= 0 else "" for row in self._index.find(samples)]

    def assign(self, samples: Sequence[str], matrix: str, warn: Warn) -> list[Listed]:
        table, wanted = self.table, self._donor_column
        link = find_link(table, samples, skip=[self._column])
        if not (link and any(self._tissue_of_row[rows[0]] for rows in link.rows.values())):
            raise AnchorrepError(
                f"no samples of {matrix} match those with a tissue in {table.path}. The first has "
                f"{examples(samples)} and the second has {examples(link.ids if link else self.ids)}. "
                "Use the same IDs in both."
            )
        link.tell(warn)
        used = {table.header[self._column]: self._tissue_of_row}
        columns = list(map(table.column, range(len(table.header))))
        found = [
            (table.header[i], columns[i]) for i in donor_columns(wanted, table.header, columns, link.column)
        ]
        if donors := listed_donors(wanted, found, table.path, warn) if found else []:
            used[found[0][0]] = donors
        rows = link.one_row_each([link.rows.get(sample, []) for sample in samples], used, warn)
        others = table.beside(link.column)
        listed = [
            Listed(
                sample,
                link.name(sample),
                self._tissue_of_row[row],
                link.ids[row],
                donors[row] if donors else None,
                {table.header[i]: columns[i][row] for i in others},
            )
            if row >= 0
            else Listed(sample, sample)
            for sample, row in zip(samples, rows, strict=True)
        ]
        if lost := sorted(entry.name for entry in listed if not entry.tissue):
            warn(
                f"{len(lost)} of the {len(samples)} samples of {matrix} have no tissue in {table.path} and "
                f"were dropped: {examples(lost, 10)}."
            )
        return listed


def tissue_names(labels: Iterable[str], where: str | Path) -> dict[str, str]:
    names: dict[str, str] = {}
    # Without regard to case, which some file systems ignore and which is seldom meant.
    owners: dict[str, str] = {}
    for label in sorted(labels):
        name = names[label] = tissue_name(label)
        if not 0 < len(name.encode()) <= _NAME_BYTES:
            raise AnchorrepError(
                f"{where}: the tissue label {label[:60]!r} gives no usable name. "
                f"Use 1 to {_NAME_BYTES} letters and digits."
            )
        other = owners.setdefault(name.casefold(), label)
        if other.split() != label.split():
            raise AnchorrepError(
                f"{where}: the tissue labels {other!r} and {label!r} both become {name}. "
                "Spell them alike if they are one tissue, or else rename one."
            )
    return names
