"""Ctrl-C and SIGTERM end a run alike: its jobs are cancelled, and the exit status names the signal."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

from anchorrep.helpers.errors import Stopped
from anchorrep.pipeline import job

_is_handling = False
_signals: list[int] = []  # those that we handle: a shell's background job ignores Ctrl-C, and so do we
_received: list[int] = []


def _stop(number: int, frame: object) -> None:
    """The handler of both signals."""
    _received.append(number)
    # Snakemake cancels the jobs on a cluster, but it only waits for those that run here.
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if any(job.__name__ in word for word in child.cmdline()):
                child.terminate()
    with suppress(OSError):
        os.write(2, b"\nstopping the jobs, which on a cluster can take a few minutes\n")
    raise Stopped(number)


def is_handling() -> bool:
    """Whether we are inside `on_signals`, as `anchorrep run` is and a plain `snakemake` is not."""
    return _is_handling


def is_stopping() -> bool:
    """Whether a signal has come."""
    return bool(_received)


def raise_if_stopping() -> None:
    """Snakemake catches the interruption, and goes on as if a job had failed."""
    if _received:
        raise Stopped(_received[0])


def keep_signals() -> None:
    """Take the signals back. Snakemake's scheduler answers SIGTERM by waiting for all jobs, for hours."""
    if threading.current_thread() is threading.main_thread():
        for number in _signals:
            signal.signal(number, _stop)


@contextmanager
def on_signals() -> Iterator[None]:
    """Raise `Stopped` if a signal comes during the block, whoever catches it first."""
    global _is_handling
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    if threading.current_thread() is threading.main_thread():
        _signals.extend(number for number, handler in before.items() if handler != signal.SIG_IGN)
    keep_signals()
    _is_handling = True
    try:
        yield
        raise_if_stopping()
    finally:
        for number in _signals:
            signal.signal(number, before[signal.Signals(number)])
        _is_handling = False
        _signals.clear()
        _received.clear()
