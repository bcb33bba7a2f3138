"""Check a solution's active columns against its residual, which shows any rounding error in the factor.

That takes a pass over those columns, and once they outgrow the cache, a pass costs more than its arithmetic.
So a large fit of a cross-validation puts the check off: the pass that makes its next residual does it too.
A late check cannot mend its solution, so at the first sign of error the fit goes back to checking at once.
"""

import math

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.solver.kernels.cholesky import solve_lower
from anchorrep.solver.kernels.linalg import dot, row_products
from anchorrep.solver.kernels.reserve import FIRST_SLOT, RESPONSE, VACANT, compute_ratios
from anchorrep.solver.kernels.simd.jit import inlined, kernel
from anchorrep.solver.kernels.state import NONE, SLOTS, TOLERANCE, ActiveSet, Batch, DesignArrays

_LARGE = 20_000  # entries in the active columns; this sets the speed only
_SIGN_OF_ERROR = TOLERANCE / 10


@inlined
def may_check_late(design: DesignArrays, batch: Batch, s: int) -> bool:
    fit = batch.fits[s]
    is_large = fit.n_active * design.columns.shape[1] >= _LARGE
    return is_large and fit.leader != NONE and not fit.careful and math.isfinite(fit.residual_norm)


@inlined
def awaits_check(batch: Batch, s: int) -> bool:
    """Whether fit s has finished a step, and put its check off."""
    fit = batch.fits[s]
    return fit.unchecked != NONE and fit.unchecked < fit.step


@kernel
def check_late(design: DesignArrays, batch: Batch, s: int, residual: Floats, has_gradients: bool) -> None:
    """Check the recorded solution of fit s that is `unchecked`, given its residual, and amend its record.

    With `has_gradients`, `batch.gradients` has the residual's products with the columns that are active now.
    """
    fit = batch.fits[s]
    step = fit.unchecked
    n = len(residual)
    penalty = design.penalty[batch.views[s, step]]
    worst = 0.0
    for i in range(batch.path_sizes[s, step]):
        column = batch.path_columns[s, step, i]
        if has_gradients and batch.excluded[s, column]:
            gradient = batch.gradients[column]
        else:
            gradient = dot(design.columns, column * n, residual, 0, n)
        threshold = batch.lambdas[s, step] * penalty[column]
        worst = max(worst, abs(gradient - math.copysign(threshold, batch.path_coef[s, step, i])) / threshold)
    batch.kkt[s, step] = max(batch.kkt[s, step], worst)
    fit.careful = worst > _SIGN_OF_ERROR
    fit.unchecked = NONE


@kernel
def check_now(design: DesignArrays, active: ActiveSet, residual: Floats) -> None:
    """Check the active columns against the residual itself, and count them in the fit's `violation`."""
    fit = active.fit
    errors = active.block  # in lane 0: each gradient, less what it is at an exact solution
    row_products(design.columns, active.columns, fit.n_active, residual, errors)
    worst_error = 0.0
    for i in range(fit.n_active):
        if active.signs[i] == 0:
            continue
        threshold = fit.lam * active.penalty[active.columns[i]]
        errors[i, 0] -= math.copysign(threshold, active.coef[i])
        worst_error = max(worst_error, abs(errors[i, 0]) / threshold)
    fit.careful |= worst_error > _SIGN_OF_ERROR
    fit.violation = max(fit.violation, worst_error) if math.isfinite(fit.residual_norm) else np.inf
    if TOLERANCE < fit.violation < np.inf:
        _refine(design, active, residual, errors)


@inlined
def _refine(design: DesignArrays, active: ActiveSet, residual: Floats, errors: Floats) -> None:
    """Iterative refinement: add the gradients' errors to XᵀMy, for the next solution to make up for."""
    fit = active.fit
    X = design.columns
    n = X.shape[1]
    compute_ratios(active)
    for slot in range(FIRST_SLOT, SLOTS):
        column = active.reserve[slot]
        if column != VACANT:
            expected_gradient = active.ratios[slot] * fit.lam * active.penalty[column]
            active.reserve_gram[slot, RESPONSE] += dot(X, column * n, residual, 0, n) - expected_gradient
    solve_lower(active.factor, active.inverse_diagonal, fit.n_active, errors)
    for i in range(fit.n_active):
        active.reserve_rows[i, RESPONSE] += errors[i, 0]
