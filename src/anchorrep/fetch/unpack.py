"""Check a download, and unpack it if it is an archive. Its content tells, since a URL often has no name."""

import errno
import os
import shutil
import tarfile
import zipfile
import zlib
from codecs import BOM_UTF8
from pathlib import Path, PurePosixPath
from typing import IO, Any

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import limits
from anchorrep.read.compression import check_zip_sizes, is_workbook
from anchorrep.read.files import is_tar, open_bytes, read_chunks

_ZIP_START = b"PK\x03\x04"
_WEB_PAGE_STARTS = (b"<!doctype", b"<!--", b"<html", b"<?xml")


class DiskFault(Exception):
    """A sound archive could not be written, so there is no use in downloading it again."""


def unpack(path: Path, folder: Path) -> Path | None:
    """Unpack an archive into `folder`, and return the folder at or below it that holds the files.

    None is returned if `path` is sound but no archive. A message calls the file "it".
    """
    with path.open("rb") as file:
        is_zip = file.read(len(_ZIP_START)) == _ZIP_START
    try:
        is_archive = _unzip(path, folder) if is_zip else _check_or_untar(path, folder)
    except AnchorrepError as error:
        raise AnchorrepError(str(error).replace(f"{path}: ", "it has ").replace(str(path), "it")) from None
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise AnchorrepError(f"it is cut off or damaged ({error}).") from None
    except RuntimeError as error:  # a password, or a kind of compression that zipfile lacks
        raise AnchorrepError(f"it cannot be unzipped here ({error}).") from None
    if not is_archive:
        return None
    if not folder.exists():
        raise AnchorrepError("it holds no files.")
    for made in filter(Path.is_file, folder.rglob("*")):
        with made.open("rb+") as written:
            os.fsync(written.fileno())
    return _without_wrappers(folder)


def _without_wrappers(folder: Path) -> Path:
    """The innermost folder that holds everything. A config should not have to know an archive's own."""
    inside = list(folder.iterdir())
    if len(inside) == 1 and inside[0].is_dir():
        return _without_wrappers(inside[0])
    return folder


def _unzip(path: Path, folder: Path) -> bool:
    """Unpack a zip file, and say whether it was an archive. A workbook is none."""
    with zipfile.ZipFile(path) as archive:
        if is_workbook(archive):
            return False
        check_zip_sizes(path, archive)
        for entry in archive.infolist():
            if not entry.is_dir():
                _extract(archive.open(entry), entry.filename, entry.file_size, folder)
    return True


def _check_or_untar(path: Path, folder: Path) -> bool:
    """Read a file of any compression to its end, and say whether it was a tar archive, which is unpacked."""
    with open_bytes(path) as content:
        start = content.read(512)
    if not start:
        raise AnchorrepError("it is empty.")
    if start.removeprefix(BOM_UTF8).lstrip().lower().startswith(_WEB_PAGE_STARTS):
        raise AnchorrepError("it is a web page.")
    with open_bytes(path) as content:
        if is_tar(start):
            _untar(path, content, folder)
        for _ in read_chunks(content):  # the compression's own check comes last
            pass
    return is_tar(start)


def _untar(path: Path, content: Any, folder: Path) -> None:
    """Unpack a tar stream into `folder`. Links, devices and an archive that is cut off are refused."""
    n_bytes = 0
    with tarfile.open(fileobj=content, mode="r|", bufsize=2**16) as archive:
        for number, member in enumerate(archive, 1):
            n_bytes += member.size
            limits.check_expansion(path, n_bytes)
            if number > limits.ARCHIVE_FILES:
                limits.refuse(path, "files", limits.ARCHIVE_FILES)
            if member.isdir():
                continue
            stream = archive.extractfile(member) if member.isfile() else None
            if stream is None:
                raise AnchorrepError(f"it holds {member.name!r}, which is a link or a device.")
            _extract(stream, member.name, member.size, folder)
        # tarfile takes a cut between two members, or a damaged header, for the end. The true end is blocks
        # of zeros, of which it has read the first.
        has_read_a_block = archive.fileobj.tell() == archive.offset + tarfile.BLOCKSIZE
        if not has_read_a_block or any(archive.fileobj.read(tarfile.BLOCKSIZE)):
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
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if size > shutil.disk_usage(folder).free:
                raise OSError(errno.ENOSPC, f"no space for its {size:,} bytes")
            with path.open("wb") as file:
                file.writelines(read_chunks(stream))
        except OSError as error:
            if error.errno is None:  # a fault of the compressed data
                raise
            raise DiskFault(f"{name}: {error.strerror}") from None
