"""Check a download, and unpack it if it is an archive. Its content tells, since a URL often has no name."""

import os
import shutil
import tarfile
import zipfile
import zlib
from codecs import BOM_UTF8
from pathlib import Path, PurePosixPath
from typing import IO

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.compression import is_workbook
from anchorrep.read.files import is_tar, open_bytes

_CHUNK = 2**20
_ZIP_START = b"PK\x03\x04"


def unpack(path: Path, folder: Path) -> Path | None:
    """Unpack an archive into `folder`, and return the folder at or below it that holds the files.

    None is returned if `path` is sound but no archive. A message calls the file "it".
    """
    start = _checked_start(path)
    if not start:
        raise AnchorrepError("it is empty.")
    if start.removeprefix(BOM_UTF8).lstrip().lower().startswith((b"<!doctype", b"<!--", b"<html", b"<?xml")):
        raise AnchorrepError("it is a web page.")
    try:
        if is_tar(start):
            _untar(path, folder)
        elif start.startswith(_ZIP_START):
            with zipfile.ZipFile(path) as archive:
                if is_workbook(archive):
                    return None
                for entry in archive.infolist():
                    if not entry.is_dir():
                        _extract(archive.open(entry), entry.filename, entry.file_size, folder)
        else:
            return None
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise AnchorrepError(f"it is cut off or damaged ({error}).") from None
    except RuntimeError as error:  # a password, or a kind of compression that zipfile lacks
        raise AnchorrepError(f"it cannot be unzipped here ({error}).") from None
    if not folder.exists():
        raise AnchorrepError("it holds no files.")
    return _without_wrappers(folder)


def _without_wrappers(folder: Path) -> Path:
    """The innermost folder that holds everything. A config should not have to know an archive's own."""
    inside = list(folder.iterdir())
    if len(inside) == 1 and inside[0].is_dir():
        return _without_wrappers(inside[0])
    return folder


def _checked_start(path: Path) -> bytes:
    """The first bytes, decompressed. All are read: tar stops before the compression's own check."""
    with path.open("rb") as file:
        first = file.read(512)
    if first.startswith(_ZIP_START):
        return first  # each file of a zip archive has its own check
    try:
        with open_bytes(path) as content:
            first = content.read(512)
            while content.read(_CHUNK):
                pass
    except AnchorrepError as error:
        raise AnchorrepError(str(error).replace(str(path), "it")) from None
    return first


def _untar(path: Path, folder: Path) -> None:
    with tarfile.open(path) as archive:
        for member in archive:
            if member.isdir():
                continue
            stream = archive.extractfile(member) if member.isfile() else None
            if stream is None:
                raise AnchorrepError(f"it holds {member.name!r}, which is a link or a device.")
            _extract(stream, member.name, member.size, folder)
        # tarfile takes a file that ends between two members for a whole one.
        archive.fileobj.seek(archive.offset)
        if archive.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("it has no end marker")


def _extract(stream: IO[bytes], name: str, size: int, folder: Path) -> None:
    """Write one member of an archive, of `size` bytes, to `name` within `folder`."""
    # Only plain files are ever made, so a name without ".." or a root cannot lead outside.
    with stream:
        relative = PurePosixPath(name.replace("\\", "/"))
        if relative.is_absolute() or ".." in relative.parts or not relative.parts:
            raise AnchorrepError(f"it holds {name!r}, which lies outside its folder.")
        if relative.name.startswith("._") or relative.parts[0] == "__MACOSX":
            return
        path = folder / relative
        path.parent.mkdir(parents=True, exist_ok=True)
        if size > shutil.disk_usage(folder).free:
            raise OSError(f"no space for {name}, of {size:,} bytes")
        with path.open("wb") as file:
            shutil.copyfileobj(stream, file, _CHUNK)
            file.flush()
            os.fsync(file.fileno())
