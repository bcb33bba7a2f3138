"""Open a file whatever its compression and encoding."""

import codecs
import io
import os
import re
import tempfile
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.compression import find_unpacker, unpacked

# By their first bytes, the files that get advice in place of a reader.
_UNSUPPORTED = {
    (b"\xd0\xcf\x11\xe0",): "an old or locked Excel workbook. Save it as xlsx, without a password",
    (b"7z\xbc\xaf", b"Rar!\x1a"): "a 7z or RAR archive. Unpack it",
    (b"FEA1",): "in the first version of Feather. Save it again with Arrow 0.17 or later",
    (b"%%MatrixMarket",): "a Matrix Market file, which has no IDs. Save it with them as .h5ad",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file itself with git lfs pull",
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): "a web page, not a table. Download it again",
}
_LARGEST_COPY_IN_MEMORY = 250_000_000  # bytes; a larger one goes to TMPDIR
_CHUNK_CHARACTERS = 2**17
_END_OF_FILE = "\x1a"  # which old Windows programs write
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# What word processors and spreadsheets put in place of plain characters.
_PLAIN = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2212": "-", "\u200b": None, "\ufeff": None})


def require_file(path: Path, role: str = "") -> Path:
    """`path`, if it is a file. `role` says in the message what it is for, such as its config key."""
    if os.path.isfile(path):
        return path
    message = f"{path} is not a file." if os.path.exists(path) else f"{path} does not exist."
    if role:
        message = f"{role}: {message}"
    if not path.is_absolute():
        message += f" Relative paths start at the working directory, {Path.cwd()}."
    raise AnchorrepError(message)


def open_bytes(path: Path) -> AbstractContextManager[Any]:
    """The file's content as a binary stream, decompressed."""
    return unpacked(require_file(path))


def is_packed(path: Path) -> bool:
    """Whether the file must be decompressed to be read."""
    with open_bytes(path) as content:
        return not content.seekable()


def first_bytes(path: Path) -> bytes:
    """The first 512 bytes of the content. A file that no reader could take is refused."""
    with open_bytes(path) as content:
        start = content.read(512)
    if not start:
        raise AnchorrepError(f"{path} is empty. Download or export it again.")
    if is_tar(start):
        raise AnchorrepError(f"{path} is a tar archive. Unpack it, and give the files in it.")
    if find_unpacker(start) and not start.startswith(b"PK"):
        raise AnchorrepError(f"{path} is compressed twice. Decompress it once.")
    for signatures, what in _UNSUPPORTED.items():
        if start.startswith(signatures):
            raise AnchorrepError(f"{path} is {what}.")
    return start


def is_tar(start: bytes) -> bool:
    """Whether content with these first bytes is a tar archive."""
    return start[257:262] == b"ustar"


@contextmanager
def open_seekable(path: Path) -> Iterator[Any]:
    """The decompressed content, for the formats that are not read from start to end."""
    with open_bytes(path) as content:
        if content.seekable():
            yield content
            return
        with tempfile.SpooledTemporaryFile(_LARGEST_COPY_IN_MEMORY) as copy:
            for chunk in read_chunks(content):
                copy.write(chunk)
                if copy.tell() > limits.HELD_BYTES:
                    limits.refuse(path, "bytes once unpacked", limits.HELD_BYTES, "Decompress it first.")
            copy.seek(0)
            yield copy


def read_chunks(content: Any) -> Iterator[bytes]:
    """The rest of a binary stream, a megabyte at a time."""
    return iter(partial(content.read, 2**20), b"")


def has_bytes(path: Path, marks: Sequence[bytes]) -> bool:
    """Whether any of the marks occurs in the file's content."""
    overlap = max(map(len, marks))
    window = b""
    with open_bytes(path) as content:
        for chunk in read_chunks(content):
            window = window[-overlap:] + chunk
            if any(mark in window for mark in marks):
                return True
    return False


def _encoding(start: bytes) -> str:
    """The encoding of text with these first bytes."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a byte-order mark, UTF-16 shows by the zero that it puts beside each ASCII character.
    even_zeros, odd_zeros = start[0::2].count(0), start[1::2].count(0)
    if even_zeros > len(start) / 4 and not odd_zeros:
        return "utf-16-be"
    if odd_zeros > len(start) / 4 and not even_zeros:
        return "utf-16-le"
    return "utf-8"


def plain(text: str) -> str:
    """One spelling for text that looks the same."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_PLAIN)


def read_lines(path: Path, warn: Warn | None = None, most: limits.TextSize | None = None) -> Iterator[str]:
    """Each line without its ending. Bytes that are not valid UTF-8 are read as Windows-1252.

    A file larger than `most` is refused. Without that, the caller must set its own limits.
    """
    has_warned = False
    n_characters = 0
    for first_number, text in _chunks(path):
        n_characters += len(text)
        if most and n_characters > most.characters:
            limits.refuse(path, "characters", most.characters)
        if most and first_number - 1 + text.count("\n") > most.lines:
            limits.refuse(path, "lines", most.lines)
        is_ended = text.endswith(("\n", _END_OF_FILE))
        # A single line is no table, and is mostly typed without an ending.
        if warn and not is_ended and text.strip() and first_number > 1:
            warn(f"{path} has no line break after its last row. Check that it is not cut off.")
        lines = text.removesuffix("\n").split("\n")
        if text.isascii() and _END_OF_FILE not in text:
            yield from lines
            continue
        for number, line in enumerate(lines, first_number):
            line, n_guesses = _NOT_UTF8.subn(_as_windows_1252, line)
            if n_guesses and warn and not has_warned:
                has_warned = True
                warn(
                    f"{path}, line {number} is not UTF-8, and was read as Windows-1252. "
                    "If names look garbled, save the file as UTF-8."
                )
            yield plain(line).rstrip(_END_OF_FILE)


def _chunks(path: Path) -> Iterator[tuple[int, str]]:
    """The text in chunks of whole lines, each with the number of its first line.

    If the last line has no ending, it is a chunk of its own.
    """
    with open_bytes(path) as content:
        encoding = _encoding(content.read(256))
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    number = 1
    with open_bytes(path) as content, io.TextIOWrapper(content, encoding, errors) as stream:
        while True:
            try:
                text = stream.read(_CHUNK_CHARACTERS) + stream.readline(limits.LINE_LENGTH + 1)
            except UnicodeError:
                raise _not_text(path, number) from None
            if not text:
                return
            if "\0" in text:
                raise _not_text(path, number + text.count("\n", 0, text.index("\0")))
            if len(text) > limits.LINE_LENGTH:
                _check_line_lengths(path, number, text)
            ended, ending, unended = text.rpartition("\n")
            if ending:
                yield number, ended + ending if unended else text
                number += text.count("\n")
            if unended:
                yield number, unended


def _check_line_lengths(path: Path, first_number: int, text: str) -> None:
    for number, line in enumerate(text.split("\n"), first_number):
        if len(line) > limits.LINE_LENGTH:
            limits.refuse(f"{path}, line {number}", "characters", limits.LINE_LENGTH)


def _not_text(path: Path, number: int) -> AnchorrepError:
    return AnchorrepError(f"{path}, line {number}: this is not text, or it is damaged. Export it again.")


def _as_windows_1252(found: re.Match[str]) -> str:
    return found[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")
