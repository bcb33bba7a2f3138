"""Advance a batch of fits along their schedules of λ and views.

A round solves a fit's step on the columns that it watches, and verifies the solution against all others. If
that finds a violator, the fit watches it too and goes round again.
"""

import numpy as np

from anchorrep.solver.kernels.check import awaits_check, check_late
from anchorrep.solver.kernels.screen import NEEDS_SWEEP, sweep, verify_by_bound, verify_swept
from anchorrep.solver.kernels.simd.jit import kernel
from anchorrep.solver.kernels.state import NONE, TOLERANCE, Batch, DesignArrays
from anchorrep.solver.kernels.step import solve_step
from anchorrep.solver.selection import ends_grid, grid_goes_on

_ends_grid = kernel(ends_grid)
_grid_goes_on = kernel(grid_goes_on)

# Where rounding error keeps a fit from TOLERANCE, this will do after a few rounds.
_ROUGH_TOLERANCE = 1e-6
_CAREFUL_ROUNDS = 4
# Fits wait to share a sweep. But once this share of the columns is active, losing the cache costs more.
_SWEEP_ALONE_FROM = 0.1


def walk(design: DesignArrays, batch: Batch, max_rounds: int) -> None:
    """Take every fit to its `stop`. Each goes at its own pace, so none depends on the others in its batch.

    A fit that fails `max_rounds` verifications at one step moves on, with its violation on record.
    A leader may stop sooner, once it has its `wanted` step and can tell that the grid goes on to the `stop`.
    """
    fits = batch.fits
    running = True
    while running:
        # Each fit goes on until it is done, or waits for a sweep.
        for s in range(len(fits)):
            fit = fits[s]
            if fit.leader != NONE:
                fit.stop = min(fit.stop, fits[fit.leader].grid_length)
            while fit.step < fit.stop:
                solve_step(design, batch, s)
                violation = verify_by_bound(design, batch, s)
                if violation == NEEDS_SWEEP:
                    if fit.n_active < _SWEEP_ALONE_FROM * len(design.columns):
                        break
                    sweep(design, batch, s, s + 1)
                    violation = verify_swept(design, batch, s)
                _finish_round(design, batch, s, violation, max_rounds)

        # One sweep serves all that wait. For a literal 0, numba would compile `sweep` a second time.
        sweep(design, batch, np.intp(0), len(fits))
        running = False
        for s in range(len(fits)):
            if fits[s].step < fits[s].stop:
                running = True
                _finish_round(design, batch, s, verify_swept(design, batch, s), max_rounds)
    for s in range(len(fits)):
        if awaits_check(batch, s):
            check_late(design, batch, s, batch.residual[s], False)


@kernel
def _finish_round(design: DesignArrays, batch: Batch, s: int, violation: float, max_rounds: int) -> None:
    """Record the solution of fit s and move it to its next step, unless it must go round again."""
    fit = batch.fits[s]
    fit.rounds += 1
    tolerance = TOLERANCE if fit.rounds <= _CAREFUL_ROUNDS else _ROUGH_TOLERANCE
    if violation > tolerance and fit.rounds < max_rounds:
        return

    step = fit.step
    batch.kkt[s, step] = violation
    size = 0
    for i in range(fit.n_active):
        if batch.signs[s, i] != 0:
            batch.path_columns[s, step, size] = batch.active[s, i]
            batch.path_coef[s, step, size] = batch.coef[s, i]
            size += 1
    batch.path_sizes[s, step] = size

    if fit.leader == s and step > 0:
        _lead(design, batch, s)

    for i in range(batch.rounded.shape[1]):
        batch.previous_rounded[s, i] = batch.rounded[s, i]
    fit.previous_scale = fit.residual_norm / fit.lam
    fit.step = step + 1
    fit.rounds = 0


@kernel
def _lead(design: DesignArrays, batch: Batch, s: int) -> None:
    """End the grid if a leader's R² stalls. Or stop the leader alone, once its further steps are needless."""
    fit = batch.fits[s]
    step = fit.step
    r2 = 1 - batch.rss[s, step] / fit.null_rss
    r2_before = 1 - batch.rss[s, step - 1] / fit.null_rss
    if _ends_grid(step, r2, r2_before):
        fit.stop = fit.grid_length = step + 1
    elif step >= fit.wanted:
        size = 0.0
        for i in range(fit.n_active):
            size += design.penalty[fit.view_index, batch.active[s, i]] * abs(batch.coef[s, i])
        lambdas = batch.lambdas[s]
        if _grid_goes_on(r2, size / fit.null_rss, fit.lam, lambdas[fit.stop - 2], lambdas[fit.stop - 1]):
            fit.stop = step + 1
