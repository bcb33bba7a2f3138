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

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.solver import selection
from anchorrep.solver.exact import state as exact_state
from anchorrep.solver.kernels.state import Batch, DesignArrays, new_batch, new_design

TESTED_VERSIONS = ("numba==0.68.1", "llvmlite==0.50.0")
# What a user can do if compiling fails.
_WITHOUT_WALK = "set `solver: sklearn`, which is far slower"
_WITHOUT_SEARCH = "set `gamma.exact: false`"

Walk = Callable[[DesignArrays, Batch, int], None]
_lock = threading.Lock()


def ensure_compiled() -> Walk:
    """The compiled `walk.walk`, which is loaded from the cache or else built now."""
    with _lock, _explain_failure(_WITHOUT_WALK):
        return _compiled()


def compiled_find_dips() -> Callable[..., Any]:
    """The same for `exact.follow.find_dips`, which only `gamma.exact` needs."""
    with _lock, _explain_failure(_WITHOUT_SEARCH):
        return _compiled_find_dips()


def is_cached(search: bool = False) -> bool:
    """Whether `ensure_compiled`, or with `search` `compiled_find_dips`, will find a build and so be quick."""
    with _explain_failure(_WITHOUT_SEARCH if search else _WITHOUT_WALK):
        folder = next(_cache_folders(_search_sources() if search else _walk_sources()), None)
    return folder is not None and _holds_build(folder)


def _holds_build(folder: Path) -> bool:
    """Whether the folder has any of numba's files of code (.nbc) or its index (.nbi)."""
    return any(folder.rglob("*.nb[ci]"))


@contextmanager
def _explain_failure(way_out: str) -> Iterator[None]:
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
            f"pip install {' '.join(TESTED_VERSIONS)}. Or {way_out}."
        ) from error


@cache
def _compiled() -> Walk:
    from anchorrep.solver.kernels.walk import walk

    design = _any_design()
    arguments = (design, new_batch(design, n_fits=1, n_steps=1), 1)
    return _load_or_compile(walk, arguments, _walk_sources(), allocates=False)


def _any_design() -> DesignArrays:
    """An argument for compiling, where only the types matter."""
    return new_design(n_samples=2, n_columns=2, n_views=1, n_bases=1, basis_size=1)


def _walk_sources() -> list[Path]:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    sources.append(Path(selection.__file__))  # `walk` compiles two of its functions
    return sources


@cache
def _compiled_find_dips() -> Callable[..., Any]:
    from anchorrep.solver.exact.follow import find_dips

    arguments = (_any_design(), *exact_state.any_arguments())
    return _load_or_compile(find_dips, arguments, _search_sources(), allocates=True)


def _search_sources() -> list[Path]:
    return _walk_sources() + sorted(Path(exact_state.__file__).parent.glob("*.py"))


def _load_or_compile(
    function: Callable[..., Any], arguments: tuple[Any, ...], sources: Sequence[Path], allocates: bool
) -> Any:
    """Use the first folder that works, and mend it if it is damaged. With none, compile without a cache."""
    from anchorrep.solver.kernels.simd.jit import compile_entry

    for folder in _cache_folders(sources):
        if _holds_build(folder):
            with suppress(Exception):  # a damaged build raises whatever unpickling it does
                return compile_entry(function, arguments, allocates, folder)
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            return compile_entry(function, arguments, allocates, folder)
    return compile_entry(function, arguments, allocates, None)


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
