"""One run at a time in a results folder.

The lock is a folder with one file, which names its owner. It is put in place by a rename, which is
atomic on network file systems too, and fails while the folder there still holds a file.
"""

import errno
import json
import os
import shutil
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import psutil

from anchorrep.helpers.atomic import remove_partial_files
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.layout import Layout


def _started(pid: int) -> float:
    """Seconds from boot to the process's start. A time of day would move whenever the clock is set."""
    return psutil.Process(pid).create_time() - psutil.boot_time()


def _process_table() -> str:
    """Containers on one host may share its name, but each numbers its own processes."""
    try:
        return os.readlink("/proc/self/ns/pid")
    except OSError:
        return ""


@dataclass(frozen=True)
class Owner:
    """The process that holds a lock. Its time of start tells it from a later one with the same number."""

    host: str
    process_table: str
    pid: int
    started: float
    workdir: str

    @classmethod
    def this_process(cls) -> Self:
        return cls(socket.gethostname(), _process_table(), os.getpid(), _started(os.getpid()), os.getcwd())

    def is_alive(self) -> bool | None:
        """Whether the process that took the lock still runs, or None where that cannot be seen from here."""
        if (self.host, self.process_table) != (socket.gethostname(), _process_table()):
            return None
        try:
            same_process = abs(_started(self.pid) - self.started) < 2
            return same_process and psutil.Process(self.pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            # A system may hide other users' processes, but it does not deny them to signal 0.
            try:
                os.kill(self.pid, 0)
            except OSError as error:
                return None if error.errno == errno.EPERM else False
            return False
        except psutil.AccessDenied:
            return None


def _folder(layout: Layout) -> Path:
    return layout.root / ".lock"


def _owners(layout: Layout) -> Iterator[tuple[Path, Owner | None]]:
    """Each file in the lock with its owner, who is None if the file cannot be read."""
    for path in _folder(layout).glob("*"):
        try:
            yield path, Owner(**json.loads(path.read_bytes()))
        except FileNotFoundError:
            continue
        except (OSError, ValueError, TypeError):
            yield path, None


def _is_ours(owner: Owner | None) -> bool:
    return owner is not None and owner.pid == os.getpid() and owner.is_alive() is True


def _remove_snakemake_locks(layout: Layout, workdir: Path) -> None:
    """Remove its locks on these results alone: other workflows may be running in the same directory."""
    root = layout.root.resolve()
    for path in (workdir / ".snakemake" / "locks").glob("*.lock"):
        with suppress(OSError):
            locked_files = [(workdir / name).resolve() for name in path.read_text().splitlines()]
            if any(file.is_relative_to(root) for file in locked_files):
                path.unlink()


def clear_if_dead(layout: Layout) -> bool:
    """Clear the locks of a run that is known to be dead. Return whether no other run holds these results."""
    free = True
    for path, owner in _owners(layout):
        if owner is not None and owner.is_alive() is False:
            _remove_snakemake_locks(layout, Path(owner.workdir))
            path.unlink(missing_ok=True)
        elif not _is_ours(owner):
            free = False
    return free


def refusal(layout: Layout) -> AnchorrepError:
    """The error that tells who holds the lock, and what the user can do."""
    owner = next((owner for _, owner in _owners(layout)), None)
    if owner is not None and owner.is_alive():
        return AnchorrepError(
            f"{layout.root} is locked: another run is using it (process {owner.pid} on this machine). "
            "Wait for that run or stop it, or choose another `results` folder."
        )
    who = f"process {owner.pid} on {owner.host}" if owner else "an unknown process"
    return AnchorrepError(
        f"{layout.root} is locked by {who}, and whether that still runs cannot be seen from here. "
        "Run the same command on that machine. Or, if you are sure that the process has ended, "
        "run `anchorrep run CONFIG -- --unlock` once."
    )


def break_lock(layout: Layout) -> None:
    """The user vouches that the owner has ended, which is taken on trust unless it is seen to run."""
    for path, owner in _owners(layout):
        if owner is not None and owner.is_alive():
            raise refusal(layout)
        if owner is not None:
            _remove_snakemake_locks(layout, Path(owner.workdir))
        path.unlink(missing_ok=True)
    with suppress(OSError):
        _folder(layout).rmdir()


def _remove_partial_files(layout: Layout) -> None:
    """Remove half-written files, in our own folders alone: another run's results may lie within these."""
    all_fits = layout.fits("")
    all_tissues = layout.tissue("any").parent
    for folder in (all_fits, all_tissues, layout.tables, layout.plots, layout.work):
        remove_partial_files(folder)


@contextmanager
def locked(layout: Layout) -> Iterator[None]:
    """Hold the lock, or refuse."""
    clear_if_dead(layout)
    folder = _folder(layout).absolute()
    name = uuid.uuid4().hex
    claim = folder.with_name(f".lock.{name}")
    results_are_new = not layout.root.exists()
    try:
        claim.mkdir(parents=True)
        (claim / name).write_text(json.dumps(asdict(Owner.this_process())))
        claim.rename(folder)
    except OSError as error:
        shutil.rmtree(claim, ignore_errors=True)
        if error.errno in (errno.ENOTEMPTY, errno.EEXIST) and folder.is_dir():
            raise refusal(layout) from None
        raise AnchorrepError(f"cannot write {_folder(layout)}: {error.strerror}") from None
    try:
        _remove_partial_files(layout)
        yield
    finally:
        with suppress(OSError):
            (folder / name).unlink()
            folder.rmdir()
            if results_are_new:  # a run that was refused leaves no empty folder
                layout.root.rmdir()
