"""Delimited text as a header and rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits, words
from anchorrep.read.block import Piece
from anchorrep.read.dialect import (
    DELIMITERS,
    doubled_quotes,
    filled_length,
    find_delimiter,
    find_header,
    is_comment,
    split,
)
from anchorrep.read.files import read_lines
from anchorrep.read.formats import PREVIEW_ROWS, Grid

if TYPE_CHECKING:
    import pyarrow as pa

BLOCK_VALUES = 1_000_000
_PREVIEW_CHARACTERS = 2_000_000
_FEWEST_PREVIEW_ROWS = 12
_LINES_IN_A_CELL = 50
_LINES_IN_A_BATCH = 50_000
_FILLED = re.compile(r'[^\s,;|"]')  # what a line must have to be more than blank cells
_GCT_VERSION = re.compile(r'[\s"]*#1[.,][23]\W*')

Line = tuple[int, str]  # its number in the file, and its text
T = TypeVar("T")


class Delimited(Grid):
    """A `Grid` of text. Its delimiter and header are found in its first lines, and the rest is streamed.

    `lines` gives the lines from the start, each time that it is called. By default they are the file's.
    """

    def __init__(
        self, path: Path, warn: Warn, lines: Callable[[], Iterator[str]] | None = None, unit: str = "line"
    ) -> None:
        self.path = path
        self.unit = unit
        self._lines = lines or partial(read_lines, path, warn)
        start, n_sample_notes = self._after_gct_preamble(self._first_lines())
        if not start:
            raise AnchorrepError(f"{path} is empty. Download or export it again.")
        self.delimiter = find_delimiter([line for _, line in start])
        rows = [split(line, self.delimiter) for _, line in start]
        header_row = self._header_row(rows)
        last_above_body = min(header_row + n_sample_notes, len(start) - 1)
        body = rows[last_above_body + 1 :]
        self._header_line = start[header_row][0]
        self._body_line = start[last_above_body][0] + 1
        self.header = self._completed_header(rows[header_row], body)
        self.preview = [cells for _, cells in islice(self.rows(), len(body))]

    def skip(self, count: int) -> None:
        records = self._records(self._body())
        self._body_line, _ = next(islice(records, count, None))
        del self.preview[:count]

    def _first_lines(self) -> list[Line]:
        """Enough lines from the start to tell the layout, without the blank ones."""
        start: list[Line] = []
        n_rows = n_characters = 0  # below the leading comments
        for number, line in enumerate(self._lines(), 1):
            limits.check_skipped(self.path, number - 1 - n_rows)
            if not _FILLED.search(line):
                continue
            if len(line) > limits.COLUMNS:
                self._check_width(line)
            start.append((number, doubled_quotes(line)))
            if n_rows or not is_comment(line):
                n_rows += 1
                n_characters += len(line)
            elif len(start) > PREVIEW_ROWS:
                del start[10]  # of a long block of comments only the ends matter
            is_long = n_characters > _PREVIEW_CHARACTERS and n_rows >= _FEWEST_PREVIEW_ROWS
            if n_rows >= PREVIEW_ROWS or is_long:
                break
        return start

    def _check_width(self, line: str) -> None:
        """Refuse a line with too many cells, without making a string of each."""
        n_marks = max(line.count(mark) for mark in DELIMITERS if mark != " ")
        n_words = len(line.split(maxsplit=limits.COLUMNS))
        if max(n_marks + 1, n_words) > limits.COLUMNS:
            limits.refuse(self.path, "columns", limits.COLUMNS)

    def _after_gct_preamble(self, start: list[Line]) -> tuple[list[Line], int]:
        """The first lines without a GCT file's version and size, and how many rows describe its samples.

        What the file declares is kept in `gct_shape` and `gct_labels`. Other files are left as they are.
        """
        versions = [i for i, (_, line) in enumerate(start[:5]) if _GCT_VERSION.fullmatch(line)]
        if not versions:
            return start, 0
        start = start[versions[0] + 1 :]
        number, line = start.pop(0) if start else (2, "")
        sizes = [int(size) for size in re.findall(r"\d+", line[:200])]
        if len(sizes) not in (2, 4) or re.search(r"[^\W\d]", line):
            raise AnchorrepError(
                f"{self.path}, line {number}: a GCT file gives its numbers of rows and columns here. "
                "Add them, or delete the line above."
            )
        n_genes, n_samples = sizes[:2]
        n_gene_notes, n_sample_notes = sizes[2:] or (0, 0)  # version 1.2 has none
        limits.check_matrix(self.path, n_genes, n_samples)
        self.gct_shape = n_genes, n_samples
        self.gct_labels = 1 + n_gene_notes
        if len(start) < n_sample_notes + 10:  # too few to see any values
            most = min(n_sample_notes, 10_000) + 10
            lines = islice(enumerate(self._lines(), 1), number, number + limits.SKIPPED_LINES)
            start = list(islice(((n, text) for n, text in lines if text.strip()), most))
        return start, n_sample_notes

    def _header_row(self, rows: list[list[str]]) -> int:
        """The place of the header among the first rows."""
        return 0 if self.gct_shape else find_header(rows)

    def _completed_header(self, header: list[str], body: list[list[str]]) -> list[str]:
        """The header with a cell for each column: R leaves out the one above its row names."""
        header = header[: filled_length(header)]
        with_labels = self._with_unnamed_labels(header, body)
        if with_labels:
            return with_labels
        longer = [row for row in body if filled_length(row) == len(header) + 1]
        if not longer or any(len(row) == len(header) for row in body[: len(body) // 2 + 1]):
            return header
        if 2 * len(longer) < len(body) and len(header) > 1:
            return header
        counts_rows = all(row[0].isdecimal() for row in longer)
        numbers_next = words.is_numeric([row[1] for row in longer])
        if words.word(header[0]) in words.ID_HEADERS and numbers_next and not counts_rows:
            raise AnchorrepError(
                f"{self.path}, {self.unit} {self._header_line}: the header has {len(header)} cells and "
                f"the rows have {len(header) + 1}, so a column has lost its name. Add it."
            )
        return ["", *header]

    def _with_unnamed_labels(self, header: list[str], body: list[list[str]]) -> list[str] | None:
        """The header with a name for each column of labels that only the rows have, or else None.

        QTLtools wants two more columns than BED has, and users add them to the rows alone.
        """
        n_extra = min(map(filled_length, body), default=0) - len(header)
        if n_extra < 1 or (n_extra == 1 and words.word(header[0]) not in words.CHROMOSOME):
            return None
        n_named = len(list(takewhile(lambda name: words.word(name) in words.GENE_LABELS, header)))
        columns = range(len(header) + n_extra)
        with_text = [i for i in columns if not words.is_numeric([row[i] for row in body])]
        if n_named - 1 in with_text and with_text[-1] == n_named + n_extra - 1:
            return header[:n_named] + ["gid"] * n_extra + header[n_named:]
        return None

    def _body(self) -> Iterator[Line]:
        """The lines below the header."""
        return islice(enumerate(self._lines(), 1), self._body_line - 1, None)

    def _records(self, lines: Iterator[Line]) -> Iterator[Line]:
        """The text of each row, without blank lines and comments. A quoted cell may span lines."""
        n_skipped = 0
        for number, line in lines:
            is_blank = not _FILLED.search(line)
            if is_blank or (is_comment(line[:3]) and not self._is_row_after_all(line)):
                n_skipped += 1
                limits.check_skipped(self.path, n_skipped)
                continue
            if '"' in line:
                line = doubled_quotes(line)
                if line.count('"') % 2 and self._ends_in_quotes(line):
                    line = self._with_rest_of_cell(number, line, lines)
            yield number, line

    def _with_rest_of_cell(self, number: int, line: str, lines: Iterator[Line]) -> str:
        """A line that ends within quotes, joined to the next `lines` up to the one that closes them."""
        for _, more in islice(lines, _LINES_IN_A_CELL):
            line += " " + more
            if more.count('"') % 2:
                break
        width = len(self.header)
        has_swallowed_a_row = width > 2 and line.count(self.delimiter) >= 2 * (width - 1)
        if line.count('"') % 2 or has_swallowed_a_row:
            raise AnchorrepError(
                f"{self.path}, {self.unit} {number}: a quotation mark is not closed. Close or "
                "delete it, or copy the file again if it is cut off."
            )
        return line

    def _is_row_after_all(self, line: str) -> bool:
        """Whether a line that starts as a comment does is a row, such as that of a gene #N/A."""
        cells = split(line, self.delimiter)
        if filled_length(cells) == 1 or line.startswith("!"):
            return False
        return len(cells) == len(self.header) or not line.startswith("# ")

    def _ends_in_quotes(self, line: str) -> bool:
        try:
            next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            return "end of data" in str(error)
        return False

    def _cells(self, number: int, line: str) -> list[str]:
        """A row's cells, which must be as many as the header's."""
        cells = split(line, self.delimiter)
        width = len(self.header)
        if len(cells) < width:
            n_cells = len(cells)
            remedy = "If the file is cut off, copy it again; otherwise complete or delete the row."
        elif any(cells[width:]):
            n_cells = filled_length(cells)
            remedy = "Name each column in the header, and put quotes around a cell that holds the delimiter."
        else:
            return cells[:width]
        raise AnchorrepError(
            f"{self.path}, {self.unit} {number}: the row that starts with {cells[0][:40]!r} has "
            f"{n_cells} cells, but the header has {width}. {remedy}"
        )

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in self._records(self._body()):
            yield number, self._cells(number, line)

    def text_columns(self, columns: Sequence[int]) -> Iterator[list["pa.Array"]]:
        import pyarrow as pa

        number = self._body_line
        lines = islice(self._lines(), number - 1, None)
        n_skipped = 0
        for batch in _batches(lines, min(_LINES_IN_A_BATCH, self._rows_in_a_block())):
            arrays = self._columns_by_arrow(batch, columns)
            if arrays is None:
                rows = [self._cells(*record) for record in self._records(enumerate(batch, number))]
                arrays = [pa.array([row[i] for row in rows], pa.string()) for i in columns]
            number += len(batch)
            n_skipped += len(batch) - len(arrays[0])
            limits.check_skipped(self.path, n_skipped)
            yield arrays

    def _columns_by_arrow(self, lines: list[str], columns: Sequence[int]) -> list["pa.Array"] | None:
        """Some columns of these lines, split by Arrow, which is fast. None unless each is a regular row."""
        import pyarrow as pa
        import pyarrow.compute as pc
        import pyarrow.csv

        text = "\n".join(["", *lines, ""])
        if re.search(r'\n"?[#!^%/]', text) or '\\"' in text or ' "' in text:
            return None
        names = [str(i) for i in range(len(self.header))]
        wanted = [names[i] for i in columns]
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(text.encode()),
                pyarrow.csv.ReadOptions(use_threads=False, column_names=names),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter),
                pyarrow.csv.ConvertOptions(
                    include_columns=wanted, column_types=dict.fromkeys(wanted, "string")
                ),
            )
        except pa.ArrowInvalid:
            return None
        if len(table) != len(lines):
            return None
        return [pc.utf8_trim_whitespace(column.combine_chunks()) for column in table.columns]

    def _rows_in_a_block(self) -> int:
        return max(1, BLOCK_VALUES // len(self.header))

    def blocks(self, labels: Sequence[int], values: Sequence[int]) -> Iterator[Piece]:
        from anchorrep.read.numbers import NumberReader

        reader = NumberReader(self.delimiter)
        for records in _batches(self._records(self._body()), self._rows_in_a_block()):
            place = partial(self._place_of_value, records, values)
            numbers = None
            parts = self._split_off_labels(records, labels, values)
            if parts:
                label_cells, value_texts = parts
                numbers = reader.read_rows(value_texts, self.delimiter, len(values), place)
            if numbers is None:
                rows = [self._cells(number, line) for number, line in records]
                label_cells = [[row[i] for i in labels] for row in rows]
                numbers = reader.read([row[i] for row in rows for i in values], place)
            yield Piece(label_cells, values, numbers.reshape(len(records), len(values)))

    def _place_of_value(self, records: list[Line], values: Sequence[int], index: int) -> str:
        """For a message, the line and column of a cell. `index` runs over the `values` of each record."""
        row, column = divmod(index, len(values))
        number, _ = records[row]
        return f"{self.path}, {self.unit} {number}, column {self.header[values[column]]}"

    def _split_off_labels(
        self, records: list[Line], labels: Sequence[int], values: Sequence[int]
    ) -> tuple[list[list[str]], list[str]] | None:
        """Each row's labels, and the rest of it as one string. None unless that is nothing but the values.

        It saves making a string of every value, which would take most of the time.
        """
        n_leading = values[0]
        if n_leading + len(values) != len(self.header) or max(labels, default=0) >= n_leading:
            return None
        label_cells, value_texts = [], []
        for _, line in records:
            *cells, rest = line.split(self.delimiter, n_leading)
            if len(cells) < n_leading or '"' in rest:
                return None
            if '"' in line and any(cell.count('"') % 2 for cell in cells):  # a label holds the delimiter
                return None
            if self.delimiter == " " and (not all(cells) or "  " in rest or rest != rest.strip()):
                return None
            label_cells.append([self._unquoted(cells[i]) for i in labels])
            value_texts.append(rest)
        return label_cells, value_texts

    def _unquoted(self, cell: str) -> str:
        return split(cell, self.delimiter)[0] if '"' in cell else cell.strip()


def _batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    """The items in lists of `size`, and then the rest."""
    remaining = iter(items)
    while True:
        batch = list(islice(remaining, size))
        if not batch:
            return
        yield batch
