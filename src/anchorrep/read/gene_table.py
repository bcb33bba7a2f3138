"""A table that names genes in several ways, as GEO, HGNC, BioMart or MGI give it."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read.delimited import Delimited
from anchorrep.read.dialect import filled_length, is_comment, split
from anchorrep.read.formats import file_format
from anchorrep.read.table import Table, read_table, table_of_grid

_BEGIN, _END = "!platform_table_begin", "!platform_table_end"
# GEO describes the platform with ^ and !, and each column with #. BioMart may end with its own mark.
_NOTE = re.compile(r'"?([\^!]|#[^\t]* =|\[success\])')


def read_gene_table(path: Path, warn: Warn) -> Table:
    """The table in a file. Of a SOFT file, which may hold a whole series, it is the platform's.

    A row may leave out its last cells, which are then blank. If the file has no header, the table's is
    the first row.
    """
    read_lines = file_format(path).lines
    if read_lines is None:
        return read_table(path, warn)
    return table_of_grid(_Ragged(path, warn, lambda: _table_lines(path, read_lines(path, warn))))


def _table_lines(path: Path, lines: Iterable[str]) -> Iterator[str]:
    """The lines up to the table's end. Notes are blanked, so that the rest keep their numbers."""
    must_end = False
    most_tabs = 0
    for line in lines:
        n_tabs = line.count("\t")
        if _NOTE.match(line):
            start = line[:40].lstrip('"').lower()
            if start.startswith(_END):
                return
            must_end = must_end or start.startswith(_BEGIN)
            yield ""
            continue
        most_tabs = max(most_tabs, n_tabs)
        # GEO quotes nothing, so in a whole row a lone quote is part of a description.
        is_whole_row = n_tabs == most_tabs > 0
        yield line.replace('"', "") if is_whole_row and line.count('"') % 2 else line
    if must_end:
        raise AnchorrepError(f"{path} is cut off: it lacks the line {_END}. Download it again.")


class _Ragged(Delimited):
    """Delimited text whose cells are often blank, and may be left out at the end of a row."""

    def _header_row(self, rows: list[list[str]]) -> int:
        # Blank cells below it are no sign that a row of full width is a title.
        is_widest = filled_length(rows[0]) >= max(map(filled_length, rows))
        if is_widest and not is_comment(rows[0][0]):
            return 0
        return super()._header_row(rows)

    def _completed_header(self, header: list[str], body: list[list[str]]) -> list[str]:
        if not header[-1]:  # it may be a row like any other
            return header
        return super()._completed_header(header, body)

    def _cells(self, number: int, line: str) -> list[str]:
        cells = split(line, self.delimiter)
        n_missing = len(self.header) - len(cells)
        if n_missing >= 0:
            return cells + [""] * n_missing
        return super()._cells(number, line)
