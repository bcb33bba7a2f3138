"""Delimited text as a header and rows."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, takewhile
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits, words
from anchorrep.read.block import Piece
from anchorrep.read.dialect import COMMENT, doubled_quotes, filled_length, find_delimiter, find_header, split
from anchorrep.read.files import read_lines
from anchorrep.read.formats import Grid

PREVIEW_ROWS = 100
BLOCK_VALUES = 1_000_000
_PREVIEW_CHARACTERS = 2_000_000
_LINES_IN_A_CELL = 50
_FILLED = re.compile(r'[^\s,;|"]')


class Delimited(Grid):
    def __init__(
        self, path: Path, warn: Warn, lines: Callable[[], Iterator[str]] | None = None, unit: str = "line"
    ) -> None:
        self.path, self.unit = path, unit
        self._lines = lines or (lambda: read_lines(path, warn))
        start = self._start()
        metadata_rows = self._read_gct_preamble(start)
        if not start:
            raise AnchorrepError(f"{path} is empty. Download or export it again.")
        self.delimiter = find_delimiter([line for _, line in start])
        rows = [split(line, self.delimiter) for _, line in start]
        first = 0 if self.gct_shape else find_header(rows)
        body = rows[first + 1 + metadata_rows :]
        self._header_line = start[first][0]
        self._body_line = start[min(first + metadata_rows, len(start) - 1)][0] + 1
        self.header = self._aligned(rows[first], body)
        self.preview = [cells for _, cells in islice(self.rows(), len(body))]
        if not self.preview:
            raise AnchorrepError(f"{path} has no rows below its header. Download or export it again.")

    def skip(self, count: int) -> None:
        self._body_line = next(islice(self._records(), count, None))[0]
        del self.preview[:count]

    def _start(self) -> list[tuple[int, str]]:
        start: list[tuple[int, str]] = []
        size = rows = 0
        for number, line in enumerate(self._lines(), 1):
            if not _FILLED.search(line):
                continue
            start.append((number, doubled_quotes(line)))
            if rows or not line.lstrip('"').startswith(COMMENT):
                size, rows = size + len(line), rows + 1
            elif len(start) > PREVIEW_ROWS:
                del start[10]  # of a long block of comments only the ends matter
            if rows >= PREVIEW_ROWS or (size > _PREVIEW_CHARACTERS and rows >= 12):
                break
        return start

    def _read_gct_preamble(self, start: list[tuple[int, str]]) -> int:
        """Take a GCT's two lines off `start`, and return how many rows describe its samples."""
        marks = [i for i, (_, line) in enumerate(start[:5]) if re.fullmatch(r'[\s"]*#1[.,][23]\W*', line)]
        if not marks:
            return 0
        del start[: marks[0] + 1]
        number, line = start.pop(0) if start else (2, "")
        sizes = [int(size) for size in re.findall(r"\d+", line[:200])]
        if len(sizes) not in (2, 4) or re.search(r"[^\W\d]", line):
            raise AnchorrepError(
                f"{self.path}, line {number}: a GCT file gives its numbers of rows and columns here. "
                "Add them, or delete the line above."
            )
        limits.check_matrix(self.path, sizes[0], sizes[1])
        self.gct_shape = sizes[0], sizes[1]
        self.gct_labels = 1 + sizes[2] if len(sizes) == 4 else 1
        metadata_rows = sizes[3] if len(sizes) == 4 else 0
        if len(start) < metadata_rows + PREVIEW_ROWS // 10:
            later = ((n, text) for n, text in enumerate(self._lines(), 1) if n > number and text.strip())
            start[:] = islice(later, min(metadata_rows, 10_000) + PREVIEW_ROWS // 10)
        return metadata_rows

    def _aligned(self, header: list[str], body: list[list[str]]) -> list[str]:
        """The header with a cell for each column: R leaves out the one above its row names."""
        header = header[: filled_length(header)]
        if mended := self._with_unnamed_labels(header, body):
            return mended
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
        """QTLtools wants two more columns than BED has, and users add them to the rows alone."""
        extra = min(map(filled_length, body), default=0) - len(header)
        if extra < 1 or (extra == 1 and words.word(header[0]) not in words.CHROMOSOME):
            return None
        named = len(list(takewhile(lambda name: words.word(name) in words.GENE_LABELS, header)))
        text = [i for i in range(len(header) + extra) if not words.is_numeric([row[i] for row in body])]
        if named - 1 in text and text[-1] == named + extra - 1:
            return header[:named] + ["gid"] * extra + header[named:]
        return None

    def _records(self) -> Iterator[tuple[int, str]]:
        """The rows as text. A quoted cell may span lines."""
        lines = islice(enumerate(self._lines(), 1), self._body_line - 1, None)
        for number, line in lines:
            if not _FILLED.search(line) or (
                line[:3].lstrip('"').startswith(COMMENT) and self._is_comment(line)
            ):
                continue
            if quoted := '"' in line:
                line = doubled_quotes(line) if "\\" in line else line
            if quoted and line.count('"') % 2 and self._ends_in_quotes(line):
                for _, more in islice(lines, _LINES_IN_A_CELL):
                    line += " " + more
                    if more.count('"') % 2:
                        break
                if line.count('"') % 2 or line.count(self.delimiter) > 2 * len(self.header) - 3 > 1:
                    raise AnchorrepError(
                        f"{self.path}, {self.unit} {number}: a quotation mark is not closed. Close or "
                        "delete it, or copy the file again if it is cut off."
                    )
            yield number, line

    def _is_comment(self, line: str) -> bool:
        cells = split(line, self.delimiter)
        return (
            filled_length(cells) == 1
            or line[0] == "!"
            or (line.startswith("# ") and len(cells) != len(self.header))
        )

    def _ends_in_quotes(self, line: str) -> bool:
        try:
            next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True, strict=True))
        except csv.Error as error:
            return "end of data" in str(error)
        return False

    def _cells(self, number: int, line: str) -> list[str]:
        cells, width = split(line, self.delimiter), len(self.header)
        if len(cells) < width or any(cells[width:]):
            remedy = (
                "If the file is cut off, copy it again; otherwise complete or delete the row."
                if len(cells) < width
                else "Name each column in the header, and put quotes around a cell that holds the delimiter."
            )
            raise AnchorrepError(
                f"{self.path}, {self.unit} {number}: the row that starts with {cells[0][:40]!r} has "
                f"{max(filled_length(cells), min(len(cells), width))} cells, but the header has {width}. "
                + remedy
            )
        return cells[:width]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return ((number, self._cells(number, line)) for number, line in self._records())

    def blocks(self, labels: Sequence[int], values: Sequence[int]) -> Iterator[Piece]:
        from anchorrep.read.numbers import NumberReader

        reader = NumberReader(self.delimiter)
        records = self._records()
        while block := list(islice(records, max(1, BLOCK_VALUES // len(self.header)))):

            def place(i: int, block: list[tuple[int, str]] = block) -> str:
                row, column = divmod(i, len(values))
                return f"{self.path}, {self.unit} {block[row][0]}, column {self.header[values[column]]}"

            named = numbers = None
            if parts := self._split_quickly(block, labels, values):
                named, rests = parts
                numbers = reader.read_rows(rests, self.delimiter, len(values), place)
            if named is None or numbers is None:
                rows = [self._cells(number, line) for number, line in block]
                named = [[row[i] for i in labels] for row in rows]
                numbers = reader.read([row[i] for row in rows for i in values], place)
            yield Piece(named, values, numbers.reshape(len(block), len(values)))

    def _split_quickly(
        self, block: list[tuple[int, str]], labels: Sequence[int], values: Sequence[int]
    ) -> tuple[list[list[str]], list[str]] | None:
        """Each row's labels and the rest as one string, if that is nothing but the values."""
        lead = values[0]
        if lead + len(values) != len(self.header) or max(labels, default=0) >= lead:
            return None
        named, rests = [], []
        for _, line in block:
            *cells, rest = line.split(self.delimiter, lead)
            if len(cells) < lead or '"' in rest or ('"' in line and any(c.count('"') % 2 for c in cells)):
                return None
            if self.delimiter == " " and (not all(cells) or "  " in rest or rest != rest.strip()):
                return None
            own = (cells[i] for i in labels)
            named.append([split(c, self.delimiter)[0] if '"' in c else c.strip() for c in own])
            rests.append(rest)
        return named, rests
