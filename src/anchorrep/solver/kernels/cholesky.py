"""The Cholesky factor L of the active columns' Gram matrix.

L is stored in bands of LANES rows. A band holds one vector for each column of L, so solving and rotating
work on eight rows at once. Entries above the diagonal, and rows past the last, are finite leftovers.
"""

import math

from anchorrep.helpers.arrays import Floats
from anchorrep.solver.kernels.linalg import dot, load_block, multiply_add, row_starts, store_block, transpose
from anchorrep.solver.kernels.simd import (
    close_up,
    extract,
    fma,
    inlined,
    kernel,
    load,
    load_splat,
    plus,
    splat,
    store,
    times,
    total,
)
from anchorrep.solver.kernels.state import LANES, ActiveSet, band_start

_band_start = inlined(band_start)


@inlined
def row_start(i: int) -> int:
    """Where row i begins. Its entries are LANES apart."""
    return _band_start(i // LANES) + i % LANES


@kernel
def solve_lower(factor: Floats, pivots: Floats, k: int, block: Floats) -> None:
    """block ← L⁻¹ block, for LANES columns at once."""
    for first in range(0, k, LANES):
        at = _band_start(first // LANES)
        rows = (at, at + 1, at + 2, at + 3, at + 4, at + 5, at + 6, at + 7)
        # The rows that are done are kept negated, so that their products can be added.
        sums = multiply_add(factor, rows, LANES, block, (0, first), load_block(block, first), None)
        store_block(block, first, sums)
        for i in range(LANES):
            value = load(block, (first + i) * LANES)
            for j in range(i):
                entry = load_splat(factor, at + (first + j) * LANES + i)
                value = fma(entry, load(block, (first + j) * LANES), value)
            store(block, (first + i) * LANES, times(value, splat(-pivots[first + i])))
    for i in range(k):
        store(block, i * LANES, times(load(block, i * LANES), splat(-1.0)))


@kernel
def solve_upper(factor: Floats, pivots: Floats, k: int, x: Floats) -> None:
    """x ← L⁻ᵀx."""
    bands = (k + LANES - 1) // LANES
    for i in range(k, bands * LANES):
        x[i] = 0.0
    for band in range(bands - 1, -1, -1):
        first = band * LANES
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = splat(0.0)
        for below in range(bands - 1, band, -1):
            v, t = load(x, below * LANES), load_block(factor, _band_start(below) // LANES + first)
            s0, s1, s2, s3 = fma(t[0], v, s0), fma(t[1], v, s1), fma(t[2], v, s2), fma(t[3], v, s3)
            s4, s5, s6, s7 = fma(t[4], v, s4), fma(t[5], v, s5), fma(t[6], v, s6), fma(t[7], v, s7)
        known = (total(s0), total(s1), total(s2), total(s3), total(s4), total(s5), total(s6), total(s7))
        part, corner, scales = x[first:], factor[_band_start(band) + first * LANES :], pivots[first:]
        for j in range(LANES - 1, -1, -1):
            value = part[j] - known[j]
            for i in range(LANES - 1, j, -1):
                value -= corner[j * LANES + i] * part[i]
            part[j] = value * scales[j]


@kernel
def delete_row(factor: Floats, pivots: Floats, k: int, place: int, cos: Floats, sin: Floats) -> None:
    """Take out a row, and restore the triangle by Givens rotations. Rotation j mixes columns j and j + 1."""
    for band in range(place // LANES, (k - 2) // LANES + 1):
        first, at, below = band * LANES, _band_start(band), _band_start(band + 1)
        gone = place - first
        for j in range(0, place * LANES, LANES):
            store(factor, at + j, close_up(load(factor, at + j), load(factor, below + j), gone))
        carry = close_up(load(factor, at + place * LANES), load(factor, below + place * LANES), gone)
        for j in range(place, min(first + LANES, k - 1)):
            x = close_up(load(factor, at + (j + 1) * LANES), load(factor, below + (j + 1) * LANES), gone)
            if j >= first:
                a, b = extract(carry, j - first), extract(x, j - first)
                pivot = 1 / math.sqrt(a * a + b * b)
                cos[j], sin[j], pivots[j] = a * pivot, b * pivot, pivot
            c, s = load_splat(cos, j), load_splat(sin, j)
            store(factor, at + j * LANES, fma(c, carry, times(s, x)))
            carry = fma(times(s, splat(-1.0)), carry, times(c, x))


@kernel
def add_outer(a: ActiveSet, loadings: Floats, weight: float) -> None:
    """Add weight × UUᵀ to LLᵀ, where U is the active columns' loadings and weight ≥ 0.

    Householder reflection j turns row j of [L, √weight U] into one whose second part is zero.
    """
    k, q, factor, U, reflectors = a.fit.active, loadings.shape[1], a.factor, a.transposed, a.reflectors
    diagonals, shares = a.work[1], a.work[2]
    for first in range(0, k, LANES):
        at = _band_start(first // LANES)
        transpose(loadings, row_starts(a.columns, first, q), 0, q, math.sqrt(weight), U)
        for j in range(min(first + LANES, k)):
            if j >= first:
                for t in range(q):
                    reflectors[j, t] = U[t, j - first]
                diagonals[j] = factor[at + j * LANES + j - first]
                length = math.sqrt(diagonals[j] ** 2 + dot(reflectors, j * q, reflectors, j * q, q))
                a.pivots[j], shares[j] = 1 / length, -1 / (diagonals[j] + length)
            old = load(factor, at + j * LANES)
            s0, s1, s2, s3 = times(old, splat(diagonals[j])), splat(0.0), splat(0.0), splat(0.0)
            for t in range(0, q, 4):
                s0 = fma(load_splat(reflectors, j * q + t), load(U, t * LANES), s0)
                s1 = fma(load_splat(reflectors, j * q + t + 1), load(U, (t + 1) * LANES), s1)
                s2 = fma(load_splat(reflectors, j * q + t + 2), load(U, (t + 2) * LANES), s2)
                s3 = fma(load_splat(reflectors, j * q + t + 3), load(U, (t + 3) * LANES), s3)
            new = times(plus(plus(s0, s1), plus(s2, s3)), splat(a.pivots[j]))
            store(factor, at + j * LANES, new)
            change = times(plus(old, new), splat(shares[j]))
            for t in range(q):
                store(U, t * LANES, fma(load_splat(reflectors, j * q + t), change, load(U, t * LANES)))
