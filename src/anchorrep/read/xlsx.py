"""An Excel workbook as tab-separated lines, which then go the way of any text."""

import datetime
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any

import openpyxl

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.compression import check_zip_sizes
from anchorrep.read.delimited import Delimited
from anchorrep.read.files import open_seekable, plain


def sheet_grid(path: Path, warn: Warn) -> Delimited:
    """The first visible sheet that holds a table."""
    lines = sheet_lines(path, warn)
    return Delimited(path, warn, lambda: iter(lines), "row")


def sheet_lines(path: Path, warn: Warn) -> list[str]:
    """The lines of the first visible sheet that holds a table."""
    with open_seekable(path) as content, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
        try:
            _check_size(path, zipfile.ZipFile(content))
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs declare a wrong size
            tables = [sheet for sheet in sheets if _holds_table(sheet)] or sheets
            if len(tables) > 1:
                warn(f"{path} has {len(tables)} sheets with tables. Only {tables[0].title!r} was read.")
            return _lines(path, tables[0]) if tables else []
        except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, SyntaxError, OSError, EOFError):
            raise AnchorrepError(f"{path} is not a whole xlsx workbook. Save or copy it again.") from None


def _check_size(path: Path, archive: zipfile.ZipFile) -> None:
    """Refuse a workbook by the sizes that it declares, since reading up to a limit would take an hour."""
    check_zip_sizes(path, archive)
    if sum(entry.file_size for entry in archive.infolist()) > limits.HELD_BYTES:
        limits.refuse(path, "bytes once unpacked", limits.HELD_BYTES, "Save the sheet as text.")


def _holds_table(sheet: Any) -> bool:
    """Whether two of the sheet's first rows have several cells, unlike those of a cover sheet."""
    rows = sheet.iter_rows(max_row=50, values_only=True)
    widths = [sum(value is not None for value in row) for row in rows]
    return sum(width > 1 for width in widths) > 1


def _lines(path: Path, sheet: Any) -> list[str]:
    """A line for each row, all with as many cells as the widest."""
    lines, widths = [], []
    n_stored = path.stat().st_size
    widest = n_characters = 0
    for row in sheet.iter_rows():
        lines.append("\t".join(map(_text, row)))
        widths.append(max(len(row), 1))
        widest = max(widest, len(row))
        n_characters += len(lines[-1])
        if len(lines) > limits.TABLE_ROWS:
            limits.refuse(path, "rows", limits.TABLE_ROWS)
        if len(lines) * widest > limits.SHEET_CELLS:
            limits.refuse(path, "cells", limits.SHEET_CELLS)
        limits.check_expansion(path, n_characters, n_stored)  # a text is stored once for all its cells
    return [line + "\t" * (widest - width) for line, width in zip(lines, widths, strict=True)]


def _text(cell: Any) -> str:
    """A cell as a line of text would have it. An ID such as 007 keeps the zeros that Excel shows."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if type(value) is int and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))
    text = " ".join(plain(str(value)).replace("\t", " ").splitlines())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
