"""A file as a header and rows, whatever its format."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol

from anchorrep.read.block import Piece
from anchorrep.read.delimited import Delimited
from anchorrep.read.files import Format, Warn, file_format, read_lines


class Grid(Protocol):
    path: Path
    header: list[str]
    preview: list[list[str]]  # the first rows
    unit: str  # what a message calls a row
    gct_rows: int | None  # the number of rows that a GCT file declares
    gct_columns: int | None
    gct_labels: int  # how many leading columns it declares to be labels
    delimiter: str
    by_row: bool  # whether a piece has some rows of all columns, or some columns of all rows

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's number and its trimmed cells, as many as the header has."""

    def blocks(self, labels: Sequence[int], values: Sequence[int]) -> Iterator[Piece]:
        """The cells of the `labels` columns and the numbers of the `values` columns, a piece at a time."""


def open_grid(path: Path, warn: Warn) -> Grid:
    # Each binary format loads its library only when a file needs it.
    kind = file_format(path)
    if kind is Format.PARQUET:
        from anchorrep.read.parquet import Parquet

        return Parquet(path)
    if kind is Format.XLSX:
        from anchorrep.read.xlsx import sheet_lines

        lines = sheet_lines(path, warn)
        return Delimited(path, lambda: iter(lines), unit="row")
    return Delimited(path, lambda: read_lines(path, warn))
