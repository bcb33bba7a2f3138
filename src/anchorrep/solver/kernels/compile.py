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
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.solver import selection
from anchorrep.solver.exact import kinks
from anchorrep.solver.kernels.state import Batch, DesignArrays, new_batch, new_design

TESTED_VERSIONS = ("numba==0.68.1", "llvmlite==0.50.0")

Walk = Callable[[DesignArrays, Batch, int], None]
_lock = threading.Lock()


def ensure_compiled() -> Walk:
    """The compiled `walk.walk`, which is loaded from the cache or else built now."""
    with _lock, _explain_failure():
        return _compiled()


def compiled_follow_kinks() -> Callable[..., int]:
    """The same for `exact.kinks.follow_kinks`, which takes only seconds to build."""
    with _lock, _explain_failure():
        return _compiled_follow_kinks()


def is_cached() -> bool:
    """Whether `ensure_compiled` will find a build, and so be quick."""
    with _explain_failure():
        folder = next(_cache_folders(_walk_sources()), None)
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
    from anchorrep.solver.kernels.walk import walk

    # Only the types of these arguments matter.
    design = new_design(n_samples=2, n_columns=2, n_views=1, n_bases=1, basis_size=1)
    arguments = (design, new_batch(design, n_fits=1, n_steps=1), 1)
    return _load_or_compile(walk, arguments, _walk_sources())


def _walk_sources() -> list[Path]:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    sources.append(Path(selection.__file__))  # `walk` compiles its `ends_grid`
    return sources


@cache
def _compiled_follow_kinks() -> Callable[..., int]:
    from anchorrep.solver.kernels.simd import jit

    for helper in kinks.HELPERS:
        jit.allow_in_kernels(helper)
    vector = np.zeros(2)
    matrix = np.zeros((2, 2))
    arguments = (matrix, matrix, vector, matrix, vector, np.zeros(2, dtype=bool), matrix)
    return _load_or_compile(kinks.follow_kinks, arguments, [Path(kinks.__file__), Path(jit.__file__)])


def _load_or_compile(
    function: Callable[..., Any], arguments: tuple[Any, ...], sources: Sequence[Path]
) -> Any:
    """Use the first folder that works, and mend it if it is damaged. With none, compile without a cache."""
    from anchorrep.solver.kernels.simd.jit import compile_entry

    for folder in _cache_folders(sources):
        if _holds_build(folder):
            with suppress(Exception):  # a damaged build raises whatever unpickling it does
                return compile_entry(function, arguments, folder)
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            return compile_entry(function, arguments, folder)
    return compile_entry(function, arguments, None)


def _cache_folders(sources: Sequence[Path]) -> Iterator[Path]:
    """The writable places for the build of these files, best first."""
    name = _build_name(sources)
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


def _build_name(sources: Sequence[Path]) -> str:
    """A checksum of all that the compiled code depends on: the CPU, the compiler and the source."""
    from anchorrep.solver.kernels.simd.jit import processor

    compiled_for = (processor(), import_module("numba").__version__, sys.version)
    checksum = hashlib.sha256(repr(compiled_for).encode())
    for source in sources:
        checksum.update(source.read_bytes())
    return checksum.hexdigest()[:20]
