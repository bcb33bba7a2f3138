"""Move columns between the active set and its reserve.

The reserve holds the few columns that are likely to join next, each with the row that it would add to the
factor L. Those rows give its gradient without a pass over the data, and let it join at almost no cost. They
are computed for LANES columns at a time, so the active columns and L are read once for all of these. A column
that leaves the active set goes to the reserve too.

Two slots are special. The target holds RESPONSE, so its row is L⁻¹XᵀMy. SHRINKAGE has L⁻¹(signs × penalty).
"""

import math

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.solver.kernels.cholesky import delete_row, row_start, solve_lower
from anchorrep.solver.kernels.gram import gram_block
from anchorrep.solver.kernels.simd import fma, inlined, kernel, load, load_splat, splat, store, times
from anchorrep.solver.kernels.state import LANES, SLOTS, ActiveSet, DesignArrays

RESPONSE, SHRINKAGE, FIRST_SLOT = 0, 1, 2
VACANT = -1
# A column lies in the span of the active ones if less than this share of its square is left outside it.
SINGULAR = 1e-12


@kernel
def enlist(design: DesignArrays, a: ActiveSet, count: int) -> None:
    """Put `count` ≤ LANES of `a.newcomers` in the reserve, and their slots in `a.slots`."""
    k, others, block = a.fit.active, a.others, a.block
    for c in range(count):
        a.slots[c] = _take_slot(a, a.newcomers[c], np.inf)
    for c in range(count, LANES):
        a.newcomers[c] = a.newcomers[0]
    for i in range(k):
        others[i] = a.columns[i]
    size = k
    for column in a.reserve:
        others[size] = column
        size += column != VACANT
    others[size] = a.fit.target  # not VACANT, since whole vectors of rows are read
    gram_block(design, a.fit.in_view, a.newcomers, others, size, a.transposed, block)
    i = k
    for slot in range(SLOTS):
        if a.reserve[slot] != VACANT:
            for c in range(count):
                a.gram[slot, a.slots[c]] = a.gram[a.slots[c], slot] = block[i, c]
            i += 1
    solve_lower(a.factor, a.pivots, k, block)
    for i in range(k):
        for c in range(count):
            a.rows[i, np.uint64(a.slots[c])] = block[i, c]  # unsigned, or numba would test for a negative


@kernel
def price(a: ActiveSet) -> None:
    """Set `a.ratios` to what they are at the solution of the active set's linear system."""
    k, goal = a.fit.active, a.work[0]
    half_solve(a, goal)
    _combine(a.rows, k, goal, 0, 1, a.sums)
    for slot in range(FIRST_SLOT, SLOTS):
        column = a.reserve[slot]
        gradient = a.gram[slot, RESPONSE] - a.sums[slot]
        a.ratios[slot] = gradient / (a.fit.lam * a.penalty[column]) if column != VACANT else 0.0


@inlined
def half_solve(a: ActiveSet, out: Floats) -> None:
    """Lᵀ times the solution of the active set's linear system."""
    lam = a.fit.lam
    for i in range(a.fit.active):
        out[i] = a.rows[i, RESPONSE] - lam * a.rows[i, SHRINKAGE]


@kernel
def join(a: ActiveSet, slot: int, sign: float, coef: float) -> bool:
    """Make a column of the reserve active, unless it is in the span of those that are. Keeps `a.ratios`."""
    fit, rows, column = a.fit, a.rows, a.reserve[slot]
    k, square = fit.active, a.gram[slot, slot]
    _combine(rows, k, rows, slot, SLOTS, a.sums)
    left = square - a.sums[slot]
    if k >= fit.rank or not left > SINGULAR * square:
        return False
    pivot, at = 1 / math.sqrt(left), row_start(k)
    a.gram[slot, SHRINKAGE] = sign * a.penalty[column]
    for other in range(SLOTS):
        rows[k, other] = (a.gram[slot, other] - a.sums[other]) * pivot
    for j in range(k + 1):
        a.factor[np.uint64(at + j * LANES)] = rows[j, slot]
    a.pivots[k], a.columns[k], a.signs[k], a.coef[k] = pivot, column, sign, coef
    a.excluded[column], fit.active = True, k + 1
    vacate(a, slot)
    change = rows[k, RESPONSE] / fit.lam - rows[k, SHRINKAGE]
    for other in range(FIRST_SLOT, SLOTS):
        if a.reserve[other] != VACANT:
            a.ratios[other] -= change * rows[k, other] / a.penalty[a.reserve[other]]
    return True


@kernel
def leave(a: ActiveSet, place: int) -> None:
    """Move the active column at `place` to the reserve."""
    k, rows, cos, sin = a.fit.active, a.rows, a.work[1], a.work[2]
    a.excluded[a.columns[place]] = False
    slot, at = _take_slot(a, a.columns[place], 1.0), row_start(place)
    for j in range(k):
        rows[j, slot] = a.factor[at + j * LANES] if j <= place else 0.0
    _combine(rows, place + 1, rows, slot, SLOTS, a.sums)
    for other in range(SLOTS):
        a.gram[slot, other] = a.gram[other, slot] = a.sums[other]
    delete_row(a.factor, a.pivots, k, place, cos, sin)
    for j in range(place, k - 1):
        c, s, minus_s = splat(cos[j]), splat(sin[j]), splat(-sin[j])
        for at in range(j * SLOTS, (j + 1) * SLOTS, LANES):
            x, y = load(rows, at), load(rows, at + SLOTS)
            store(rows, at, fma(c, x, times(s, y)))
            store(rows, at + SLOTS, fma(minus_s, x, times(c, y)))
        a.columns[j], a.signs[j], a.coef[j] = a.columns[j + 1], a.signs[j + 1], a.coef[j + 1]
    a.fit.active = k - 1


@inlined
def vacate(a: ActiveSet, slot: int) -> None:
    if a.reserve[slot] != VACANT:
        a.reserved[a.reserve[slot]] = False
    a.reserve[slot], a.ratios[slot] = VACANT, 0.0


@kernel
def _take_slot(a: ActiveSet, column: int, ratio: float) -> int:
    """A vacant slot, or else that of the column which is furthest from joining."""
    best = FIRST_SLOT
    for slot in range(FIRST_SLOT, SLOTS):
        if a.reserve[slot] == VACANT:
            best = slot
            break
        if abs(a.ratios[slot]) < abs(a.ratios[best]):
            best = slot
    vacate(a, best)
    a.reserve[best], a.ratios[best], a.reserved[column] = column, ratio, True
    return best


@inlined
def _combine(rows: Floats, count: int, weights: Floats, at: int, stride: int, out: Floats) -> None:
    """out ← Σ weights[at + j stride] × rows[j]."""
    s0 = s1 = s2 = s3 = splat(0.0)
    for j in range(count):
        w, row = load_splat(weights, at + j * stride), j * SLOTS
        s0, s1 = fma(w, load(rows, row), s0), fma(w, load(rows, row + LANES), s1)
        s2, s3 = fma(w, load(rows, row + 2 * LANES), s2), fma(w, load(rows, row + 3 * LANES), s3)
    for i, value in enumerate((s0, s1, s2, s3)):
        store(out, i * LANES, value)
