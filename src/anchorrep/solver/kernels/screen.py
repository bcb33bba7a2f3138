"""Check a batch of fits against all columns, and choose the columns that each should watch next."""

import numpy as np

from anchorrep.solver.kernels.integer import LENGTH, PANEL, TILE, panel_products
from anchorrep.solver.kernels.linalg import dot
from anchorrep.solver.kernels.simd import kernel
from anchorrep.solver.kernels.state import Batch, Design

# Watch a column whose ratio, carried on in a straight line to the next step, comes this close to 1.
# This sets the speed only: a column that is missed fails the check, and the fit goes round again.
_WATCH = np.float32(0.88)


@kernel
def multiply(design: Design, batch: Batch) -> None:
    """Multiply the residual of every running fit by every column, in one pass over the design."""
    p, count = design.columns.shape[0], 0
    for s in range(len(batch.fits)):
        fit = batch.fits[s]
        if fit.step < fit.stop:
            batch.places[count, 0] = s * batch.rounded.shape[1]
            batch.places[count, 1] = (2 * s + fit.step % 2) * p
            count += 1
    if count == 0:
        return
    tiles = (count + TILE - 1) // TILE
    size = (count + tiles - 1) // tiles
    for column in range(0, p, PANEL):
        at = column * 2 * design.pairs
        for first in range(0, count, size):
            places, rest = batch.places[first:], min(size, count - first)
            panel_products(design.panels, at, design.pairs, batch.rounded, batch.ratios, column, places, rest)


@kernel
def check(design: Design, batch: Batch, s: int) -> float:
    """After `multiply`: a fit's worst KKT violation. Columns that rounding leaves in doubt are redone in full."""
    fit = batch.fits[s]
    ratios, earlier = batch.ratios[s, fit.step % 2], batch.ratios[s, 1 - fit.step % 2]
    reciprocal, flags = design.reciprocal[fit.in_view], batch.flags
    unit = np.float32(fit.norm / (LENGTH**2 * fit.lam))
    slack = np.float32(fit.norm * design.rounding / fit.lam)
    trend = np.float32(fit.step > 0)
    for j in range(len(flags)):
        ratio = ratios[j] * unit * reciprocal[j]
        ratios[j] = ratio
        ahead = ratio + trend * (ratio - earlier[j])
        flags[j] = max(abs(ratio) + slack * reciprocal[j], abs(ahead)) > _WATCH

    X, residual, excluded, watched = design.columns, batch.residual[s], batch.excluded[s], batch.watched[s]
    n, worst, count = X.shape[1], fit.gap, 0
    for word in range(len(batch.words)):
        if batch.words[word]:
            for j in range(8 * word, 8 * word + 8):
                watched[count] = j
                count += flags[j] & (reciprocal[j] > 0) & (j != fit.target)
    for i in range(count):
        j = np.int64(watched[i])
        if not excluded[j] and abs(ratios[j]) + slack * reciprocal[j] > 0.9999:
            worst = max(
                worst, abs(dot(X, j * n, residual, 0, n)) / (fit.lam * design.penalty[fit.in_view, j]) - 1
            )
    fit.watched = count
    fit.checks += 1
    return worst
