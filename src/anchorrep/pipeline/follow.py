"""Tell the user what the jobs are doing, by reading their logs. That works wherever the jobs run.

Only the logs of running jobs are looked at, and the more of them the less often: on a cluster's file system,
every look is a request to a server that all its users share.
"""

import re
import shutil
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from tqdm import tqdm

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import progress
from anchorrep.pipeline import notices
from anchorrep.pipeline.run import Run

_FITTED = re.compile(r"^fitting [\w-]+: (\d+)/\d+ targets.*\n", re.MULTILINE)
_ERROR = re.compile(r"^error: ", re.MULTILINE)
# The fits' progress goes into one bar. Other steps' progress is passed on, but for its first and last line,
# which are all that a short step has.
_NOT_PASSED_ON = re.compile(r"fitting [\w-]+: \d+/|.*: (0/\d+|(\d+)/\2) ")
_LOOKS_PER_SECOND = 20
_SHORTEST_PAUSE = 0.5


class FitProgress:
    """One bar for the targets of all fit jobs."""

    def __init__(self, run: Run, stream: TextIO) -> None:
        self._run = run
        self._stream = stream
        self._bar = ExitStack()
        self._advance: Callable[[int], object] | None = None
        self._fitted: dict[Path, int] = {}  # targets, by the job's log
        self._left = 0

    def update(self, log: Path, fitted: int, started: Collection[Path]) -> None:
        """Note that the job of `log` has fitted so many targets. `started` are the logs of begun jobs."""
        if self._advance is None:
            try:
                self._left = self._targets_to_fit(started)
            except AnchorrepError:
                return  # a network file system may show us a job's log before the plan
            self._advance = self._bar.enter_context(progress("fitting", self._left, "targets", self._stream))
        more = min(fitted - self._fitted.get(log, 0), self._left)
        if more <= 0:  # a job that is retried counts from 0 again
            return
        self._fitted[log] = fitted
        self._left -= more
        self._advance(more)
        if self._left == 0:
            self.close()

    def _targets_to_fit(self, started: Collection[Path]) -> int:
        """How many targets this run fits: those of the chunks that are missing, or whose jobs have begun."""
        plan = self._run.read_plan()
        total = 0
        for tissue, chunks in plan.chunk_files(self._run.layout).items():
            for index, chunk in enumerate(chunks):
                if not chunk.exists() or self._run.fit_log(tissue, index) in started:
                    total += plan.chunk_size(index)
        return total

    def close(self) -> None:
        self._bar.close()


class Follower:
    """Passes the jobs' messages on to `stream`, each once, and keeps their errors for the end."""

    def __init__(self, run: Run, board: notices.NoticeBoard, stream: TextIO) -> None:
        self._board = board
        self._stream = stream
        self._fits = FitProgress(run, stream)
        self._late: set[Path] = set()  # logs that the file system has not shown yet
        self._said: set[str] = set()
        self._errors: dict[Path, str] = {}  # by log
        self.pause = _SHORTEST_PAUSE  # seconds until the next `poll`

    def tell(self, line: str) -> None:
        """Print a line above the progress bar, unless it has been printed before."""
        if line not in self._said:
            self._said.add(line)
            tqdm.write(line, file=self._stream)
            self._stream.flush()

    def poll(self) -> None:
        """Read the logs that may have news, in the order in which they were written."""
        due = self._board.due_logs() | self._late
        self.pause = max(_SHORTEST_PAUSE, len(due) / _LOOKS_PER_SECOND)
        self._late = set()
        found = []
        for log in due:
            try:
                text = log.read_text(encoding="utf-8", errors="replace")
                found.append((log.stat().st_mtime_ns, log, text))
            except OSError:
                self._late.add(log)
        for _, log, text in sorted(found):
            self._take_in(log, text, due)

    def _take_in(self, log: Path, text: str, started: Collection[Path]) -> None:
        """Note the error and the progress in the whole `text` of one log, and pass on its other lines."""
        messages, *error = _ERROR.split(text, maxsplit=1)
        if error:
            self._errors[log] = error[0].strip()
        else:
            self._errors.pop(log, None)  # a retry starts the log afresh
        counts = _FITTED.findall(messages)
        if counts:
            self._fits.update(log, int(counts[-1]), started)
        *whole_lines, _ = messages.split("\n")
        for line in whole_lines:
            if not _NOT_PASSED_ON.match(line):
                self.tell(line)

    def failure(self) -> str | None:
        """The error of one failed job, with the logs of those that failed otherwise, or None."""
        if not self._errors:
            return None
        message = self._errors[min(self._errors)]
        others = [str(log) for log in sorted(self._errors) if self._errors[log] != message]
        if others:
            message += f"\nOther jobs failed too: see {', '.join(others)}."
        return message

    def close(self) -> None:
        self._fits.close()


@contextmanager
def following(run: Run, stream: TextIO) -> Iterator[Follower]:
    """Follow this run's jobs during the block. The caller holds the lock on the results."""
    folder = notices.folder_of(run.job_config).absolute()
    shutil.rmtree(folder, ignore_errors=True)  # that of a killed run
    folder.mkdir(parents=True, exist_ok=True)
    follower = Follower(run, notices.NoticeBoard(folder), stream)
    stop = threading.Event()

    def follow() -> None:
        while not stop.wait(follower.pause):
            follower.poll()

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    try:
        yield follower
    finally:
        stop.set()
        thread.join()
        follower.poll()
        follower.close()
        shutil.rmtree(folder, ignore_errors=True)
