"""The plain Lasso along λ, on the same kernels as the pipeline."""

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.solver.design import View, build
from anchorrep.solver.kernels.state import new_batch

_STRIDE = np.log(0.8)  # the solver is quickest when λ falls in steps no longer than this


def lasso_path(X: Floats, y: Floats, lambdas: Floats, standardize: bool = False) -> tuple[Floats, Floats]:
    """Minimise ‖y − Xb‖² / (2n) + λ Σ s_k |b_k| at each λ > 0. Nothing is centred.

    s_k is the root mean square of column k if `standardize`, else 1. Returns the coefficients (λ × columns),
    and each solution's worst KKT violation as a share of λ s_k.
    """
    n, p = X.shape
    lambdas = np.asarray(lambdas, dtype=np.float64)
    if not (lambdas > 0).all():
        raise ValueError("every λ must be positive")
    # Unit-sized data keep the kernels' single-precision screen in range, whatever the user's units.
    x_unit, y_unit = (float(np.abs(values).max(initial=0.0)) or 1.0 for values in (X, y))
    lambdas = lambdas / (y_unit if standardize else x_unit * y_unit)
    data = np.column_stack([X / x_unit, y / y_unit])
    scaled = build(data, [np.empty((n, 0))], [View(0, 0.0, min(n, p))], np.arange(p + 1) < p, standardize)
    coef, kkt = np.zeros((len(lambdas), p)), np.zeros(len(lambdas))
    lambda_max = scaled.lambda_max(0, [p])[0]
    wanted = np.flatnonzero(lambdas < lambda_max)
    if wanted.size:
        ladder = np.exp(np.arange(np.log(lambda_max), np.log(lambdas.min()), _STRIDE))
        rising = np.unique(np.concatenate([ladder, lambdas[wanted]]))
        batch = new_batch(scaled.design, 1, len(rising))
        scaled.schedule(batch, 0, p, rising[::-1], 0)
        scaled.walk(batch)
        for i, step in zip(wanted, len(rising) - 1 - np.searchsorted(rising, lambdas[wanted]), strict=True):
            columns, values = scaled.solution(batch, 0, step)
            coef[i, columns], kkt[i] = values * y_unit / x_unit, batch.kkt[0, step]
    return coef, kkt
