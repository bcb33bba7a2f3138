"""Move columns between the active set and its reserve.

The reserve holds the few columns that are likely to join next, each with the row that it would add to the
factor L. Those rows give its gradient without a pass over the data, and let it join at almost no cost. They
are computed for LANES columns at a time, so the active columns and L are read once for all of these. A column
that leaves the active set goes to the reserve too.

Two slots are special. The target holds RESPONSE, so its row is L⁻¹XᵀMy. SHRINKAGE has L⁻¹(signs × penalty).
With its signs fixed, the active set's solution is b = L⁻ᵀ(the first of these − λ × the second).

Some indices are cast to unsigned integers, which spares numba's test for a negative one.
"""

import math

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.solver.kernels.cholesky import keep_rows, open_gap, rotate, row_start, solve_lower
from anchorrep.solver.kernels.gram import gram_block
from anchorrep.solver.kernels.linalg import copy_row
from anchorrep.solver.kernels.simd.doubles import fma, load, load_splat, splat, store
from anchorrep.solver.kernels.simd.jit import inlined, kernel
from anchorrep.solver.kernels.state import LANES, ROWS_PER_GAP, SLOTS, ActiveSet, DesignArrays

RESPONSE = 0
SHRINKAGE = 1
FIRST_SLOT = 2  # of the ordinary ones
VACANT = -1  # in place of a slot's column
# A column lies in the span of the active ones if less than this share of its square is left outside it.
SINGULAR = 1e-12


@kernel
def add_to_reserve(design: DesignArrays, active: ActiveSet, count: int) -> None:
    """Put the first `count` ≤ LANES of `active.newcomers` in the reserve, and note their slots."""
    k = active.fit.n_active
    newcomers = active.newcomers
    slots = active.newcomer_slots
    for c in range(count):
        slots[c] = _take_slot(active, newcomers[c], np.inf)  # so that the next newcomer does not evict it
    for c in range(count, LANES):
        newcomers[c] = newcomers[0]  # any column will do for the idle lanes

    # Their products with the active columns, and then with those of the reserve.
    others = active.others
    for i in range(k):
        others[i] = active.columns[i]
    n_others = k
    for column in active.reserve:
        if column != VACANT:
            others[n_others] = column
            n_others += 1
    products = active.block
    gram_block(design, active.fit.view_index, newcomers, others, n_others, active.transposed, products)

    row = k
    for slot in range(SLOTS):
        if active.reserve[slot] != VACANT:
            for c in range(count):
                active.reserve_gram[slot, slots[c]] = active.reserve_gram[slots[c], slot] = products[row, c]
            row += 1
    solve_lower(active.factor, active.inverse_diagonal, k, products)
    for i in range(k):
        for c in range(count):
            active.reserve_rows[i, np.uint64(slots[c])] = products[i, c]


@kernel
def compute_ratios(active: ActiveSet) -> None:
    """Set each slot's gradient / (λ penalty) to what it is at the solution of the active set."""
    half_solution = active.work[0]
    half_solve(active, half_solution)
    fitted = active.slot_sums  # xᵀMXb, for the column x of each slot
    _combine_rows(active.reserve_rows, active.fit.n_active, half_solution, 0, 1, fitted)
    for slot in range(FIRST_SLOT, SLOTS):
        column = active.reserve[slot]
        if column == VACANT:
            active.ratios[slot] = 0.0
        else:
            gradient = active.reserve_gram[slot, RESPONSE] - fitted[slot]
            active.ratios[slot] = gradient / (active.fit.lam * active.penalty[column])


@inlined
def half_solve(active: ActiveSet, out: Floats) -> None:
    """out[:k] ← Lᵀb, where b is the active set's solution. `solve_upper` does the other half."""
    lam = active.fit.lam
    for i in range(active.fit.n_active):
        out[i] = active.reserve_rows[i, RESPONSE] - lam * active.reserve_rows[i, SHRINKAGE]


@kernel
def join(active: ActiveSet, slot: int, sign: float, coef: float) -> bool:
    """Make a slot's column active, with this sign and coefficient, and keep `active.ratios` up to date.

    If it is in the span of the active columns, return False and change nothing.
    """
    fit = active.fit
    if fit.n_gaps * ROWS_PER_GAP > fit.n_active:
        close_gaps(active)
    k = fit.n_active
    rows = active.reserve_rows
    gram = active.reserve_gram
    column = active.reserve[slot]
    within_span = active.slot_sums
    _products_within_span(rows, k, slot, within_span)
    square = gram[slot, slot]
    square_outside = square - within_span[slot]
    independent = square_outside > SINGULAR * square
    if k - fit.n_gaps >= fit.rank or not independent:
        return False

    # One step of the Cholesky factorisation gives each slot's row another entry, and L another row.
    inverse_diagonal = 1 / math.sqrt(square_outside)
    gram[slot, SHRINKAGE] = sign * active.penalty[column]
    for other in range(SLOTS):
        rows[k, other] = (gram[slot, other] - within_span[other]) * inverse_diagonal
    start = row_start(k)
    for j in range(k + 1):
        active.factor[np.uint64(start + j * LANES)] = rows[j, slot]
    active.inverse_diagonal[k] = inverse_diagonal

    active.columns[k] = column
    active.signs[k] = sign
    active.coef[k] = coef
    active.excluded[column] = True
    fit.n_active = k + 1
    vacate(active, slot)

    new_entry = rows[k, RESPONSE] / fit.lam - rows[k, SHRINKAGE]  # of Lᵀb / λ
    for other in range(FIRST_SLOT, SLOTS):
        if active.reserve[other] != VACANT:
            active.ratios[other] -= new_entry * rows[k, other] / active.penalty[active.reserve[other]]
    return True


@kernel
def leave(active: ActiveSet, place: int) -> None:
    """Move the column at `place` of the active set to the reserve. It leaves a gap."""
    fit = active.fit
    k = fit.n_active
    rows = active.reserve_rows
    column = active.columns[place]
    active.excluded[column] = False
    slot = _take_slot(active, column, 1.0)

    # It lies in the span of the active columns, so its row of L gives all its products.
    start = row_start(place)
    for j in range(k):
        rows[j, slot] = active.factor[start + j * LANES] if j <= place else 0.0
    products = active.slot_sums
    _products_within_span(rows, place + 1, slot, products)
    for other in range(SLOTS):
        active.reserve_gram[slot, other] = active.reserve_gram[other, slot] = products[other]

    # The rotations that mend L apply to the reserve's rows too.
    cosines = active.work[1]
    sines = active.work[2]
    open_gap(active.factor, active.inverse_diagonal, k, place, cosines, sines)
    for first_slot in range(0, SLOTS, LANES):
        spread = load(rows, place * SLOTS + first_slot)
        store(rows, place * SLOTS + first_slot, splat(0.0))
        for j in range(place + 1, k):
            spread = rotate(rows, j * SLOTS + first_slot, spread, cosines[j], sines[j])

    active.signs[place] = 0.0
    active.coef[place] = 0.0
    fit.n_gaps += 1
    while fit.n_active > 0 and active.signs[fit.n_active - 1] == 0:
        fit.n_active -= 1
        fit.n_gaps -= 1


@kernel
def close_gaps(active: ActiveSet) -> None:
    """Move the active columns up, so that they leave no gap."""
    fit = active.fit
    kept = active.kept
    first_gap = fit.n_active
    count = 0
    for i in range(fit.n_active):
        if active.signs[i] == 0:
            first_gap = min(first_gap, i)
            continue
        kept[count] = i
        active.columns[count] = active.columns[i]
        active.signs[count] = active.signs[i]
        active.coef[count] = active.coef[i]
        active.inverse_diagonal[count] = active.inverse_diagonal[i]
        copy_row(active.reserve_rows[count], active.reserve_rows, i)
        count += 1
    for i in range(count, count + LANES):
        kept[i] = 0
    keep_rows(active.factor, kept, count, first_gap)
    fit.n_active = count
    fit.n_gaps = 0


@inlined
def vacate(active: ActiveSet, slot: int) -> None:
    if active.reserve[slot] != VACANT:
        active.reserved[active.reserve[slot]] = False
    active.reserve[slot] = VACANT
    active.ratios[slot] = 0.0


@kernel
def _take_slot(active: ActiveSet, column: int, ratio: float) -> int:
    """Give a column a vacant slot, or else that of the column which is furthest from joining. Return it."""
    taken = FIRST_SLOT
    for slot in range(FIRST_SLOT, SLOTS):
        if active.reserve[slot] == VACANT:
            taken = slot
            break
        if abs(active.ratios[slot]) < abs(active.ratios[taken]):
            taken = slot
    vacate(active, taken)
    active.reserve[taken] = column
    active.ratios[taken] = ratio
    active.reserved[column] = True
    return taken


@inlined
def _products_within_span(rows: Floats, count: int, slot: int, out: Floats) -> None:
    """out[other] ← the product of two slots' columns, once projected on the first `count` active columns."""
    _combine_rows(rows, count, rows, slot, SLOTS, out)


@inlined
def _combine_rows(rows: Floats, count: int, weights: Floats, start: int, stride: int, out: Floats) -> None:
    """out ← Σ weights[start + j × stride] × rows[j], over j < count. A row of SLOTS is four vectors."""
    sum0 = sum1 = sum2 = sum3 = splat(0.0)
    for j in range(count):
        weight = load_splat(weights, start + j * stride)
        row = j * SLOTS
        sum0 = fma(weight, load(rows, row), sum0)
        sum1 = fma(weight, load(rows, row + LANES), sum1)
        sum2 = fma(weight, load(rows, row + 2 * LANES), sum2)
        sum3 = fma(weight, load(rows, row + 3 * LANES), sum3)
    store(out, 0, sum0)
    store(out, LANES, sum1)
    store(out, 2 * LANES, sum2)
    store(out, 3 * LANES, sum3)
