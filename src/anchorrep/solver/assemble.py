"""Turn a back end's raw output for one target into `Fits`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.fits import KKT_BOUND, Fits, Status
from anchorrep.solver.problem import Problem
from anchorrep.solver.selection import GRID_POINTS, choose, cv_curve, points_needed

Sparse = tuple[Ints, Floats]  # columns, and their coefficients


@dataclass(frozen=True)
class Tuning:
    """The outcome of one target's cross-validation."""

    lambdas: Floats
    error: Floats
    se: Floats
    null_error: float
    index: int
    kkt_violation: float


def tune(problem: Problem, lambdas: Floats, fold_mse: Floats, null_mse: Floats, kkt: Floats) -> Tuning:
    """Choose λ. `fold_mse` (folds × λ) and `kkt` (fits × λ) may run on past the point where patience ends."""
    error, se = cv_curve(fold_mse, problem.fold_sizes)
    end = min(len(error), points_needed(error, problem.patience))
    null_error = float(np.average(null_mse, weights=problem.fold_sizes))
    index = choose(error[:end], se[:end], problem.rule)
    return Tuning(lambdas[:end], error[:end], se[:end], null_error, index, float(kkt[:, :end].max()))


def assemble(
    problem: Problem, target: int, tuning: Tuning | None, path: Sequence[Sparse] = (), kkt: float = 0.0
) -> Fits:
    """`path` has the solution at each γ, and `kkt` their worst violation. No `tuning` means no model."""
    curves = np.full((3, 1, GRID_POINTS), np.nan)
    status, index, null_error = Status.NO_VARIANCE, -1, np.nan
    genes = np.empty(0, dtype=np.int64)
    coef = np.empty((0, len(problem.gammas)), dtype=np.float32)
    if tuning is not None:
        kkt = float(np.maximum(kkt, tuning.kkt_violation))
        status = Status.OK if kkt <= KKT_BOUND else Status.NOT_CONVERGED
    if tuning is not None and status == Status.OK:
        index, null_error = tuning.index, tuning.null_error
        curves[:, 0, : len(tuning.lambdas)] = tuning.lambdas, tuning.error, tuning.se
        genes = np.unique(np.concatenate([columns for columns, _ in path]))
        coef = np.zeros((len(genes), len(path)), dtype=np.float32)
        for g, (columns, values) in enumerate(path):
            coef[np.searchsorted(genes, columns), g] = values
    return Fits(
        gammas=problem.gammas,
        target=np.array([target]),
        status=np.array([status]),
        lambdas=curves[0],
        cv_error=curves[1],
        cv_se=curves[2],
        null_error=np.array([null_error]),
        lambda_index=np.array([index]),
        kkt_violation=np.array([kkt]),
        offsets=np.array([0, len(genes)]),
        gene=genes.astype(np.int32),
        coef=coef,
    )
