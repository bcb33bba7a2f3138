"""Open a file whatever its compression and encoding."""

import codecs
import io
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.compression import opener, unpacked

_UNSUPPORTED = {
    (b"\xd0\xcf\x11\xe0",): "an old or locked Excel workbook. Save it as xlsx, without a password",
    (b"7z\xbc\xaf", b"Rar!\x1a"): "a 7z or RAR archive. Unpack it",
    (b"FEA1",): "in the first version of Feather. Save it again with Arrow 0.17 or later",
    (b"%%MatrixMarket",): "a Matrix Market file, which has no IDs. Save it with them as .h5ad",
    (b"RDX2\n", b"RDX3\n", b"X\n\0\0\0"): "an R data file. Export it with write.table",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file itself with git lfs pull",
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): "a web page, not a table. Download it again",
}
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# What word processors and spreadsheets put in place of plain characters.
_PLAIN = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2212": "-", "\u200b": None, "\ufeff": None})


def require_file(path: Path, role: str = "") -> Path:
    if os.path.isfile(path):
        return path
    state = "is not a file" if os.path.exists(path) else "does not exist"
    hint = "" if path.is_absolute() else f" Relative paths start at the working directory, {Path.cwd()}."
    raise AnchorrepError(f"{role + ': ' if role else ''}{path} {state}.{hint}")


def open_bytes(path: Path) -> AbstractContextManager[Any]:
    """The file's content as a binary stream, decompressed."""
    return unpacked(require_file(path))


def is_packed(path: Path) -> bool:
    with open_bytes(path) as content:
        return not isinstance(content, io.BufferedReader)


def first_bytes(path: Path) -> bytes:
    with open_bytes(path) as content:
        start = content.read(512)
    if not start:
        raise AnchorrepError(f"{path} is empty. Download or export it again.")
    if start[257:262] == b"ustar":
        raise AnchorrepError(f"{path} is a tar archive. Unpack it, and give the files in it.")
    if opener(start) and not start.startswith(b"PK"):
        raise AnchorrepError(f"{path} is compressed twice. Decompress it once.")
    for signatures, what in _UNSUPPORTED.items():
        if start.startswith(signatures):
            raise AnchorrepError(f"{path} is {what}.")
    return start


@contextmanager
def open_seekable(path: Path) -> Iterator[Any]:
    """The decompressed content, for the formats that are not read from start to end."""
    with open_bytes(path) as content:
        yield content if isinstance(content, io.BufferedReader) else io.BytesIO(content.read())


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for offset, name in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 and not start[1 - offset :: 2].count(0):
            return name
    return "utf-8"


def plain(text: str) -> str:
    """One spelling for text that looks the same."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_PLAIN)


def read_lines(path: Path, warn: Warn | None = None) -> Iterator[str]:
    """Each line without its ending. Bytes that are not valid UTF-8 are read as Windows-1252."""
    with open_bytes(path) as content:
        encoding = _encoding(content.read(256))
    with open_bytes(path) as content:
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        number, warned = 0, False
        try:
            with io.TextIOWrapper(content, encoding, errors) as text:
                while line := text.readline(limits.LINE_LENGTH + 1):
                    number += 1
                    if "\0" in line:
                        raise UnicodeError
                    if len(line) > limits.LINE_LENGTH:
                        limits.refuse(f"{path}, line {number}", "characters", limits.LINE_LENGTH)
                    if not line.isascii():
                        line, guesses = _NOT_UTF8.subn(_legacy, line)
                        if guesses and warn and not warned:
                            warned = True
                            warn(
                                f"{path}, line {number} is not UTF-8, and was read as Windows-1252. "
                                "If names look garbled, save the file as UTF-8."
                            )
                    if warn and not line.endswith(("\n", "\x1a")) and line.strip():
                        warn(f"{path} has no line break after its last row. Check that it is not cut off.")
                    yield plain(line).rstrip("\n\x1a")
        except UnicodeError:
            raise AnchorrepError(
                f"{path}, line {number or 1}: this is not text, or it is damaged. Export it again."
            ) from None


def _legacy(found: re.Match[str]) -> str:
    return found[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")
