"""How numba compiles the kernels, and for which CPU."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba.core.registry import cpu_target

# Kernels allocate nothing. Without numba's runtime they also count no references, which threads contend for.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_WITH_RUNTIME = _OPTIONS | {"_nrt": True}

# Decorators for functions that only other kernels call.
kernel: Any = numba.njit(no_cpython_wrapper=True, **_OPTIONS)  # type: ignore[call-overload]
inlined: Any = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)  # type: ignore[call-overload]
# This one is slow to compile, but its function can return a tuple that holds a record.
inlined_before_typing: Any = numba.njit(inline="always")
# This one may make arrays and lists. Only others of its kind can call it.
allocating: Any = numba.njit(no_cpython_wrapper=True, **_WITH_RUNTIME)  # type: ignore[call-overload]


def compile_on_call(function: Callable[..., Any]) -> Any:
    """A small function that is compiled for the types that Python calls it with, and is not cached."""
    return numba.njit(function)


class Processor(NamedTuple):
    """What the code is compiled for, in LLVM's words."""

    platform: str
    cpu: str
    features: str  # such as "+avx2,-avx512bw,+fma"

    def has(self, feature: str) -> bool:
        return f"+{feature}" in self.features.split(",")


def processor() -> Processor:
    return Processor(*cpu_target.target_context.codegen().magic_tuple())


def compile_entry(
    function: Callable[..., Any], arguments: tuple[Any, ...], allocates: bool, cache: Path | None
) -> Any:
    """Compile a kernel that Python calls with arguments like these, or load it from the folder `cache`."""
    # numba has no argument for the folder. It reads this setting when a function is decorated.
    settings: Any = numba.config
    usual_folder = settings.CACHE_DIR
    settings.CACHE_DIR = "" if cache is None else str(cache)
    options = _WITH_RUNTIME if allocates else _OPTIONS
    try:
        dispatcher = numba.njit(nogil=True, cache=cache is not None, **options)(function)
    finally:
        settings.CACHE_DIR = usual_folder
    dispatcher.compile(tuple(numba.typeof(argument) for argument in arguments))
    dispatcher.disable_compile()
    return dispatcher
