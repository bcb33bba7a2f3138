"""Turn a back end's raw output for one target into `Fits`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.problem import Problem
from anchorrep.solver.selection import GRID_POINTS, choose, cv_curve, points_needed
from anchorrep.study.fits import KKT_BOUND, Fits, Status


class Solution(NamedTuple):
    """A solution at one λ and γ: the selected columns, and their coefficients on the data's scale."""

    columns: Ints
    coef: Floats


class Minima(NamedTuple):
    """The solutions between the fitted points at which some coefficient is nearest to zero; see `exact`."""

    gammas: Sequence[float] = ()  # ascending
    solutions: Sequence[Solution] = ()
    kkt_violation: float = 0.0  # the worst on the way to them


def as_matrix(solutions: Sequence[Solution]) -> tuple[Ints, Floats]:
    """The columns that any of the solutions selects, ascending, and their coefficients: those × solutions."""
    selected = np.concatenate([solution.columns for solution in solutions])
    columns = np.flatnonzero(np.bincount(selected))
    owners = np.repeat(np.arange(len(solutions)), [len(solution.columns) for solution in solutions])
    rows = np.searchsorted(columns, selected)
    coef = np.zeros((len(columns), len(solutions)))
    coef[rows, owners] = np.concatenate([solution.coef for solution in solutions])
    return columns, coef


@dataclass(frozen=True)
class Tuning:
    """The outcome of one target's cross-validation."""

    lambdas: Floats  # those that it visited, descending
    error: Floats  # the mean squared error at each
    se: Floats  # and its standard error
    null_error: float  # the error with no columns
    index: int  # of the chosen λ
    kkt_violation: float  # the worst of all its fits

    @property
    def chosen_lambda(self) -> float:
        return float(self.lambdas[self.index])


def tune(problem: Problem, lambdas: Floats, fold_mse: Floats, null_mse: Floats, kkt: Floats) -> Tuning:
    """Choose λ from the held-out errors at each (folds × λ) and with no columns (folds).

    `kkt` (fits × λ) has the violations of the full data's fit and the folds'. The arrays may run on past the
    point where patience ends.
    """
    error, se = cv_curve(fold_mse, problem.fold_sizes)
    end = min(len(error), points_needed(error, problem.patience))
    return Tuning(
        lambdas=lambdas[:end],
        error=error[:end],
        se=se[:end],
        null_error=float(np.average(null_mse, weights=problem.fold_sizes)),
        index=choose(error[:end], se[:end], problem.rule),
        kkt_violation=float(kkt[:, :end].max()),
    )


def assemble(
    problem: Problem, target: int, tuning: Tuning, path: Sequence[Solution], kkt: float, minima: Minima
) -> Fits:
    """One target's `Fits`. `path` has its solution at each γ, and `kkt` is the worst violation of those."""
    worst = float(np.max([kkt, tuning.kkt_violation, minima.kkt_violation]))  # unlike `max`, it keeps a NaN
    converged = worst <= KKT_BOUND
    if not converged:
        return no_model(problem, target, Status.NOT_CONVERGED, worst)

    genes, coef = as_matrix([*path, *minima.solutions])
    return Fits(
        gammas=problem.gammas,
        target=np.array([target]),
        status=np.array([Status.OK]),
        lambdas=_whole_grid(tuning.lambdas),
        cv_error=_whole_grid(tuning.error),
        cv_se=_whole_grid(tuning.se),
        null_error=np.array([tuning.null_error]),
        lambda_index=np.array([tuning.index]),
        kkt_violation=np.array([worst]),
        offsets=np.array([0, len(genes)]),
        gene=genes.astype(np.int32),
        coef=coef[:, : len(path)].astype(np.float32),
        n_minima=np.array([len(minima.gammas)]),
        minimum_gammas=np.array(minima.gammas, dtype=np.float64),
        minimum_coef=coef[:, len(path) :].astype(np.float32).ravel(),
    )


def no_model(problem: Problem, target: int, status: Status, kkt: float = 0.0) -> Fits:
    """The `Fits` of one target that has no λ and no coefficients, for the reason in `status`."""
    return Fits(
        gammas=problem.gammas,
        target=np.array([target]),
        status=np.array([status]),
        lambdas=np.full((1, GRID_POINTS), np.nan),
        cv_error=np.full((1, GRID_POINTS), np.nan),
        cv_se=np.full((1, GRID_POINTS), np.nan),
        null_error=np.array([np.nan]),
        lambda_index=np.array([-1]),
        kkt_violation=np.array([kkt]),
        offsets=np.array([0, 0]),
        gene=np.empty(0, dtype=np.int32),
        coef=np.empty((0, len(problem.gammas)), dtype=np.float32),
        n_minima=np.array([0]),
    )


def _whole_grid(values: Floats) -> Floats:
    """A row (1 × GRID_POINTS) that starts with these values, and goes on with NaN."""
    row = np.full((1, GRID_POINTS), np.nan)
    row[0, : len(values)] = values
    return row
