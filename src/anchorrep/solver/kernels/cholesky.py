"""Keep the Cholesky factor of the active columns' Gram matrix as columns join and leave."""

import math

from anchorrep.arrays import Floats, Ints
from anchorrep.solver.kernels.linalg import add_scaled, clear, copy, dot, dot_four
from anchorrep.solver.kernels.simd import LANES, inlined, kernel, splat, total
from anchorrep.solver.kernels.state import Batch, Design

# A column lies in the span of the active ones if less than this share of its square is left outside it.
SINGULAR = 1e-12


@inlined
def row_start(i: int) -> int:
    """Where row i begins in the packed factor. Rows are padded with zeros to whole vectors."""
    group = i // LANES
    return LANES * (group + 1) * (LANES // 2 * group + i % LANES)


@kernel
def solve_lower(factor: Floats, pivots: Floats, k: int, x: Floats) -> None:
    """x ← L⁻¹x."""
    for i in range(k):
        x[i] = (x[i] - dot(factor, row_start(i), x, 0, i)) * pivots[i]


@kernel
def solve_upper(factor: Floats, pivots: Floats, k: int, x: Floats) -> None:
    """x ← L⁻ᵀx."""
    for i in range(k - 1, -1, -1):
        value = x[i] * pivots[i]
        add_scaled(x, 0, -value, factor, row_start(i), i)
        x[i] = value


@kernel
def append(design: Design, batch: Batch, s: int, columns: Ints, signs: Floats, coef: Floats) -> int:
    """Make up to BLOCK columns active, but for any in the span of those before. Return how many joined.

    Row c of `batch.block` is left holding Mx for column c (as its training rows, then −weight Bᵀx), and then
    −L⁻¹XᵀMx. In that form one long product gives an entry of the Gram matrix and its forward substitution.
    """
    fit = batch.fits[s]
    view = design.views[fit.in_view]
    X, loadings, block, factor = design.columns, design.loadings[view.basis], batch.block, batch.factor[s]
    active, pivots = batch.active[s], batch.pivots[s]
    n, q, width = X.shape[1], loadings.shape[1], block.shape[1]
    before, count = fit.active, len(columns)
    for c in range(count):
        row = block[c]
        copy(row, 0, X, columns[c] * n, n)
        for i in range(view.held_from, view.held_to):
            row[i] = 0.0
        clear(row, n, min(q + before + count, width - n))
        add_scaled(row, n, -view.weight, loadings, columns[c] * q, q)

    done = before if count > 1 else 0
    for i in range(done):
        sums = (splat(0.0), splat(0.0), splat(0.0), splat(0.0))
        sums = dot_four(X, active[i] * n, block, 0, width, n, sums)
        sums = dot_four(loadings, active[i] * q, block, n, width, q, sums)
        sums = dot_four(factor, row_start(i), block, n + q, width, i, sums)
        values = (total(sums[0]), total(sums[1]), total(sums[2]), total(sums[3]))
        for c in range(count):
            block[c, n + q + i] = -values[c] * pivots[i]

    for c in range(count):
        row, column, k = block[c], columns[c], fit.active
        for i in range(done, k):
            gram = _product(X, loadings, active[i], row)
            row[n + q + i] = -(gram + dot(factor, row_start(i), row, n + q, i)) * pivots[i]
        square = _product(X, loadings, column, row)
        left = square - dot(row, n + q, row, n + q, k)
        if k >= view.rank or not left > SINGULAR * square:
            continue
        pivot = 1 / math.sqrt(left)
        clear(factor, row_start(k), k + 1)
        add_scaled(factor, row_start(k), -1.0, row, n + q, k)
        response, shrinkage = batch.response[s], batch.shrinkage[s]
        response[k] = (_product(X, loadings, fit.target, row) + dot(row, n + q, response, 0, k)) * pivot
        shrinkage[k] = (
            signs[c] * design.penalty[fit.in_view, column] + dot(row, n + q, shrinkage, 0, k)
        ) * pivot
        pivots[k], active[k], batch.signs[s, k], batch.coef[s, k] = pivot, column, signs[c], coef[c]
        batch.excluded[s, column] = True
        fit.active = k + 1
    return fit.active - before


@inlined
def _product(X: Floats, loadings: Floats, column: int, row: Floats) -> float:
    n, q = X.shape[1], loadings.shape[1]
    return dot(X, column * n, row, 0, n) + dot(loadings, column * q, row, n, q)


@inlined
def _rotate(source: Floats, at: int, out_at: int, first: int, last: int, cos: Floats, sin: Floats) -> float:
    """Apply rotations first … last − 1 to neighbouring entries of a row, and return what they carry past it."""
    carry = source[at + first]
    for j in range(first, last):
        x = source[at + j + 1]
        source[out_at + j] = cos[j] * carry + sin[j] * x
        carry = cos[j] * x - sin[j] * carry
    return carry


@kernel
def remove(batch: Batch, s: int, place: int) -> None:
    """Drop the active column at `place`, and restore the triangle by Givens rotations."""
    fit = batch.fits[s]
    factor, pivots, cos, sin = batch.factor[s], batch.pivots[s], batch.work[1], batch.work[2]
    active, signs, coef = batch.active[s], batch.signs[s], batch.coef[s]
    batch.excluded[s, active[place]] = False
    k = fit.active
    for i in range(place + 1, k):
        old, new = row_start(i), row_start(i - 1)
        copy(factor, new, factor, old, place)
        carry = _rotate(factor, old, new, place, i - 1, cos, sin)
        factor[new + i - 1] = 0.0
        diagonal = 1 / pivots[i]
        pivot = 1 / math.sqrt(carry * carry + diagonal * diagonal)
        cos[i - 1], sin[i - 1], pivots[i - 1] = carry * pivot, diagonal * pivot, pivot
        active[i - 1], signs[i - 1], coef[i - 1] = active[i], signs[i], coef[i]
    _rotate(batch.response[s], 0, 0, place, k - 1, cos, sin)
    _rotate(batch.shrinkage[s], 0, 0, place, k - 1, cos, sin)
    fit.active = k - 1
