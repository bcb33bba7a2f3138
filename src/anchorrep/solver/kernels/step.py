"""Solve one step of a fit exactly on the columns that it watches.

The shortlist names the columns that are expected to join. They enter the reserve, `pivoting` finds the
optimum, and the residual shows whether a watched column was missed. Mostly none was, and one pass is enough.
"""

import math

import numpy as np

from anchorrep.solver.kernels.check import awaits_check, check_late, check_now, may_check_late
from anchorrep.solver.kernels.linalg import copy_row, dot, subtract_and_multiply, subtract_rows
from anchorrep.solver.kernels.pivoting import MAX_PASSES, admit_violators, pivot_to_optimum
from anchorrep.solver.kernels.reserve import add_to_reserve, compute_ratios
from anchorrep.solver.kernels.screen import round_residual
from anchorrep.solver.kernels.shortlist import VIOLATOR, check_columns, pick_newcomers
from anchorrep.solver.kernels.simd.jit import inlined, inlined_before_typing, kernel
from anchorrep.solver.kernels.state import LANES, NONE, SLOTS, TOLERANCE, ActiveSet, Batch, DesignArrays
from anchorrep.solver.kernels.view import enter_view

# A fit that keeps failing may have gathered rounding error in its factor, which is made afresh this often.
_ROUNDS_PER_FACTOR = 8

# These set the speed only.
_EXPECTED = 0.995  # the priority from which a column enters the reserve before it is a violator
_HASTY_MOVES = 6  # at each step
_ACTIVE_PER_GROUP = 2 * LANES  # active columns, for each group of newcomers after the first
# Near the view's rank a newcomer mostly pushes another column out, so adding or dropping many at once churns.
_SPARE_RANK_PER_GROUP = 4 * LANES
_CROWDED = 0.75  # the share of the rank from which a new view is entered without hasty moves


@kernel
def solve_step(design: DesignArrays, batch: Batch, s: int) -> None:
    """Solve the current step of fit s. This sets its coefficients, residual, shortlist and `violation`."""
    fit = batch.fits[s]
    fit.lam = batch.lambdas[s, fit.step]
    view_index = batch.views[s, fit.step]
    active = _active_set(design, batch, s, view_index)

    new_view = view_index != fit.view_index
    crowded = new_view and fit.n_active > _CROWDED * design.views[view_index].rank
    if new_view or (fit.rounds + 1) % _ROUNDS_PER_FACTOR == 0:
        enter_view(design, active, view_index)

    # Only the first try at a step guesses. Later ones take in the violators alone.
    min_priority = VIOLATOR
    if fit.rounds == 0:
        min_priority = _EXPECTED
        fit.hasty_moves = 0 if crowded else _HASTY_MOVES
    for attempt in range(MAX_PASSES):
        _fill_reserve(design, active, batch.shortlist[s], min_priority)
        changed = pivot_to_optimum(active)
        _update_residual(design, batch, s)
        fit.n_listed = 0
        fit.violation = check_columns(design, batch, s, batch.watched[s, : fit.n_watched])
        stuck = attempt > 0 and not changed
        if fit.violation <= TOLERANCE or stuck:
            break
        min_priority = VIOLATOR
    if may_check_late(design, batch, s):
        fit.unchecked = fit.step
    else:
        fit.unchecked = NONE
        check_now(design, active, batch.residual[s])


@inlined_before_typing
def _active_set(design: DesignArrays, batch: Batch, s: int, view_index: int) -> ActiveSet:
    return ActiveSet(
        fit=batch.fits[s],
        penalty=design.penalty[view_index],
        columns=batch.active[s],
        signs=batch.signs[s],
        coef=batch.coef[s],
        factor=batch.factor[s],
        inverse_diagonal=batch.inverse_diagonal[s],
        reserve=batch.reserve[s],
        reserve_rows=batch.reserve_rows[s],
        reserve_gram=batch.reserve_gram[s],
        excluded=batch.excluded[s],
        reserved=batch.reserved[s],
        ratios=batch.ratios,
        slot_sums=batch.slot_sums,
        newcomers=batch.newcomers,
        newcomer_slots=batch.newcomer_slots,
        others=batch.others,
        kept=batch.kept,
        block=batch.block,
        transposed=batch.transposed,
        reflectors=batch.reflectors,
        work=batch.work,
    )


@kernel
def _fill_reserve(
    design: DesignArrays, active: ActiveSet, shortlist: np.ndarray, min_priority: float
) -> None:
    """Move the best of the shortlist to the reserve, in groups of LANES. Violators join, which makes room."""
    fit = active.fit
    n_candidates = _keep_candidates(design, active, shortlist)
    compute_ratios(active)
    admit_violators(active, SLOTS)
    spare_rank = fit.rank - (fit.n_active - fit.n_gaps)
    n_groups = 1 + min(fit.n_active // _ACTIVE_PER_GROUP, spare_rank // _SPARE_RANK_PER_GROUP)
    for _ in range(n_groups):
        n_newcomers = pick_newcomers(active, shortlist[:n_candidates], min_priority)
        if n_newcomers == 0:
            break
        add_to_reserve(design, active, n_newcomers)
        compute_ratios(active)
        if admit_violators(active, SLOTS) == 0:
            break


@inlined
def _keep_candidates(design: DesignArrays, active: ActiveSet, shortlist: np.ndarray) -> int:
    """Move the columns that may enter the reserve to the front of the shortlist, and return their number."""
    fit = active.fit
    inverse_penalty = design.inverse_penalty[fit.view_index]
    twin = design.twin[fit.view_index]
    count = 0
    for i in range(fit.n_listed):
        column = shortlist[i].column
        # Of identical columns, only the first that is not the target may join.
        first_of_twins = twin[column] == NONE or (twin[column] == fit.target and twin[fit.target] == NONE)
        selectable = inverse_penalty[column] > 0
        taken = active.excluded[column] | active.reserved[column]
        # As in `check_columns`, there is no branch to mispredict.
        shortlist[count] = shortlist[i]
        count += 1 if first_of_twins & selectable & ~taken else 0
    return count


@kernel
def _update_residual(design: DesignArrays, batch: Batch, s: int) -> None:
    """Compute M(y − Xb) afresh, and with it the errors on the training and the held-out rows.

    If the last step's check was put off, it is made in the same pass over the active columns.
    """
    fit = batch.fits[s]
    view = design.views[fit.view_index]
    residual = batch.residual[s]
    n = len(residual)
    X = design.columns
    active = batch.active[s, : fit.n_active]
    if awaits_check(batch, s):
        last_residual = batch.last_residual
        copy_row(last_residual, batch.residual, s)
        copy_row(residual, X, fit.target)
        subtract_and_multiply(residual, X, active, batch.coef[s], last_residual, batch.gradients)
        check_late(design, batch, s, last_residual, True)
    else:
        copy_row(residual, X, fit.target)
        subtract_rows(residual, X, batch.active[s], batch.coef[s], fit.n_active)

    if view.weight != 0:
        # Subtract weight × BBᵀ(y − Xb). The loadings give Bᵀ(y − Xb) without a pass over the samples.
        loadings = design.loadings[view.basis]
        q = loadings.shape[1]
        anchor_effects = batch.work[0]
        copy_row(anchor_effects, loadings, fit.target)
        subtract_rows(anchor_effects, loadings, batch.active[s], batch.coef[s], fit.n_active)
        for i in range(q):
            anchor_effects[i] *= view.weight
        subtract_rows(residual, design.bases[view.basis], batch.anchor_numbers, anchor_effects, q)

    held_out_rss = 0.0
    for i in range(view.held_from, view.held_to):
        held_out_rss += residual[i] * residual[i]
        residual[i] = 0.0
    batch.held_out_rss[s, fit.step] = held_out_rss
    rss = dot(residual, 0, residual, 0, n)
    batch.rss[s, fit.step] = rss
    fit.residual_norm = math.sqrt(rss)

    error = round_residual(design, residual, fit.residual_norm, batch.rounded[s])
    fit.rounding_error = max(fit.rounding_error, error)
