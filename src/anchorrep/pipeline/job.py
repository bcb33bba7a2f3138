"""The process that runs one job: its arguments, its log and how it ends."""

import argparse
import io
import os
import sys
import threading
import time
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from anchorrep.helpers import garbage
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.pipeline import notices

if TYPE_CHECKING:
    from anchorrep.config import Config

_STEP_OPTIONS = ("tissue", "chunk", "threads")  # those that go to the step's function


def python_command(python: str, module: str = __name__) -> list[str]:
    """The words that call `main` of one of our modules. Its arguments follow them."""
    # We are last on the path, so that a conda environment lends the libraries and we lend only ourselves.
    code = f"import sys; sys.path.append(sys.argv.pop(1)); from {module} import main; main()"
    return [python, "-P", "-c", code, str(Path(__file__).parents[2])]


def arguments_in(command: Sequence[str]) -> list[str]:
    """What follows the words of `python_command`."""
    return list(command[len(python_command("python")) :])


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="anchorrep job")
    parser.add_argument("config", type=Path)
    parser.add_argument("step")
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--after", type=Path, action="append", default=[], help="a file to wait for")
    parser.add_argument("--wait", type=int, default=0, help="for at most so many seconds")
    parser.add_argument("--tissue")
    parser.add_argument("--chunk", type=int)
    parser.add_argument("--threads", type=int)
    return parser.parse_args(words)


def read_config(path: Path) -> "Config":
    """The copy of the config that the scheduler wrote for its jobs."""
    from anchorrep.config import parse_config
    from anchorrep.store.documents import read_document

    return parse_config(read_document(path)["config"])


def limit_thread_pools() -> None:
    """Jobs use their threads for batches of targets, and a BLAS pool under each would multiply them.

    The libraries read this when they are imported.
    """
    for pool in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{pool}_NUM_THREADS"] = "1"


class _Log(io.TextIOBase):
    """A job's output. It goes to standard error too if `echo` is set, or if the log cannot be written."""

    def __init__(self, path: Path) -> None:
        self.echo = False
        self._path = path
        self._stderr = sys.stderr
        with suppress(OSError):
            path.write_bytes(b"")

    def write(self, text: str) -> int:
        try:
            with self._path.open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(text)
        except OSError:
            self.echo = True
        if self.echo:
            with suppress(OSError):
                self._stderr.write(text)
        return len(text)


def _end_with_parent() -> None:
    """If Snakemake is killed, its jobs must not go on writing beside the next run's."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _run_step(options: argparse.Namespace) -> None:
    limit_thread_pools()
    from anchorrep.pipeline import latency, steps
    from anchorrep.pipeline.run import Run

    run = Run(read_config(options.config))
    latency.wait_for(run.layout, options.after, options.wait)
    given = {name: getattr(options, name) for name in _STEP_OPTIONS if getattr(options, name) is not None}
    steps.find_step(options.step)(run, **given)


def run_job(words: Sequence[str]) -> int:
    """Run the job with these arguments, and return its exit status. Any failure is told in its log."""
    options = parse_arguments(words)
    _end_with_parent()
    log = _Log(options.log)
    with notices.posted(notices.folder_of(options.config), options.log) as is_followed:
        log.echo = not is_followed
        try:
            with redirect_stderr(log), redirect_stdout(log):  # type: ignore[type-var]
                _run_step(options)
        except (AnchorrepError, OSError) as error:
            log.write(f"error: {error}\n")
        except MemoryError:
            log.write("error: the job ran out of memory. Give it more, or run fewer jobs at once.\n")
        except KeyboardInterrupt:
            pass
        except Exception:
            log.write(f"error: this is a fault in anchorrep. Please report it.\n{traceback.format_exc()}")
        else:
            return 0
    return 1


def main() -> None:
    garbage.collect_seldom()
    sys.exit(run_job(sys.argv[1:]))
