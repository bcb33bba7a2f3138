"""Solve a fit exactly on its active set and reserve, without reading the data.

With the active columns and their signs fixed, the Lasso is a linear system. We move towards its solution,
drop any coefficient that reaches zero on the way, and then add the columns that break the KKT conditions.
Each move lowers the objective, so no active set comes back. Only the first few moves at a step are hasty:
they drop every coefficient whose sign would change and add the violators at once, which saves solving again.
"""

import math

import numpy as np

from anchorrep.solver.kernels.cholesky import solve_upper
from anchorrep.solver.kernels.reserve import FIRST_SLOT, compute_ratios, half_solve, join, leave
from anchorrep.solver.kernels.simd.jit import kernel
from anchorrep.solver.kernels.state import NONE, SLOTS, TOLERANCE, ActiveSet

MAX_PASSES = 2000
_TIE = 1e-10  # of columns whose ratios are as close as this, the first joins


@kernel
def pivot_to_optimum(active: ActiveSet) -> bool:
    """Find the optimum over the active set and the reserve. Return whether the active set changed."""
    changed = _descend(active)
    one_at_a_time = False
    for _ in range(MAX_PASSES):
        compute_ratios(active)
        worst = _worst_violator(active)
        if worst == NONE:
            break
        swapped = False
        if admit_violators(active, 1 if one_at_a_time else SLOTS) == 0:
            swapped = _swap_in(active, worst)
        descended = _descend(active)
        if descended or swapped:
            changed = True
        elif not one_at_a_time:
            one_at_a_time = True  # several new columns may all leave again, but one alone cannot
        else:
            break
    return changed


@kernel
def admit_violators(active: ActiveSet, at_most: int) -> int:
    """Make the reserve's violators active, worst first, until one cannot join. Return how many joined."""
    for n_joined in range(at_most):
        slot = _worst_violator(active)
        if slot == NONE:
            return n_joined
        sign = math.copysign(1.0, active.ratios[slot])
        if not join(active, slot, sign, 0.0):
            return n_joined
    return at_most


@kernel
def _worst_violator(active: ActiveSet) -> int:
    """The slot of the reserve whose ratio lies furthest beyond ±1, or NONE."""
    worst = NONE
    worst_ratio = 0.0
    for slot in range(FIRST_SLOT, SLOTS):
        ratio = abs(active.ratios[slot])
        if ratio > 1 + TOLERANCE:
            lead = ratio - worst_ratio
            margin = _TIE * worst_ratio
            tied = abs(lead) <= margin
            if lead > margin or (tied and active.reserve[slot] < active.reserve[worst]):
                worst = slot
                worst_ratio = ratio
    return worst


@kernel
def _descend(active: ActiveSet) -> bool:
    """Go to the optimum on the active set, less any columns that leave on the way.

    Return whether that was progress: a new column got a coefficient, or a move was hasty.
    """
    fit = active.fit
    coef = active.coef
    signs = active.signs
    goal = active.work[0]
    progress = False
    while True:
        k = fit.n_active
        half_solve(active, goal)
        solve_upper(active.factor, active.inverse_diagonal, k, goal)

        # Find the first coefficient to reach zero, and the share of the way to the goal at which it does.
        blocker = NONE
        free_share = 1.0
        for i in range(k):
            if goal[i] * signs[i] <= 0 and signs[i] != 0:
                share = coef[i] / (coef[i] - goal[i]) if coef[i] * signs[i] > 0 else 0.0
                if share <= free_share:
                    blocker = i
                    free_share = share

        if free_share > 0 and k > 0:
            if coef[k - 1] == 0:  # new columns come last, and start from zero
                progress = True
            for i in range(k):
                coef[i] += free_share * (goal[i] - coef[i])
        if blocker == NONE:
            return progress

        if fit.hasty_moves > 0:
            fit.hasty_moves -= 1
            progress = True
            for i in range(k - 1, -1, -1):
                if goal[i] * signs[i] <= 0 and signs[i] != 0:
                    leave(active, i)
            compute_ratios(active)
            admit_violators(active, SLOTS)
        else:
            leave(active, blocker)


@kernel
def _swap_in(active: ActiveSet, slot: int) -> bool:
    """Bring in a column of the reserve that is a combination of the active ones. Return whether it joined.

    Moving weight from them to it keeps the fitted values and lowers the penalty, until one of them is zero.
    """
    k = active.fit.n_active
    coef = active.coef
    sign = math.copysign(1.0, active.ratios[slot])
    # How the active coefficients change for each unit that the new column gains.
    direction = active.work[0]
    for i in range(k):
        direction[i] = -sign * active.reserve_rows[i, slot]
    solve_upper(active.factor, active.inverse_diagonal, k, direction)

    blocker = NONE
    transfer = np.inf
    for i in range(k):
        if direction[i] * active.signs[i] < 0:
            distance_to_zero = abs(coef[i] / direction[i])
            if distance_to_zero < transfer:
                blocker = i
                transfer = distance_to_zero
    if blocker == NONE:
        return False

    for i in range(k):
        coef[i] += transfer * direction[i]
    active.ratios[slot] = np.inf  # so that the column which leaves does not take its slot
    leave(active, blocker)
    return join(active, slot, sign, sign * transfer)
