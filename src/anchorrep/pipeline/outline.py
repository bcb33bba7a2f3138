"""What the rules need in order to be read, for `snakemake --lint` where only Snakemake is installed.

The workflow catalog lints that way. The rules are the real ones, with made-up file names, and cannot run.
"""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from pathlib import Path, PosixPath
from typing import Any

from anchorrep.store.layout import Layout

one_message = nullcontext


def _one(wildcards: Any) -> int:
    return 1


class _Files(PosixPath):
    """A file of a `Run`, a method that names one, or a list of further ones."""

    def __call__(self, *names: str) -> Path:
        return _Files(self, *names)

    def __iter__(self) -> Iterator[Path]:
        return iter([])


class _Run:
    """Stands in for `run.Run`."""

    layout = Layout(Path("results"))

    def __getattr__(self, name: str) -> _Files:
        return _Files(self.layout.work, name)


class Wiring:
    """Stands in for `wiring.Wiring`: each of its functions of a job gives 1."""

    run = _Run()
    is_module = False

    def __init__(self, workflow: Any, config: Any) -> None:
        pass

    def requests(self, step: str) -> dict[str, Callable[[Any], int]]:
        return {"mem_mb": _one, "runtime": _one}

    def __getattr__(self, name: str) -> Callable[[Any], int]:
        return _one
