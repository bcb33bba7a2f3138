"""The process that imports the jobs' libraries, and forks for each job that a client hands it."""

import gc
import marshal
import os
import select
import signal
import socket
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from anchorrep.helpers import garbage
from anchorrep.pipeline import job
from anchorrep.pipeline.warm.client import STARTED

# What the jobs import. A module that is missing here costs them time, and nothing else.
_FIRST_MODULES = ["pipeline.steps.tissues", "join.load", "prepare.tissue"]
# These are imported while no job is waiting.
_LATER_MODULES = [
    "share.survey",
    "store.tables",
    "pipeline.steps.networks",
    "pipeline.steps.lists",
    "modules.tables",
    "fit.job",
    "rank.tissue",
    "tally.tables",
    "conclude.tables",
    "report.render",
    "report.figures.style",
]


@dataclass(frozen=True)
class JobRequest:
    """A job, and all that its client would have passed on to it."""

    words: list[str]  # the arguments of `job.main`
    folder: str
    environment: dict[str, str]
    streams: list[int]  # the descriptors of its standard output and error


def main() -> None:
    """Serve on the socket whose descriptor is the one argument, until standard input closes."""
    listener = socket.socket(fileno=int(sys.argv[1]))
    job.limit_thread_pools()
    gc.disable()  # imports leave little garbage, and looking for it takes time
    signal.signal(signal.SIGCHLD, _reap_jobs)
    for name in _FIRST_MODULES:
        _preload(name)
    later = list(_LATER_MODULES)
    while True:
        timeout = 0 if later else None
        ready, _, _ = select.select([listener.fileno(), 0], [], [], timeout)
        if 0 in ready:  # the scheduler was killed, and has left the socket's folder behind
            os.unlink(listener.getsockname())
            os.rmdir(os.path.dirname(listener.getsockname()))
            return
        if ready:
            _fork_job(listener)
        else:
            _preload(later.pop(0))


def _preload(module: str) -> None:
    with suppress(Exception):  # the job will meet the same fault, and it has a log to tell it in
        import_module(f"anchorrep.{module}")


def _preload_solver(request: JobRequest) -> None:
    """Load the compiled solver for a fit. Compiling it is left to the job, which tells the user."""
    options = job.parse_arguments(request.words)
    if options.step != "fit":
        return
    with suppress(Exception):
        from anchorrep.solver.kernels.compile import ensure_compiled, is_cached

        config = job.read_config(Path(request.folder, options.config))
        if config.solver == "batched" and is_cached():
            ensure_compiled()


def _reap_jobs(number: int, frame: object) -> None:
    """The handler of SIGCHLD. Waiting for the forks lets `time` count their CPU as the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG) != (0, 0):
            pass


def _fork_job(listener: socket.socket) -> None:
    """Take the next client's job, and leave it to a fork."""
    connection, _ = listener.accept()
    with connection:
        try:
            request = _receive(connection)
        except (OSError, EOFError):  # the client was killed
            return
        _preload_solver(request)
        gc.freeze()  # or the fork's collector would touch, and so copy, all of our memory
        if os.fork() == 0:
            try:
                listener.close()
                _run_job(connection, request)
            finally:
                os._exit(0)
        for stream in request.streams:
            os.close(stream)


def _receive(connection: socket.socket) -> JobRequest:
    _, streams, _, _ = socket.recv_fds(connection, 1, 2)
    with connection.makefile("rb") as received:
        command, folder, environment = marshal.load(received)
    return JobRequest(job.arguments_in(command), folder, environment, streams)


def _run_job(connection: socket.socket, request: JobRequest) -> None:
    """In the fork: take the client's place, run the job, and send its exit status."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    garbage.collect_seldom()
    gc.enable()
    for number, stream in enumerate(request.streams, start=1):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(request.folder)
    os.environ.clear()
    os.environ.update(request.environment)
    tempfile.tempdir = None  # Snakemake may give the job a TMPDIR of its own

    def end_with_client() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    connection.sendall(STARTED)
    threading.Thread(target=end_with_client, daemon=True).start()
    status = job.run_job(request.words)
    sys.stderr.flush()
    connection.sendall(bytes([status]))
