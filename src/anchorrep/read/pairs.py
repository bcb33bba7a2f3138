"""A table with a pair of genes in each row. It may have tens of millions of rows, so it is streamed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits, words
from anchorrep.read.formats import Grid, file_format


@dataclass(frozen=True)
class PairTable:
    """An open table of pairs, and the columns that are wanted of it."""

    grid: Grid
    columns: list[int]

    @property
    def first_row(self) -> list[str]:
        """The wanted cells of the header. In a table that has none, they are the first pair."""
        return [self.grid.header[i] for i in self.columns]

    def other_rows(self) -> Iterator[list[pa.Array]]:
        """The text of each wanted column below the first row, many rows at a time."""
        n_rows = 0
        for columns in self.grid.text_columns(self.columns):
            n_rows += len(columns[0])
            if n_rows > limits.PAIRS:
                limits.refuse(self.grid.path, "pairs", limits.PAIRS)
            yield columns


def read_pairs(path: Path, warn: Warn, names: Sequence[str] = ()) -> PairTable:
    """Open a table for its columns with these `names`, or else for its first two."""
    grid = file_format(path).grid(path, warn)
    columns = _named_columns(grid, names) if names else _first_two_columns(grid)
    return PairTable(grid, columns)


def _named_columns(grid: Grid, names: Sequence[str]) -> list[int]:
    for name in names:
        if name not in grid.header:
            raise AnchorrepError(f"{grid.path} has no column {name}. It must have {', '.join(names)}.")
    return [grid.header.index(name) for name in names]


def _first_two_columns(grid: Grid) -> list[int]:
    """The places of the two columns that name a pair. Empty columns and row numbers do not count."""
    used = [i for i, name in enumerate(grid.header) if name or any(row[i] for row in grid.preview)]
    if len(used) < 2:
        raise AnchorrepError(f"{grid.path} has one column. Give two, with a pair of genes in each row.")
    first_cells = [row[used[0]] for row in grid.preview]
    if len(used) > 2 and words.is_row_counter(grid.header[used[0]], first_cells):
        return used[1:3]
    return used[:2]
