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
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.registry import cpu_target

from anchorrep.solver import selection
from anchorrep.solver.kernels.state import Batch, Design, new_batch, new_design
from anchorrep.solver.kernels.walk import walk

Walk = Callable[[Design, Batch, int], None]
_lock = threading.Lock()


def ensure_compiled() -> Walk:
    """The compiled `walk`."""
    with _lock:
        return _compiled()


def is_cached() -> bool:
    """Whether `ensure_compiled` will find a build, and so be quick."""
    folder = next(_cache_folders(), None)
    return folder is not None and any(folder.rglob("*.nbc"))


@cache
def _compiled() -> Walk:
    for folder in _cache_folders():
        for _ in range(2):
            try:
                return _compile(folder)
            except Exception:
                # A damaged cache raises whatever unpickling it does. A fault of our own recurs below.
                shutil.rmtree(folder, ignore_errors=True)
    return _compile(None)


def _compile(folder: Path | None) -> Walk:
    settings: Any = numba.config
    usual, settings.CACHE_DIR = settings.CACHE_DIR, str(folder or "")
    try:
        options: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
        dispatcher = numba.njit(nogil=True, cache=folder is not None, **options)(walk)
    finally:
        settings.CACHE_DIR = usual
    design = new_design(2, 2, 1, 1, 1)
    dispatcher.compile((numba.typeof(design), numba.typeof(new_batch(design, 1, 1)), numba.int64))
    dispatcher.disable_compile()
    return dispatcher


def _cache_folders() -> Iterator[Path]:
    """The writable places for this build, best first."""
    target = cpu_target.target_context.codegen().magic_tuple()
    checksum = hashlib.sha256(repr((target, numba.__version__, sys.version)).encode())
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
