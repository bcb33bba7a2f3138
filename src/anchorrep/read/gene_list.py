"""A file of gene IDs or symbols."""

import re
from pathlib import Path

from anchorrep.errors import AnchorrepError
from anchorrep.read import words
from anchorrep.read.files import Format, Warn, file_format, read_lines
from anchorrep.read.table import read_table


def read_gene_list(path: Path, warn: Warn) -> list[str]:
    """The first cell of each line, or every cell if there is one line. A header is optional."""
    kind = file_format(path)
    if kind is Format.TEXT:
        lines = read_lines(path)
    elif kind is Format.XLSX:
        from anchorrep.read.xlsx import sheet_lines

        lines = iter(sheet_lines(path, warn))
    else:
        lines = iter(read_table(path, warn).column(0))
    rows = [
        [cell.strip("\"' ") for cell in re.split(r"[\t,;]", line.split(" #")[0])]
        for line in lines
        if not line.lstrip().startswith("#")
    ]
    rows = [cells for row in rows if (cells := [cell for cell in row if cell])]
    # R heads a bare vector with x, and numbers its rows.
    headers = [i for i, row in enumerate(rows[:5]) if words.word(row[0]) in words.ID_HEADERS | _HEADERS]
    if headers:
        header, rows = rows[headers[0]], rows[headers[0] + 1 :]
        rows = [row[0].replace('"', " ").split() if len(row) == 1 else row for row in rows]
        rows = [row[1:] if len(row) > len(header) and row[0].isdecimal() else row for row in rows]
    elif len(rows) == 1:
        rows = [[name] for cell in rows[0] for name in cell.split()]
    if not rows:
        raise AnchorrepError(f"{path} lists no genes. Put an ID or a symbol on each line.")
    return [row[0] for row in rows]


_HEADERS = {"x", "target", "targets", "predictor", "predictors"}
