"""A file of gene IDs or symbols."""

import re
from collections.abc import Iterable
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import limits, words
from anchorrep.read.files import read_lines
from anchorrep.read.formats import file_format
from anchorrep.read.gmt import is_gmt, read_gmt
from anchorrep.read.table import read_table

# R heads a bare vector with x or V1, and pandas with 0.
_HEADERS = words.ID_HEADERS | {"x", "v1", "0", "target", "targets", "predictor", "predictors"}
_DELIMITER = re.compile(r"[\t,;]")


def read_gene_list(path: Path, warn: Warn) -> list[str]:
    """The genes in a file: the column that a header names, or else the first, or all of a single line."""
    if is_gmt(path):
        sets = read_gmt(path)
        if len(sets) > 1:
            warn(f"{path} has {len(sets)} gene sets ({examples(sets)}). The genes of all of them were read.")
        return [gene for genes in sets.values() for gene in genes]
    rows = []
    n_cells = 0
    for line in _lines(path, warn):
        cells = _cells(line.split(" #")[0])
        if any(cells) and not line.lstrip().startswith("#"):
            rows.append(cells)
            n_cells += len(cells)
        if n_cells > limits.TABLE_CELLS:
            limits.refuse(path, "cells", limits.TABLE_CELLS)
    header = _find_header(rows)
    if header:
        genes = _below_header(rows, *header)
    elif len(rows) == 1:
        genes = [name for cell in rows[0] for name in cell.split()]
    else:
        genes = _first_of_each_row(path, rows, warn)
    if not genes:
        raise AnchorrepError(f"{path} lists no genes. Put an ID or a symbol on each line.")
    limits.check_matrix(path, len(genes), 0)
    return genes


def _lines(path: Path, warn: Warn) -> Iterable[str]:
    """The file's lines, or its column of IDs if its format has no lines."""
    read = file_format(path).lines
    if read is read_lines:
        return read_lines(
            path, most=limits.GENE_LIST
        )  # with no warnings, since lists often lack the last line break
    if read:
        return read(path, warn)
    table = read_table(path, warn)
    return table.column(table.id_column)


def _cells(line: str) -> list[str]:
    """A line's cells. Spaces part them only if nothing else does, and the line is no header with spaces."""
    if _DELIMITER.search(line) or words.word(line) in _HEADERS:
        cells = _DELIMITER.split(line)
    else:
        cells = line.split()
    return [cell.strip("\"' ") for cell in cells]


def _find_header(rows: list[list[str]]) -> tuple[int, int] | None:
    """The row and column of the name that heads the genes. A title may stand above it."""
    for i, row in enumerate(rows[:5]):
        below = rows[i + 1] if i + 1 < len(rows) else row
        is_title = any(row[len(below) :])
        if is_title:
            continue
        for j, cell in enumerate(row):
            if words.word(cell) in words.GENE_AXIS - {"description"}:
                return i, j
        # Other headers count only at the start: further right, a 0 or the word target is more likely a value.
        first, *others = [j for j, cell in enumerate(row) if cell]
        is_row_number = row[first] == "0" and bool(others)
        if words.word(row[first]) in _HEADERS and not is_row_number:
            return i, first
    return None


def _below_header(rows: list[list[str]], header_row: int, column: int) -> list[str]:
    header, body = rows[header_row], rows[header_row + 1 :]
    # R leaves out the header above its row names.
    if all(len(cells) > len(header) and cells[0].isdecimal() for cells in body):
        column += 1
    return [cells[column] for cells in body if column < len(cells) and cells[column]]


def _first_of_each_row(path: Path, rows: list[list[str]], warn: Warn) -> list[str]:
    """The first cell that is neither blank nor a row number. Text beside it is reported."""
    rows = [list(filter(None, cells)) for cells in rows]
    if all(len(cells) > 1 for cells in rows) and words.are_positions([cells[0] for cells in rows]):
        rows = [cells[1:] for cells in rows]
    beside = (cell for cells in rows for cell in cells[1:])
    unread = [cell for cell in beside if not words.NUMBER.fullmatch(cell)]
    if unread:
        warn(f"{path}: only the first gene of each line was read, and not {examples(unread)}.")
    return [cells[0] for cells in rows]
