"""Fetch the config's downloads. A download's `to` appears only when it is whole."""

import hashlib
import http.client
import os
import shutil
import sys
import tarfile
import tempfile
import urllib.error
import urllib.parse
import urllib.request
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from anchorrep.config import Config, Download
from anchorrep.errors import AnchorrepError
from anchorrep.read.files import open_bytes

_ATTEMPTS = 3
_TIMEOUT_SECONDS = 60
_CHUNK = 2**20


def missing_downloads(config: Config) -> list[Download]:
    return [download for download in config.downloads if not _present(Path(download.to))]


def _present(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else path.exists()


def fetch_downloads(config: Config) -> None:
    for download in missing_downloads(config):
        fetch(download)


def fetch(download: Download) -> None:
    """Make `to` from the URL, or from a copy of that file which lies beside `to`."""
    target = Path(download.to)
    if _present(target):
        return
    name = PurePosixPath(urllib.parse.urlsplit(download.url).path).name
    local = target.parent / name
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(".partial", f".{target.name}.", target.parent) as scratch:
            fetched, origin = Path(scratch, "download"), download.url
            if local.is_file():
                shutil.copyfile(local, fetched)
                origin = str(local)
            else:
                _transfer(download, fetched, f"download it yourself and put it at {local}")
            _verify(download, fetched, origin)
            _unpacked(fetched, Path(scratch, "unpacked"), origin).replace(target)
    except OSError as error:
        if not _present(target):  # or else another run got there first
            raise AnchorrepError(f"cannot write {target}: {error.strerror or error}.") from None


def _transfer(download: Download, path: Path, alternative: str) -> None:
    print(f"downloading {download.url}", file=sys.stderr, flush=True)
    for _ in range(_ATTEMPTS):
        with path.open("wb") as file:
            if (fault := _attempt(download.url, file)) is None:
                return
    raise AnchorrepError(
        f"cannot download {download.url}: {fault}. Nothing was kept. "
        f"Try again, correct the url, or {alternative}."
    )


def _attempt(url: str, file: IO[bytes]) -> str | None:
    """What went wrong with the transfer, if anything. A fault of the disk is raised."""
    from anchorrep.progress import progress

    network = (OSError, http.client.HTTPException, ValueError)
    try:
        response = urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS)
    except urllib.error.HTTPError as error:
        error.close()
        return f"the server answered {error.code} {error.reason}"
    except network as error:
        return str(getattr(error, "reason", error))
    size = response.length
    with response, progress("downloading", -(-(size or 0) // _CHUNK), "MB") as advance:
        while True:
            try:
                chunk = response.read(_CHUNK)
            except network as error:
                return f"the transfer broke after {file.tell():,} bytes ({error})"
            if not chunk:
                break
            file.write(chunk)
            if size:
                advance(1)
    if size is not None and file.tell() != size:
        return f"the transfer broke after {file.tell():,} of {size:,} bytes"
    return None


def _verify(download: Download, path: Path, origin: str) -> None:
    if download.sha256:
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
        if found != download.sha256.lower():
            raise AnchorrepError(
                f"{origin} has the SHA-256 {found}, not {download.sha256}. Fetch it again, or correct sha256."
            )
    # Not every server gives a length, and tar stops reading before gzip's own check.
    try:
        with open_bytes(path) as content:
            while content.read(_CHUNK):
                pass
    except AnchorrepError as error:
        raise AnchorrepError(str(error).replace(str(path), origin)) from None


def _unpacked(path: Path, folder: Path, origin: str) -> Path:
    """A folder of the archive's files, or the file itself if it is no archive."""
    with open_bytes(path) as content:
        start = content.read(512)
    try:
        if start[257:262] == b"ustar":
            _untar(path, folder, origin)
        elif start.startswith(b"PK\x03\x04") and not origin.lower().endswith(".xlsx"):
            with zipfile.ZipFile(path) as archive:
                for entry in archive.infolist():
                    if not entry.is_dir():
                        _extract(archive.open(entry), entry.filename, entry.file_size, folder, origin)
        elif not start or start.lstrip()[:9].lower().startswith((b"<!doctype", b"<html", b"<?xml")):
            raise AnchorrepError(f"{origin} gave {'a web page' if start else 'nothing'}. Correct the url.")
        else:
            return path
    except (tarfile.TarError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise AnchorrepError(f"{origin} is cut off or damaged ({error}). Fetch it again.") from None
    if not folder.exists():
        raise AnchorrepError(f"{origin} holds no files. Correct the url.")
    # Archives wrap their files in a folder whose name a config should not have to know.
    while len(inside := list(folder.iterdir())) == 1 and inside[0].is_dir():
        folder = inside[0]
    return folder


def _untar(path: Path, folder: Path, origin: str) -> None:
    with open_bytes(path) as content, tarfile.open(fileobj=content, mode="r:") as archive:
        for member in archive:
            if member.isdir():
                continue
            if not member.isfile() or (stream := archive.extractfile(member)) is None:
                raise AnchorrepError(
                    f"{origin} holds {member.name!r}, which is a link or a device. Nothing was unpacked."
                )
            _extract(stream, member.name, member.size, folder, origin)
        # tarfile takes a file that ends between two members for a whole one.
        content.seek(archive.offset)
        if content.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("it has no end marker")


def _extract(stream: IO[bytes], name: str, size: int, folder: Path, origin: str) -> None:
    # Only plain files are ever made, so a name without ".." or a root cannot lead outside.
    with stream:
        relative = PurePosixPath(name.replace("\\", "/"))
        if relative.is_absolute() or ".." in relative.parts or not relative.parts:
            raise AnchorrepError(
                f"{origin} holds {name!r}, which lies outside its folder. Nothing was unpacked."
            )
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
