"""The process that runs one job: its arguments, its log and how it ends."""

import argparse
import io
import os
import sys
import threading
import time
import traceback
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError

# Set while the scheduler passes the logs on to the user, so that jobs need not.
FOLLOWED = "ANCHORREP_FOLLOWED"


class _Log(io.TextIOBase):
    """A job's output, in its log and on standard error. A log that cannot be written stops nothing."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._echo = FOLLOWED not in os.environ
        self._stderr = sys.stderr
        with suppress(OSError):
            path.write_bytes(b"")

    def write(self, text: str) -> int:
        try:
            with self._path.open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(text)
        except OSError:
            self._echo = True
        if self._echo:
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


def _run(step: str, config: Path, after: list[Path], wait: int, options: dict[str, object]) -> None:
    # Jobs use their threads for batches of targets; a BLAS pool under each would multiply them.
    for pool in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{pool}_NUM_THREADS"] = "1"
    from anchorrep.config import parse_config
    from anchorrep.pipeline import latency, steps
    from anchorrep.pipeline.run import Run
    from anchorrep.store.documents import read_document

    run = Run(parse_config(read_document(config)["config"]))
    latency.wait_for(run.layout, after, wait)
    steps.find_step(step)(run, **options)


def main() -> None:
    parser = argparse.ArgumentParser(prog="anchorrep job", argument_default=argparse.SUPPRESS)
    parser.add_argument("config", type=Path)
    parser.add_argument("step")
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--after", type=Path, action="append", default=[])
    parser.add_argument("--wait", type=int, default=0)
    parser.add_argument("--tissue")
    parser.add_argument("--chunk", type=int)
    parser.add_argument("--threads", type=int)
    options = vars(parser.parse_args())
    _end_with_parent()
    log = _Log(options.pop("log"))
    try:
        with redirect_stderr(log), redirect_stdout(log):  # type: ignore[type-var]
            step, config, after, wait = map(options.pop, ("step", "config", "after", "wait"))
            _run(step, config, after, wait, options)
    except (AnchorrepError, OSError) as error:
        log.write(f"error: {error}\n")
    except MemoryError:
        log.write("error: the job ran out of memory. Give it more, or run fewer jobs at once.\n")
    except KeyboardInterrupt:
        pass
    except Exception:
        log.write(f"error: this is a fault in anchorrep. Please report it.\n{traceback.format_exc()}")
    else:
        return
    sys.exit(1)
