"""A small table held whole, as text: samples, covariates or a tissue sheet."""

import difflib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import limits, words
from anchorrep.read.formats import Grid, file_format, read_grid


@dataclass(frozen=True)
class Table:
    """A header, and rows of as many trimmed cells."""

    path: Path
    header: list[str]
    rows: list[list[str]]
    places: list[str]  # of each row, such as "line 3"
    delimiter: str = "\t"
    categorical: set[str] = field(default_factory=set)  # the columns that the file itself declares so

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def find(self, name: str) -> int | None:
        """The column with this name, or else with this name in another case or punctuation."""
        for form in (str, words.word):
            found = [i for i, header in enumerate(self.header) if form(header) == form(name)]
            if len(found) > 1:
                raise AnchorrepError(f"{self.path} has {len(found)} columns named {name}. Keep one.")
            if found:
                return found[0]
        return None

    def require(self, name: str, remedy: str) -> int:
        """As `find`, but a column that is not there is an error, which ends with `remedy`."""
        found = self.find(name)
        if found is None:
            nearest = difflib.get_close_matches(name, self.header, 8, 0)
            raise AnchorrepError(
                f"{self.path} has no column {name}. "
                f"Its columns are {examples(filter(None, nearest), 7)}. {remedy}"
            )
        return found

    @cached_property
    def id_column(self) -> int:
        """The column of IDs: the first, unless that looks unfit and another column is fit."""
        first = self.column(0)
        is_counter = words.is_row_counter(self.header[0], first)
        is_measurement = words.is_numeric(first) and words.word(self.header[0]) not in words.ID_HEADERS
        has_repeats = len(set(first)) < len(first)
        if not (is_counter or is_measurement or has_repeats):
            return 0
        for i, name in enumerate(self.header[1:], 1):
            is_headed = words.word(name) in words.SAMPLE_AXIS | {"id", "name"}
            follows_counter = i == 1 and is_counter and len(self.header) > 2
            if is_headed or follows_counter:
                cells = self.column(i)
                if len(set(cells)) == len(cells) and (is_headed or not words.is_numeric(cells)):
                    return i
        return 0

    def beside(self, id_column: int) -> list[int]:
        """The other columns, but for row numbers."""
        return [i for i in range(len(self.header)) if i != id_column and not self.counts_rows(i)]

    def counts_rows(self, index: int) -> bool:
        """Whether a column holds only the row numbers that R and pandas write."""
        cells = self.column(index)
        if not words.is_row_counter(self.header[index], cells):
            return False
        # A table that was saved, read and saved again has its old row numbers further right.
        return index == 0 or len(set(cells)) == len(cells)


def read_table(path: Path, warn: Warn) -> Table:
    """The table in a file, or the table of samples that a matrix brings along."""
    read_samples = file_format(path).samples
    if read_samples:
        return read_samples(path, warn)
    return table_of_grid(read_grid(path, warn))


def table_of_grid(grid: Grid) -> Table:
    """All rows of a grid, without its empty columns."""
    path = grid.path
    rows, places = [], []
    n_characters = 0
    for number, cells in grid.rows():
        rows.append(cells)
        places.append(f"{grid.unit} {number}")
        n_characters += sum(map(len, cells))
        limits.check_table(path, len(rows), len(cells), n_characters)
    # A sheet may start in its second or third column.
    used = [i for i, name in enumerate(grid.header) if name or any(row[i] for row in rows)]
    if len(used) < len(grid.header):
        rows = [[row[i] for i in used] for row in rows]
    return Table(path, [grid.header[i] for i in used], rows, places, grid.delimiter)
