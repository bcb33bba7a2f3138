"""Tell the user what the jobs are doing, by reading their logs. That works wherever the jobs run.

Only the logs of open jobs are looked at, and the more of them the less often: on a cluster's file system,
every look is a request to a server that all its users share.
"""

import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from tqdm import tqdm

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import progress
from anchorrep.pipeline.job import FOLLOWED
from anchorrep.pipeline.run import Run

_FITTED = re.compile(r"^fitting [\w-]+: (\d+)/\d+ targets.*\n", re.MULTILINE)
_ERROR = re.compile(r"^error: ", re.MULTILINE)
# Other steps' progress is passed on, but for its first and last line, which are all that a short step has.
_UNSAID = re.compile(r"fitting [\w-]+: \d+/|.*: (0/\d+|(\d+)/\2) ")
_LOOKS_PER_SECOND = 20
_SHORTEST_PAUSE = 0.5


def _state(log: Path) -> tuple[int, int] | None:
    try:
        # NFS answers a plain stat from its cache, but asks the server when a file is opened.
        with log.open("rb", buffering=0) as file:
            status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


class Follower:
    def __init__(self, run: Run, stream: TextIO) -> None:
        self._run, self._stream = run, stream
        self._lock = threading.Lock()
        self._open: set[Path] = set()
        self._due: set[Path] = set()  # the open logs, and those that have closed since the last look
        self._seen: dict[Path, tuple[int, int] | None] = {}
        self._said: set[str] = set()
        self._fitted: dict[Path, int] = {}
        self._bar = ExitStack()
        self._advance: Callable[[int], object] | None = None
        self._left = 0
        self._errors: dict[Path, str] = {}  # by log

    def watch(self, logs: set[Path]) -> None:
        """Follow these logs from now on. It is called before a job starts, so what is there is old."""
        logs = {log for log in logs if log.is_relative_to(self._run.layout.logs)}
        with self._lock:
            self._seen |= {log: _state(log) for log in logs - self._seen.keys()}
            self._open = logs
            self._due |= logs

    @property
    def pause(self) -> float:
        return max(_SHORTEST_PAUSE, len(self._due) / _LOOKS_PER_SECOND)

    def tell(self, line: str) -> None:
        if line not in self._said:
            self._said.add(line)
            tqdm.write(line, file=self._stream)
            self._stream.flush()

    def poll(self) -> None:
        with self._lock:
            due, self._due = self._due, set(self._open)
        states = {log: _state(log) for log in due}
        news = {log: state for log, state in states.items() if state and state != self._seen[log]}
        with self._lock:
            self._seen |= news
            self._due |= {log for log, state in states.items() if not state}  # it may be late
        changed = sorted(news, key=news.__getitem__)
        for path in changed:
            try:
                text = path.read_text(encoding="utf-8", errors="replace")
            except OSError:
                continue
            text, *error = _ERROR.split(text, maxsplit=1)
            self._errors.pop(path, None)
            if error:
                self._errors[path] = error[0].strip()
            if counts := _FITTED.findall(text):
                self._count(path, int(counts[-1]), changed)
            for line in text.split("\n")[:-1]:
                if not _UNSAID.match(line):
                    self.tell(line)

    def _count(self, log: Path, fitted: int, started: list[Path]) -> None:
        if self._advance is None:
            try:
                self._left = self._targets_to_fit(started)
            except AnchorrepError:
                return  # a network file system may show us a job's log before the plan
            self._advance = self._bar.enter_context(progress("fitting", self._left, "targets", self._stream))
        # A job that is retried counts from 0 again.
        if (more := min(fitted - self._fitted.get(log, 0), self._left)) > 0:
            self._fitted[log] = fitted
            self._left -= more
            self._advance(more)
            if not self._left:
                self.close()

    def _targets_to_fit(self, started: list[Path]) -> int:
        plan, layout = self._run.read_plan(), self._run.layout
        return sum(
            plan.chunk_size(index)
            for tissue, paths in plan.chunk_files(layout).items()
            for index, path in enumerate(paths)
            if not path.exists() or self._run.fit_log(tissue, index) in started
        )

    def failure(self) -> str | None:
        if not self._errors:
            return None
        (_, message), *others = sorted(self._errors.items())
        different = [str(log) for log, other in others if other != message]
        return message + (f"\nOther jobs failed too: see {', '.join(different)}." if different else "")

    def close(self) -> None:
        self._bar.close()


@contextmanager
def following(run: Run, stream: TextIO) -> Iterator[Follower]:
    follower, stop = Follower(run, stream), threading.Event()

    def follow() -> None:
        while not stop.wait(follower.pause):
            follower.poll()

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    os.environ[FOLLOWED] = "1"
    try:
        yield follower
    finally:
        del os.environ[FOLLOWED]
        stop.set()
        thread.join()
        follower.poll()
        follower.close()
