"""Check some columns against the KKT conditions, and list those that break them or soon will.

A column's ratio is its gradient / (λ penalty). Its priority on the list is the size of that ratio, carried on
in a straight line to the next step. Violators come before all others. The order sets the speed only.
"""

import numpy as np
from numpy.typing import NDArray

from anchorrep.solver.kernels.linalg import dot
from anchorrep.solver.kernels.rounding import LENGTH
from anchorrep.solver.kernels.simd.doubles import prefetch
from anchorrep.solver.kernels.simd.integers import row_product
from anchorrep.solver.kernels.simd.jit import kernel
from anchorrep.solver.kernels.state import LANES, NONE, SHORTS, TOLERANCE, ActiveSet, Batch, DesignArrays

NEARLY_ONE = 0.9999  # a ratio that is bounded by this is no violator, with room for single precision
VIOLATOR = 4.0  # a violator's priority is this plus its ratio
_MAX_PRIORITY = 3.0  # of any other column
_MIN_PRIORITY = 0.92  # to be listed
_FAR = 0.8  # a column whose ratio is below this is not listed, however it moves
_PREFETCH_AHEAD = 3  # columns
_PREFETCH_LINES = 8  # of each; the CPU then sees the rest coming by itself


@kernel
def check_columns(design: DesignArrays, batch: Batch, s: int, columns: NDArray[np.int32]) -> float:
    """Return the worst violation among the inactive ones of these columns, and add to fit s's shortlist.

    Products of rounded vectors clear most columns. The rest are computed in double precision.
    """
    fit = batch.fits[s]
    X = design.columns
    n = X.shape[1]
    n_rounded = design.rounded.shape[1]
    residual = batch.residual[s]
    excluded = batch.excluded[s]
    shortlist = batch.shortlist[s]

    # A ratio is the product with the unit residual × scale / penalty, at this step and at the one before.
    rounded = batch.rounded[s]
    scale = fit.residual_norm / fit.lam
    inverse_penalty = design.inverse_penalty[fit.view_index]
    if fit.step > 0:
        previous_rounded = batch.previous_rounded[s]
        previous_scale = fit.previous_scale
        previous_inverse_penalty = design.inverse_penalty[batch.views[s, fit.step - 1]]
    else:
        previous_rounded = rounded
        previous_scale = scale
        previous_inverse_penalty = inverse_penalty
    unit = scale / LENGTH**2
    previous_unit = previous_scale / LENGTH**2
    rounding_error = scale * fit.rounding_error

    # Both lists below are written to always, and grow only if the entry is to be kept. A branch in place of
    # that would often be mispredicted.
    inactive = batch.inactive
    n_inactive = 0
    for column in columns:
        inactive[n_inactive] = column
        n_inactive += 0 if excluded[column] else 1

    n_listed = fit.n_listed
    worst = 0.0
    for i in range(n_inactive):
        if i + _PREFETCH_AHEAD < n_inactive:
            coming = inactive[i + _PREFETCH_AHEAD]
            for line in range(0, min(n_rounded, _PREFETCH_LINES * SHORTS), SHORTS):
                prefetch(design.rounded, coming * n_rounded + line)
            prefetch(inverse_penalty, coming)

        column = inactive[i]
        start = column * n_rounded
        now = row_product(design.rounded, start, rounded, 0, n_rounded) * unit  # gradient / λ
        ratio_at_most = (abs(now) + rounding_error) * inverse_penalty[column]
        if ratio_at_most < _FAR:
            continue
        before = row_product(design.rounded, start, previous_rounded, 0, n_rounded) * previous_unit
        next_ratio = 2 * now * inverse_penalty[column] - before * previous_inverse_penalty[column]
        priority = min(abs(next_ratio), _MAX_PRIORITY)
        if ratio_at_most > NEARLY_ONE:
            gradient = dot(X, column * n, residual, 0, n)
            ratio = abs(gradient) / (fit.lam * design.penalty[fit.view_index, column])
            worst = max(worst, ratio - 1)
            if ratio > 1 + TOLERANCE:
                priority = VIOLATOR + ratio
        shortlist[n_listed].column = column
        shortlist[n_listed].priority = priority
        n_listed += 1 if priority > _MIN_PRIORITY else 0
    fit.n_listed = n_listed
    return worst


@kernel
def pick_newcomers(active: ActiveSet, shortlist: np.ndarray, min_priority: float) -> int:
    """Copy the LANES columns of highest priority to `active.newcomers`, and set their priority to 0.

    Return how many there were. Only the first needs `min_priority`, since the other lanes cost nothing more.
    """
    for count in range(LANES):
        best = NONE
        highest = 0.0
        for i in range(len(shortlist)):
            if shortlist[i].priority > highest:
                best = i
                highest = shortlist[i].priority
        if best == NONE or (count == 0 and highest < min_priority):
            return count
        active.newcomers[count] = shortlist[best].column
        shortlist[best].priority = 0.0
    return LANES
