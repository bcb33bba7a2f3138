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
from anchorrep.read.delimited import Delimited
from anchorrep.read.files import open_seekable, plain


def sheet_grid(path: Path, warn: Warn) -> Delimited:
    lines = sheet_lines(path, warn)
    return Delimited(path, warn, lambda: iter(lines), "row")


def sheet_lines(path: Path, warn: Warn) -> list[str]:
    """The lines of the first visible sheet that holds a table."""
    with open_seekable(path) as content, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
        try:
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


def _holds_table(sheet: Any) -> bool:
    rows = sheet.iter_rows(max_row=50, values_only=True)
    return sum(sum(value is not None for value in row) > 1 for row in rows) > 1


def _lines(path: Path, sheet: Any) -> list[str]:
    rows, size = [], 0
    for row in sheet.iter_rows():
        size += len(row)
        if size > limits.TABLE_CELLS:
            limits.refuse(path, "cells", limits.TABLE_CELLS)
        rows.append(("\t".join(map(_text, row)), max(len(row), 1)))
    width = max((length for _, length in rows), default=0)
    return [line + "\t" * (width - length) for line, length in rows]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if type(value) is int and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))
    text = " ".join(plain(str(value)).replace("\t", " ").splitlines())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
