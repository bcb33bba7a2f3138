"""Local jobs start as forks of one process that has imported the libraries.

Those imports take seconds, which is nearly all that a job of a small study costs. Snakemake still starts a
process for each job, `client.py`, which stands for the fork: it ends with the fork's exit status, and the
fork ends if it is killed. Wherever the server cannot be had, a job starts in the usual way.
"""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from anchorrep.pipeline import job

_address: str | None = None  # of the server that this process has started


@contextmanager
def serving() -> Iterator[None]:
    """Keep a server during the block, unless there is one."""
    global _address
    # On macOS, the system's libraries do not survive a fork.
    if _address is not None or sys.platform != "linux":
        yield
        return
    with ExitStack() as cleanup:
        try:
            _address = _start_server(cleanup)
        except OSError:  # no temporary folder, or one whose path is too long for a socket
            _address = None
        try:
            yield
        finally:
            _address = None


def _start_server(cleanup: ExitStack) -> str:
    """Return the socket's path. It takes calls at once, which wait until the server is ready."""
    folder = cleanup.enter_context(TemporaryDirectory(prefix="anchorrep-"))  # closed to other users
    address = os.path.join(folder, "jobs")
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [*job.python_command(sys.executable, f"{__name__}.server"), str(listener.fileno())],
            pass_fds=[listener.fileno()],
            stdin=subprocess.PIPE,  # which closes however we end, and the server ends with it
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    cleanup.enter_context(server)
    cleanup.callback(server.kill)
    return address


def prefix() -> list[str]:
    """The words to put before a job's command, so that the server runs it. There are none without one."""
    if _address is None:
        return []
    return [sys.executable, "-IS", str(Path(__file__).with_name("client.py")), _address]
