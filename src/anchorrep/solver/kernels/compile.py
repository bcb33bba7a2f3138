"""Compile the kernels once per machine type, and keep them where many jobs can share them.

numba's own cache lies beside the source, which may be read-only. It also keeps the builds for all CPUs under
one index, so jobs that start together on unlike nodes can load each other's code. Here each source and CPU
has its own folder, with one function in it. Jobs that race then write the same thing, by atomic renames.
"""

import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.solver import selection
from anchorrep.solver.kernels.state import Batch, DesignArrays, new_batch, new_design

TESTED = ("numba==0.68.1", "llvmlite==0.50.0")

Walk = Callable[[DesignArrays, Batch, int], None]
_lock = threading.Lock()


def ensure_compiled() -> Walk:
    """The compiled `walk`."""
    with _lock, _explained():
        return _compiled()


def is_cached() -> bool:
    """Whether `ensure_compiled` will find a build, and so be quick."""
    with _explained():
        folder = next(_cache_folders(), None)
    return folder is not None and _holds_build(folder)


def _holds_build(folder: Path) -> bool:
    return any(folder.rglob("*.nb[ci]"))


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        # A numba that does not suit the kernels may raise anything, from its import onwards.
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        raise AnchorrepError(
            f"the solver could not be compiled ({cause}). Install the versions that it is tested with: "
            f"pip install {' '.join(TESTED)}. Or set `solver: sklearn`, which is far slower."
        ) from error


def _kernels(name: str) -> ModuleType:
    """Imported late, so that a failure to import numba is explained too."""
    return import_module(f"{__package__}.{name}")


@cache
def _compiled() -> Walk:
    design = new_design(2, 2, 1, 1, 1)
    build = partial(
        _kernels("simd").compile_entry, _kernels("walk").walk, (design, new_batch(design, 1, 1), 1)
    )
    for folder in _cache_folders():
        if _holds_build(folder):
            with suppress(Exception):  # a damaged build raises whatever unpickling it does
                return build(folder)
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            return build(folder)
    return build(None)


def _cache_folders() -> Iterator[Path]:
    """The writable places for this build, best first."""
    target = (_kernels("simd").machine(), import_module("numba").__version__, sys.version)
    checksum = hashlib.sha256(repr(target).encode())
    for source in [*sorted(Path(__file__).parent.glob("*.py")), Path(selection.__file__)]:
        checksum.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), home]):
        folder = Path(root, "anchorrep", checksum.hexdigest()[:20])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        yield folder
