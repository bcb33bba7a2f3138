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
from functools import cache
from importlib import import_module
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.solver import selection
from anchorrep.solver.kernels.state import Batch, DesignArrays, new_batch, new_design

TESTED_VERSIONS = ("numba==0.68.1", "llvmlite==0.50.0")

Walk = Callable[[DesignArrays, Batch, int], None]
_lock = threading.Lock()


def ensure_compiled() -> Walk:
    """The compiled `walk.walk`, which is loaded from the cache or else built now."""
    with _lock, _explain_failure():
        return _compiled()


def is_cached() -> bool:
    """Whether `ensure_compiled` will find a build, and so be quick."""
    with _explain_failure():
        folder = next(_cache_folders(), None)
    return folder is not None and _holds_build(folder)


def _holds_build(folder: Path) -> bool:
    """Whether the folder has any of numba's files of code (.nbc) or its index (.nbi)."""
    return any(folder.rglob("*.nb[ci]"))


@contextmanager
def _explain_failure() -> Iterator[None]:
    """Turn a failure into a message for the user. numba is imported late, so that this covers its import."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        # A numba that does not suit the kernels may raise anything, from its import onwards.
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        raise AnchorrepError(
            f"the solver could not be compiled ({cause}). Install the versions that it is tested with: "
            f"pip install {' '.join(TESTED_VERSIONS)}. Or set `solver: sklearn`, which is far slower."
        ) from error


@cache
def _compiled() -> Walk:
    """Use the first folder that works, and mend it if it is damaged. With none, compile without a cache."""
    from anchorrep.solver.kernels.simd.jit import compile_entry
    from anchorrep.solver.kernels.walk import walk

    # Only the types of these arguments matter.
    design = new_design(n_samples=2, n_columns=2, n_views=1, n_bases=1, basis_size=1)
    arguments = (design, new_batch(design, n_fits=1, n_steps=1), 1)
    for folder in _cache_folders():
        if _holds_build(folder):
            with suppress(Exception):  # a damaged build raises whatever unpickling it does
                return compile_entry(walk, arguments, folder)
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            return compile_entry(walk, arguments, folder)
    return compile_entry(walk, arguments, None)


def _cache_folders() -> Iterator[Path]:
    """The writable places for this build, best first."""
    name = _build_name()
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in (os.environ.get("NUMBA_CACHE_DIR"), user_cache):
        if not root:
            continue
        folder = Path(root, "anchorrep", name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        yield folder


def _build_name() -> str:
    """A checksum of all that the compiled code depends on: the CPU, the compiler and the source."""
    from anchorrep.solver.kernels.simd.jit import processor

    compiled_for = (processor(), import_module("numba").__version__, sys.version)
    checksum = hashlib.sha256(repr(compiled_for).encode())
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    sources.append(Path(selection.__file__))  # `walk` compiles its `ends_grid`
    for source in sources:
        checksum.update(source.read_bytes())
    return checksum.hexdigest()[:20]
