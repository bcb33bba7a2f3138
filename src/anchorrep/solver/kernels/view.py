"""Carry a fit's active set into another view, with its coefficients as a warm start."""

from anchorrep.solver.kernels.cholesky import add_outer_product, solve_lower
from anchorrep.solver.kernels.gram import gram_block
from anchorrep.solver.kernels.reserve import RESPONSE, SHRINKAGE, add_to_reserve, close_gaps, join, vacate
from anchorrep.solver.kernels.simd.jit import kernel
from anchorrep.solver.kernels.state import LANES, NONE, SLOTS, ActiveSet, DesignArrays


@kernel
def enter_view(design: DesignArrays, active: ActiveSet, view_index: int) -> None:
    """Empty the reserve, and make the factor that of this view."""
    fit = active.fit
    new = design.views[view_index]
    weight_drop = 0.0  # positive if the view differs from the last only by a larger γ
    if fit.view_index != NONE:
        old = design.views[fit.view_index]
        if old.basis == new.basis and old.held_from == new.held_from and old.held_to == new.held_to:
            weight_drop = old.weight - new.weight

    if fit.n_gaps > 0:
        close_gaps(active)
    fit.view_index = view_index
    fit.rank = new.rank
    for slot in range(SLOTS):
        vacate(active, slot)
    active.reserve[RESPONSE] = fit.target
    if weight_drop > 0:
        _raise_gamma(design, active, weight_drop)
    else:
        _refactorise(design, active)


@kernel
def _raise_gamma(design: DesignArrays, active: ActiveSet, increase: float) -> None:
    """Update the factor: a larger γ adds a term of the anchors' rank to the Gram matrix."""
    fit = active.fit
    k = fit.n_active
    add_outer_product(active, design.loadings[design.views[fit.view_index].basis], increase)

    # Solve for the rows of the two special slots afresh, each in the lane that has its number.
    block = active.block
    for c in range(LANES):
        active.newcomers[c] = fit.target
    for i in range(k):
        active.others[i] = active.columns[i]
    gram_block(design, fit.view_index, active.newcomers, active.others, k, active.transposed, block)
    for i in range(k):
        block[i, SHRINKAGE] = active.signs[i] * active.penalty[active.columns[i]]
    solve_lower(active.factor, active.inverse_diagonal, k, block)
    for i in range(k):
        active.reserve_rows[i, RESPONSE] = block[i, RESPONSE]
        active.reserve_rows[i, SHRINKAGE] = block[i, SHRINKAGE]


@kernel
def _refactorise(design: DesignArrays, active: ActiveSet) -> None:
    """Factorise afresh: all columns leave, and those that this view allows join again through the reserve."""
    for i in range(active.fit.n_active):
        active.excluded[active.columns[i]] = False
    count = _sort_selectable(design, active)
    active.fit.n_active = 0
    for first in range(0, count, LANES):
        size = min(LANES, count - first)
        for c in range(size):
            active.newcomers[c] = active.columns[first + c]
        add_to_reserve(design, active, size)
        for c in range(size):
            slot = active.newcomer_slots[c]
            join(active, slot, active.signs[first + c], active.coef[first + c])
            vacate(active, slot)  # in case it could not join


@kernel
def _sort_selectable(design: DesignArrays, active: ActiveSet) -> int:
    """Move the active columns that the view allows to the front, by an insertion sort. Return their number.

    The largest coefficients come first: small ones are those that leave, which is cheapest at the end.
    """
    columns = active.columns
    signs = active.signs
    coef = active.coef
    count = 0
    for i in range(active.fit.n_active):
        column = columns[i]
        sign = signs[i]
        value = coef[i]
        if design.inverse_penalty[active.fit.view_index, column] > 0:
            j = count
            while j > 0 and abs(coef[j - 1]) < abs(value):
                columns[j] = columns[j - 1]
                signs[j] = signs[j - 1]
                coef[j] = coef[j - 1]
                j -= 1
            columns[j] = column
            signs[j] = sign
            coef[j] = value
            count += 1
    return count
