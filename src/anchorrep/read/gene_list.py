"""A file of gene IDs or symbols."""

import re
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.files import read_lines
from anchorrep.read.formats import file_format
from anchorrep.read.gmt import is_gmt, read_gmt
from anchorrep.read.table import read_table

# R heads a bare vector with x or V1, and pandas with 0.
_HEADERS = words.ID_HEADERS | {"x", "v1", "0", "target", "targets", "predictor", "predictors"}


def read_gene_list(path: Path, warn: Warn) -> list[str]:
    """The column that a header names, or else the first, or every cell if there is one line."""
    if is_gmt(path):
        if len(sets := read_gmt(path)) > 1:
            warn(f"{path} has {len(sets)} gene sets ({examples(sets)}). The genes of all of them were read.")
        return [gene for genes in sets.values() for gene in genes]
    if read := file_format(path).lines:
        lines = read(path, warn) if read is not read_lines else read_lines(path)  # lists often end unbroken
    else:
        table = read_table(path, warn)
        lines = table.column(table.id_column)
    rows = [_cells(line.split(" #")[0]) for line in lines if not line.lstrip().startswith("#")]
    rows = [row for row in rows if any(row)]
    if header := _find_header(rows):
        row, column = header
        # R leaves out the header above its row names.
        column += all(len(cells) > len(rows[row]) and cells[0].isdecimal() for cells in rows[row + 1 :])
        genes = [cells[column] for cells in rows[row + 1 :] if column < len(cells) and cells[column]]
    elif len(rows) == 1:
        genes = [name for cell in rows[0] for name in cell.split()]
    else:
        rows = [[cell for cell in cells if cell] for cells in rows]
        if all(len(cells) > 1 for cells in rows) and words.are_positions([cells[0] for cells in rows]):
            rows = [cells[1:] for cells in rows]
        genes = [cells[0] for cells in rows]
        if unread := [cell for cells in rows for cell in cells[1:] if not words.NUMBER.fullmatch(cell)]:
            warn(f"{path}: only the first gene of each line was read, and not {examples(unread)}.")
    if not genes:
        raise AnchorrepError(f"{path} lists no genes. Put an ID or a symbol on each line.")
    return genes


def _cells(line: str) -> list[str]:
    whole = re.search(r"[\t,;]", line) or words.word(line) in _HEADERS
    return [cell.strip("\"' ") for cell in (re.split(r"[\t,;]", line) if whole else line.split())]


def _find_header(rows: list[list[str]]) -> tuple[int, int] | None:
    """The row and column of the name that heads the genes. A title may stand above it."""
    for i, row in enumerate(rows[:5]):
        below = rows[i + 1] if i + 1 < len(rows) else row
        if any(row[len(below) :]):
            continue
        found = [j for j, cell in enumerate(row) if words.word(cell) in _HEADERS]
        # Further right, a 0 or the word target is more likely a value than a name.
        named = [j for j in found if words.word(row[j]) in words.GENE_AXIS - {"description"}]
        first = [j for j in found if not any(row[:j]) and not (row[j] == "0" and any(row[j + 1 :]))]
        if columns := named or first:
            return i, columns[0]
    return None
