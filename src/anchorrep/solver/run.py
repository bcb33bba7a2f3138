"""Fit many targets, in batches that run in parallel."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

from joblib import Parallel, delayed

from anchorrep.helpers import blas
from anchorrep.solver.problem import Problem
from anchorrep.study.fits import Fits, concatenate

BATCH_SIZE = 16


class _Solver(Protocol):
    """Fits the Lasso for some columns of its problem."""

    def fit(self, targets: Sequence[int]) -> Fits: ...


def _solver_class(backend: str) -> Callable[[Problem], _Solver]:
    # Imported here, since a job should not load scikit-learn unless it uses it.
    if backend == "batched":
        from anchorrep.solver.batched import BatchedSolver

        return BatchedSolver
    from anchorrep.solver.plain import PlainSolver

    return PlainSolver


def fit_targets(
    problem: Problem,
    targets: Sequence[int],
    *,
    backend: str = "batched",
    threads: int = 1,
    batch_size: int = BATCH_SIZE,
    advance: Callable[[int], object] = lambda done: None,
) -> Fits:
    """Choose λ for each target, a column of `problem.X`, and fit it at every γ.

    `backend` is "batched" or "sklearn". `advance` hears how many more targets are done. No bit of the result
    depends on `threads` or `batch_size`.
    """
    solver_class = _solver_class(backend)
    size = min(batch_size, math.ceil(len(targets) / threads))
    batches = [targets[start : start + size] for start in range(0, len(targets), size)]
    parts = []
    with blas.one_thread():
        solver = solver_class(problem)
        # Only the kernels let go of Python's lock.
        prefer = "threads" if backend == "batched" else "processes"
        parallel = Parallel(n_jobs=threads, prefer=prefer, return_as="generator")
        for part in parallel(delayed(solver.fit)(batch) for batch in batches):
            parts.append(part)
            advance(len(part.target))
    return concatenate(parts)
