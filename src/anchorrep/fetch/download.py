"""Fetch the config's downloads. A download's `to` appears only when it is whole."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from urllib.parse import unquote, urlsplit

from anchorrep.config import Config, Download
from anchorrep.fetch.transfer import Partial, transfer
from anchorrep.fetch.unpack import unpack
from anchorrep.helpers.checksums import sha256
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say


def missing_downloads(config: Config) -> list[Download]:
    return [download for download in config.downloads if not _present(Path(download.to))]


def _present(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else path.exists()


def fetch_downloads(config: Config) -> None:
    for download in missing_downloads(config):
        fetch(download, config.downloads)


def fetch(download: Download, among: Sequence[Download] = ()) -> None:
    """Make `to` from a copy of the file that lies beside it, or else from the first URL that gives it."""
    target = Path(download.to)
    if _present(target):
        return
    # A file of that name may be another download's, unless that is the same file.
    rivals = [other for other in among if not set(other.urls) & set(download.urls)]
    claimed = {path.resolve() for other in rivals for path in (Path(other.to), *_copies(other))}
    copies = [path for path in _copies(download) if path.resolve() not in claimed]
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with _turn(target) as partial:
            if _present(target):  # another run got there first
                return
            if copy := next(filter(Path.is_file, copies), None):
                say(f"using {copy} for {target}")
                _from_copy(download, copy)
            else:
                _from_urls(download, partial, copies)
            partial.remove()
    except OSError as error:
        if not _present(target):
            raise AnchorrepError(f"cannot write {target}: {error.strerror or error}.") from None


@contextmanager
def _turn(target: Path) -> Iterator[Partial]:
    """Wait for any other run that is fetching `target`, and take over what the last one left."""
    import fcntl

    path = target.with_name(f".{target.name}.part")
    while True:
        with path.open("ab") as held:
            try:
                fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say(f"waiting for another run to download {target}")
                fcntl.flock(held, fcntl.LOCK_EX)
                continue  # it may have removed the file that we hold
            except OSError:
                # This file system has no locks, so nothing can be shared with other runs.
                path.unlink(missing_ok=True)
                path = path.with_name(f".{target.name}.{os.getpid()}.part")
                path.touch()
            partial = Partial(path)
            try:
                yield partial
            finally:
                with suppress(OSError):
                    if not partial.lasts or path.name != Path(held.name).name:
                        partial.remove()
            return


def _copies(download: Download) -> list[Path]:
    """Where a user may have put the file: beside `to`, under the name that a browser or wget gives it."""
    target = Path(download.to)
    paths = [spell(urlsplit(url).path) for url in download.urls for spell in (unquote, str)]
    return [target.parent / (PurePosixPath(path).name or f"{target.name}.download") for path in paths]


def _from_copy(download: Download, copy: Path) -> None:
    try:
        _install(download, copy)
    except AnchorrepError as error:
        raise AnchorrepError(f"cannot use {copy}: {error} Replace it, or delete it to download.") from None


def _from_urls(download: Download, partial: Partial, copies: list[Path]) -> None:
    faults = []
    for url in download.urls:
        try:
            transfer(url, partial)
            try:
                _install(download, partial.path)
            except AnchorrepError:
                partial.restart()
                raise
        except AnchorrepError as error:
            faults.append(f"  {url}: {error}")
        else:
            return
    again = f"The same command carries on after the {partial.size:,} bytes that came. " * partial.lasts
    where = f" ({download.source})" if download.source else ""
    raise AnchorrepError(
        "\n".join([f"cannot download {download.to}.", *faults])
        + f"\n{again or 'Try again, or correct the url. '}Or download the file yourself{where}, "
        + (
            f"and put it at {copies[0]}, just as it comes."
            if copies
            else f"and put it, unpacked, at {download.to}."
        )
    )


def _install(download: Download, path: Path) -> None:
    if download.sha256 and (found := sha256(path)) != download.sha256.lower():
        raise AnchorrepError(f"it has the SHA-256 {found}, and the config's sha256 is {download.sha256}.")
    target = Path(download.to)
    with TemporaryDirectory(".partial", f".{target.name}.", target.parent) as scratch:
        made = Path(scratch, "made")
        (unpack(path, made) or shutil.copyfile(path, made)).replace(target)
