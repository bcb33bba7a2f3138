"""A file's content, whatever it is packed in."""

import io
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from isal import igzip, isal_zlib

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.read import limits

Unpack = Callable[[io.BufferedReader], Any]  # from a packed file to a binary stream of its content

_BUFFER_BYTES = 2**16
_LARGEST_READ = 2**20
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
# Folders, and the hidden files that macOS adds to each archive that it makes.
_NOT_CONTENT = re.compile(r"/$|(^|/)(\.[^/.]|__MACOSX)")


class _Metered(io.RawIOBase):
    """The `content` of a packed `file`, which is refused once it has expanded beyond the limit."""

    def __init__(self, path: Path, file: io.BufferedReader, content: Any) -> None:
        self._path = path
        self._file = file
        self._content = content
        self._n_bytes = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._content.read(min(len(buffer), _LARGEST_READ))
        self._n_bytes += len(data)
        if self._n_bytes > limits.FREE_BYTES:
            limits.check_expansion(self._path, self._n_bytes, self._file.tell())
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def unpacked(path: Path) -> Iterator[Any]:
    """The file's content as a binary stream. Damage that is met while reading it becomes a message."""
    try:
        with path.open("rb") as file:
            unpack = find_unpacker(file.peek(16))
            content = unpack(file) if unpack else file
            if content is not file:
                content = io.BufferedReader(_Metered(path, file, content), _BUFFER_BYTES)
            yield content
    except EOFError:
        raise AnchorrepError(
            f"{path} is cut off: its data end early, at byte {path.stat().st_size:,}. "
            "Download or copy it again."
        ) from None
    except _errors_of_damage() as error:
        reason = getattr(error, "strerror", None)
        if reason:
            raise AnchorrepError(f"cannot read {path}: {reason}.") from None
        raise AnchorrepError(f"{path} is damaged or cut off ({error}). Download or copy it again.") from None


def find_unpacker(start: bytes) -> Unpack | None:
    """The function that unpacks a file with these first bytes, or None if it is not packed."""
    for signature, unpack in _UNPACKERS.items():
        if re.match(signature, start):
            return unpack
    return None


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether a zip archive is an xlsx file, which is a format of its own."""
    return "[Content_Types].xml" in archive.namelist()


def check_zip_sizes(path: Path, archive: zipfile.ZipFile) -> None:
    """Refuse a zip archive that declares too many files or bytes. Python reads no more than it declares."""
    entries = archive.infolist()
    if len(entries) > limits.ARCHIVE_FILES:
        limits.refuse(path, "files", limits.ARCHIVE_FILES)
    limits.check_expansion(path, sum(entry.file_size for entry in entries))


def _errors_of_damage() -> tuple[Any, ...]:
    """What the decompressors raise. That of xz is only there once a file has needed it."""
    xz_error = getattr(sys.modules.get("lzma"), "LZMAError", OSError)
    return OSError, isal_zlib.error, zlib.error, zipfile.BadZipFile, xz_error


def _gzip(file: io.BufferedReader) -> Any:
    # A bgzip file cut between two blocks is still valid gzip. Only its end marker tells.
    is_bgzip = file.peek(16)[12:14] == b"BC"
    if is_bgzip:
        size = file.seek(0, io.SEEK_END)
        file.seek(max(0, size - len(_BGZF_END)))
        if file.read() != _BGZF_END:
            raise EOFError
        file.seek(0)
    return igzip.GzipFile(fileobj=file)


def _by_module(name: str, file: io.BufferedReader) -> Any:
    """Unpack with a standard module. It is imported late, since a Python built by hand may lack it."""
    try:
        return import_module(name).open(file)
    except ImportError:
        raise AnchorrepError(f"{file.name} needs {name}, which this Python lacks. Unpack it.") from None


def _zstd(file: io.BufferedReader) -> Any:
    import pyarrow as pa

    return pa.CompressedInputStream(file, "zstd")


def _zip(file: io.BufferedReader) -> Any:
    """The one file of a zip archive."""
    archive = zipfile.ZipFile(file)
    if is_workbook(archive):
        file.seek(0)
        return file
    names = [name for name in archive.namelist() if not _NOT_CONTENT.search(name)]
    if "mimetype" in names:
        raise AnchorrepError(f"{file.name} is an OpenDocument file. Save it as xlsx.")
    if len(names) != 1:
        raise AnchorrepError(
            f"{file.name} is a zip archive of {len(names)} files ({examples(names)}). "
            "Unpack it, and give the files in it."
        )
    try:
        return archive.open(names[0])
    except RuntimeError as error:  # a password, or a rare method of compression
        raise AnchorrepError(f"cannot read {file.name} ({error}). Unpack it first.") from None


# By a pattern for the file's first bytes.
_UNPACKERS: dict[bytes, Unpack] = {
    rb"\x1f\x8b": _gzip,
    rb"BZh\d(1AY&SY|\x17rE8P)": partial(_by_module, "bz2"),
    rb"\xfd7zXZ\x00": partial(_by_module, "lzma"),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _zstd,
    rb"PK\x03\x04": _zip,
}
