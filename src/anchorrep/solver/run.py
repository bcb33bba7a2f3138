"""Fit many targets, in batches that run in parallel."""

from collections.abc import Callable, Sequence
from typing import Protocol

from joblib import Parallel, delayed

from anchorrep.helpers import blas
from anchorrep.solver.fits import Fits, concatenate
from anchorrep.solver.problem import Problem

BATCH_SIZE = 16


class _Solver(Protocol):
    def fit(self, targets: Sequence[int]) -> Fits: ...


def _solver(backend: str) -> Callable[[Problem], _Solver]:
    # Imported here, since a job should load either scikit-learn or numba, not both.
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
    """Choose λ for each target and fit it at every γ. `advance` hears how many more targets are done."""
    make_solver = _solver(backend)
    size = min(batch_size, -(-len(targets) // threads))
    batches = [targets[start : start + size] for start in range(0, len(targets), size)]
    parts = []
    with blas.one_thread():
        solver = make_solver(problem)
        prefer = "threads" if backend == "batched" else "processes"
        parallel = Parallel(n_jobs=threads, prefer=prefer, return_as="generator")
        for part in parallel(delayed(solver.fit)(batch) for batch in batches):
            parts.append(part)
            advance(len(part.target))
    return concatenate(parts)
