"""The plain Lasso along λ, on the same kernels as the pipeline."""

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.solver.design import View, build_design
from anchorrep.solver.paths import LassoPaths

_LOG_STRIDE = np.log(0.8)  # the solver is quickest when λ falls in steps no longer than this


def lasso_path(X: Floats, y: Floats, lambdas: Floats, standardize: bool = False) -> tuple[Floats, Floats]:
    """Minimise ‖y − Xb‖² / (2n) + λ Σ s_k |b_k| at each λ > 0, in any order. Nothing is centred.

    X is samples × columns. s_k is the root mean square of column k if `standardize`, else 1. Returns the
    coefficients (λ × columns), and each solution's worst KKT violation as a share of λ s_k.
    """
    n, p = X.shape
    lambdas = np.asarray(lambdas, dtype=np.float64)
    if not (lambdas > 0).all():
        raise ValueError("every λ must be positive")

    # Unit-sized data keep the kernels' single-precision screen in range, whatever the user's units.
    x_unit = _unit(X)
    y_unit = _unit(y)
    lambdas = lambdas / (y_unit if standardize else x_unit * y_unit)
    data = np.column_stack([X / x_unit, y / y_unit])
    target = p
    design = build_design(
        data,
        bases=[np.empty((n, 0))],
        views=[View(basis=0, weight=0.0, rank=min(n, p))],
        predictors=np.arange(p + 1) != target,
        standardize=standardize,
    )

    coef = np.zeros((len(lambdas), p))
    kkt = np.zeros(len(lambdas))
    lambda_max = design.lambda_max(0, [target])[0]
    selecting = np.flatnonzero(lambdas < lambda_max)
    if selecting.size == 0:
        return coef, kkt

    stepping_stones = np.exp(np.arange(np.log(lambda_max), np.log(lambdas.min()), _LOG_STRIDE))
    descending = np.unique(np.concatenate([stepping_stones, lambdas[selecting]]))[::-1]
    paths = LassoPaths(design, n_fits=1, n_steps=len(descending))
    paths.schedule(0, target, descending, views=0)
    paths.walk()
    step_of = {lam: step for step, lam in enumerate(descending)}
    for i in selecting:
        step = step_of[lambdas[i]]
        solution = paths.solution(0, step)
        coef[i, solution.columns] = solution.coef * y_unit / x_unit
        kkt[i] = paths.batch.kkt[0, step]
    return coef, kkt


def _unit(values: Floats) -> float:
    """The largest absolute value, or 1 if all are 0."""
    largest = float(np.abs(values).max(initial=0.0))
    return largest if largest > 0 else 1.0
