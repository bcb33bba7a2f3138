"""How jobs tell the scheduler's process which logs to follow, wherever they run.

A job posts `NAME.started`, which holds the path of its log, and then `NAME.ended`. The folder for these
exists only while the jobs are followed.
"""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def folder_of(config_file: Path) -> Path:
    """The folder of notices of the jobs that read this copy of the config."""
    return config_file.with_suffix(".jobs")


@contextmanager
def posted(folder: Path, log: Path) -> Iterator[bool]:
    """Post that a job writes to `log` during the block. Yield whether anyone follows it."""
    started = folder / f"{uuid.uuid4().hex}.started"
    try:
        started.write_bytes(os.fsencode(log))
        is_followed = True
    except OSError:
        is_followed = False
    try:
        yield is_followed
    finally:
        with suppress(OSError):
            started.with_suffix(".ended").touch()


class NoticeBoard:
    """Reads the notices that jobs post in a folder, to know whose logs to follow."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._logs: dict[str, Path] = {}  # by the name of the notice

    def due_logs(self) -> set[Path]:
        """The logs of the jobs that are running, and of those that have ended since the last call."""
        notices = list(self._folder.glob("*"))
        for notice in notices:
            if notice.suffix == ".started" and notice.stem not in self._logs:
                self._read(notice)
        due = set(self._logs.values())
        for notice in notices:
            if notice.suffix == ".ended" and notice.stem in self._logs:
                del self._logs[notice.stem]
                with suppress(OSError):
                    notice.with_suffix(".started").unlink()
                    notice.unlink()
        return due

    def _read(self, notice: Path) -> None:
        with suppress(OSError):
            log = notice.read_bytes()
            if log:  # or else it is still being written
                self._logs[notice.stem] = Path(os.fsdecode(log))
