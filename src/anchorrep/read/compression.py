"""A file's content, whatever it is packed in."""

import io
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from isal import igzip, isal_zlib

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples

_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")


def _gzip(file: io.BufferedReader) -> Any:
    # A bgzip file cut between two blocks is still valid gzip. Only its end marker tells.
    if file.peek(16)[12:14] == b"BC":
        file.seek(max(0, file.seek(0, io.SEEK_END) - len(_BGZF_END)))
        if file.read() != _BGZF_END:
            raise EOFError
        file.seek(0)
    return igzip.GzipFile(fileobj=file)


def _standard(name: str) -> Callable[[io.BufferedReader], Any]:
    """Imported when needed, since a Python built by hand may lack the module."""

    def unpack(file: io.BufferedReader) -> Any:
        try:
            return import_module(name).open(file)
        except ImportError:
            raise AnchorrepError(f"{file.name} needs {name}, which this Python lacks. Unpack it.") from None

    return unpack


def _damage() -> tuple[Any, ...]:
    of_xz = getattr(sys.modules.get("lzma"), "LZMAError", OSError)
    return OSError, isal_zlib.error, zlib.error, zipfile.BadZipFile, of_xz


def _zstd(file: io.BufferedReader) -> Any:
    import pyarrow as pa

    return pa.CompressedInputStream(file, "zstd")


def _zip(file: io.BufferedReader) -> Any:
    archive = zipfile.ZipFile(file)
    if "[Content_Types].xml" in archive.namelist():  # a workbook, which is a format of its own
        file.seek(0)
        return file
    # macOS adds hidden files to each archive that it makes.
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.[^/.]|__MACOSX)", name)]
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


_OPENERS: dict[bytes, Callable[[io.BufferedReader], Any]] = {
    rb"\x1f\x8b": _gzip,
    rb"BZh\d(1AY&SY|\x17rE8P)": _standard("bz2"),
    rb"\xfd7zXZ\x00": _standard("lzma"),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": _zstd,
    rb"PK\x03\x04": _zip,
}


def opener(start: bytes) -> Callable[[io.BufferedReader], Any] | None:
    """What unpacks content that starts so, if it is packed."""
    return next((function for magic, function in _OPENERS.items() if re.match(magic, start)), None)


@contextmanager
def unpacked(path: Path) -> Iterator[Any]:
    try:
        with path.open("rb") as file:
            unpack = opener(file.peek(16))
            yield unpack(file) if unpack else file
    except EOFError:
        raise AnchorrepError(
            f"{path} is cut off: its compressed data end early, at byte {path.stat().st_size:,}. "
            "Download or copy it again."
        ) from None
    except _damage() as error:
        if reason := getattr(error, "strerror", None):
            raise AnchorrepError(f"cannot read {path}: {reason}.") from None
        raise AnchorrepError(f"{path} is damaged or cut off ({error}). Download or copy it again.") from None
