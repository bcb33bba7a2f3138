"""BLAS rounds differently with more threads, so results are computed with one, and we spread the work."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    """A context in which every loaded BLAS uses one thread."""
    return _controller(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _controller(n_modules: int) -> ThreadpoolController:
    """Finding the loaded libraries is slow, so it is done again only when `n_modules` shows a new import."""
    return ThreadpoolController()
