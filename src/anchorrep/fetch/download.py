"""Fetch the config's downloads. A download counts as there only when it is whole."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from urllib.parse import unquote, urlsplit

from anchorrep.config import Config, Download
from anchorrep.fetch.folder import input_paths, install_folder, is_present
from anchorrep.fetch.transfer import Partial, transfer
from anchorrep.fetch.unpack import DiskFault, unpack
from anchorrep.helpers.checksums import sha256
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say


def missing_downloads(config: Config) -> list[Download]:
    """The config's downloads that are not there yet."""
    inputs = input_paths(config)
    return [download for download in config.downloads if not is_present(download, config.downloads, inputs)]


def fetch_downloads(config: Config) -> None:
    for download in missing_downloads(config):
        fetch(download, config.downloads)


def _target(download: Download) -> Path:
    """The download's `to`, with a name of its own even if it is written as a dot."""
    target = Path(download.to)
    return target.resolve() if target.name in ("", "..") else target


def fetch(download: Download, among: Sequence[Download] = ()) -> None:
    """Make `to` from a copy of the file that lies beside or in it, or else from the first URL that gives it.

    `among` are all downloads of the config.
    """
    target = _target(download)

    def is_fetched() -> bool:
        return is_present(download, among, inputs=[])

    if is_fetched():
        return
    copies = _own_copies(download, among)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with _exclusive_partial(target) as partial:
            if is_fetched():  # another run got there first
                return
            copy = next(filter(Path.is_file, copies), None)
            if copy:
                say(f"using {copy} for {target}")
                _from_copy(download, copy)
            else:
                _from_urls(download, partial, copies)
            partial.remove()
    except (OSError, DiskFault) as error:
        if not is_fetched():
            reason = getattr(error, "strerror", None) or error
            raise AnchorrepError(f"cannot write {target}: {reason}.") from None


@contextmanager
def _exclusive_partial(target: Path) -> Iterator[Partial]:
    """Wait for any other run that is fetching `target`, and take over what the last one left."""
    import fcntl

    path = target.with_name(f".{target.name}.part")
    is_private = False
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
                is_private = True
            partial = Partial(path)
            try:
                yield partial
            finally:
                with suppress(OSError):
                    if is_private or not partial.can_resume:
                        partial.remove()
            return


def _possible_copies(download: Download) -> list[Path]:
    """Where a user may have put the file: beside or in `to`, as a browser or wget names it."""
    target = _target(download)
    copies = []
    for url in download.urls:
        quoted = urlsplit(url).path
        for path in (unquote(quoted), quoted):
            name = PurePosixPath(path).name or f"{target.name}.download"
            copies += [target.parent / name, target / name]
    return copies


def _own_copies(download: Download, among: Sequence[Download]) -> list[Path]:
    """The possible copies of a download, but for those that may belong to another file of the same name."""
    taken = set()
    for other in among:
        if not set(other.urls) & set(download.urls):
            taken |= {path.resolve() for path in [Path(other.to), *_possible_copies(other)]}
    return [path for path in _possible_copies(download) if path.resolve() not in taken]


def _from_copy(download: Download, copy: Path) -> None:
    try:
        _install(download, copy)
    except AnchorrepError as error:
        raise AnchorrepError(f"cannot use {copy}: {error} Replace it, or delete it to download.") from None


def _from_urls(download: Download, partial: Partial, copies: list[Path]) -> None:
    """Try each URL in turn. If all fail, the message says where to put the file by hand."""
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
    again = "Try again, or correct the url."
    if partial.can_resume:
        again = f"The same command carries on after the {partial.size:,} bytes that came."
    source = f" ({download.source})" if download.source else ""
    by_hand = f"put it at {copies[0]}, just as it comes" if copies else f"put it, unpacked, at {download.to}"
    remedy = f"{again} Or download the file yourself{source}, and {by_hand}."
    raise AnchorrepError("\n".join([f"cannot download {download.to}.", *faults, remedy]))


def _install(download: Download, path: Path) -> None:
    """Check the whole file at `path`, and then put it, or what it unpacks to, at the download's `to`."""
    if download.sha256:
        found = sha256(path)
        if found != download.sha256.lower():
            raise AnchorrepError(f"it has the SHA-256 {found}, and the config's sha256 is {download.sha256}.")
    target = _target(download)
    with TemporaryDirectory(".partial", f".{target.name}.", target.parent) as scratch:
        made = Path(scratch, "made")
        folder = unpack(path, made)
        if folder:
            install_folder(download, folder, target)
        elif target.is_dir():
            raise AnchorrepError(f"it is no archive, but {target} is a folder. Let `to` name the file.")
        else:
            shutil.copyfile(path, made)
            made.replace(target)
