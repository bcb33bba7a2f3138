"""The Cholesky factor L (k × k) of the active columns' Gram matrix.

L is stored flat, in bands of LANES rows. A band holds one vector for each column of L, so solving and
rotating work on eight rows at once. L[i, j] lies at ``row_start(i) + j × LANES``. Entries above the diagonal,
and rows past the last, are finite leftovers. The reciprocals of the diagonal are kept beside it.

A column that leaves the active set leaves a *gap*, since moving the later rows up would cost more than all
else. A gap has zeros in its column of L and as its reciprocal, so every solution has a zero there.
"""

import math

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.kernels.linalg import (
    Vector,
    dot,
    load_eight,
    multiply_add,
    row_starts,
    store_eight,
    transpose,
)
from anchorrep.solver.kernels.simd.doubles import (
    extract,
    fma,
    gather,
    load,
    load_splat,
    plus,
    splat,
    store,
    sum_lanes,
    times,
)
from anchorrep.solver.kernels.simd.jit import inlined, kernel
from anchorrep.solver.kernels.state import LANES, ActiveSet, band_start

_band_start = inlined(band_start)


@inlined
def row_start(i: int) -> int:
    """Where row i begins. Its entries are LANES apart."""
    return _band_start(i // LANES) + i % LANES


@kernel
def solve_lower(factor: Floats, inverse_diagonal: Floats, k: int, block: Floats) -> None:
    """block ← L⁻¹ block, by forward substitution. `block` is k × LANES, with rows to fill the last band."""
    # The rows that are solved are kept negated until the end, so that their products can be added.
    for first in range(0, k, LANES):
        band = _band_start(first // LANES)
        # What the earlier bands contribute to this band's rows.
        starts = (band, band + 1, band + 2, band + 3, band + 4, band + 5, band + 6, band + 7)
        sums = multiply_add(factor, starts, LANES, block, (0, first), load_eight(block, first), None)
        store_eight(block, first, sums)
        # The triangle within the band.
        for i in range(LANES):
            value = load(block, (first + i) * LANES)
            for j in range(i):
                entry = load_splat(factor, band + (first + j) * LANES + i)
                value = fma(entry, load(block, (first + j) * LANES), value)
            store(block, (first + i) * LANES, times(value, splat(-inverse_diagonal[first + i])))
    for i in range(k):
        store(block, i * LANES, times(load(block, i * LANES), splat(-1.0)))


@kernel
def solve_upper(factor: Floats, inverse_diagonal: Floats, k: int, x: Floats) -> None:
    """x ← L⁻ᵀx, by back substitution. `x` has k entries, and room to fill the last band."""
    n_bands = (k + LANES - 1) // LANES
    for i in range(k, n_bands * LANES):
        x[i] = 0.0
    for band in range(n_bands - 1, -1, -1):
        first = band * LANES
        known = _products_below(factor, band, n_bands, x)
        # The triangle within the band.
        unknown = x[first:]
        triangle = factor[_band_start(band) + first * LANES :]
        inverses = inverse_diagonal[first:]
        for j in range(LANES - 1, -1, -1):
            value = unknown[j] - known[j]
            for i in range(LANES - 1, j, -1):
                value -= triangle[j * LANES + i] * unknown[i]
            unknown[j] = value * inverses[j]


@inlined
def _products_below(factor: Floats, band: int, n_bands: int, x: Floats) -> tuple[float, ...]:
    """Σ L[i, j] x[i] over the rows i below a band, for each of the eight columns j on its diagonal."""
    sum0 = sum1 = sum2 = sum3 = sum4 = sum5 = sum6 = sum7 = splat(0.0)
    for below in range(n_bands - 1, band, -1):
        solved = load(x, below * LANES)
        columns = load_eight(factor, _band_start(below) // LANES + band * LANES)
        sum0 = fma(columns[0], solved, sum0)
        sum1 = fma(columns[1], solved, sum1)
        sum2 = fma(columns[2], solved, sum2)
        sum3 = fma(columns[3], solved, sum3)
        sum4 = fma(columns[4], solved, sum4)
        sum5 = fma(columns[5], solved, sum5)
        sum6 = fma(columns[6], solved, sum6)
        sum7 = fma(columns[7], solved, sum7)
    return (
        sum_lanes(sum0),
        sum_lanes(sum1),
        sum_lanes(sum2),
        sum_lanes(sum3),
        sum_lanes(sum4),
        sum_lanes(sum5),
        sum_lanes(sum6),
        sum_lanes(sum7),
    )


@kernel
def open_gap(
    factor: Floats, inverse_diagonal: Floats, k: int, row: int, cosines: Floats, sines: Floats
) -> None:
    """Turn a row of L into a gap, and spread its column over the later ones by Givens rotations.

    Rotation j mixes that column with column j, to clear its entry in row j. Its cosine and sine are left in
    the last two arguments, for row < j < k.
    """
    inverse_diagonal[row] = 0.0
    for first in range(row // LANES * LANES, k, LANES):
        band = _band_start(first // LANES)
        spread = load(factor, band + row * LANES)
        store(factor, band + row * LANES, splat(0.0))
        for j in range(row + 1, first):
            spread = rotate(factor, band + j * LANES, spread, cosines[j], sines[j])
        # The rotations of this band's rows are still to be found.
        for j in range(max(row + 1, first), min(first + LANES, k)):
            cosines[j] = 1.0
            sines[j] = 0.0
            if inverse_diagonal[j] != 0:
                diagonal = factor[band + j * LANES + j - first]
                excess = extract(spread, j - first)
                inverse_diagonal[j] = 1 / math.sqrt(diagonal * diagonal + excess * excess)
                cosines[j] = diagonal * inverse_diagonal[j]
                sines[j] = excess * inverse_diagonal[j]
            spread = rotate(factor, band + j * LANES, spread, cosines[j], sines[j])


@inlined
def rotate(array: Floats, at: int, other: Vector, cosine: float, sine: float) -> Vector:
    """Apply a Givens rotation to the vector at an offset and another, and return the other."""
    vector = load(array, at)
    store(array, at, fma(splat(cosine), vector, times(splat(sine), other)))
    return fma(splat(cosine), other, times(splat(-sine), vector))


@kernel
def keep_rows(factor: Floats, kept: Ints, count: int, first_gap: int) -> None:
    """Keep only the rows and columns kept[:count] of L. `kept` runs on with LANES more of its rows."""
    for first in range(first_gap // LANES * LANES, count, LANES):
        band = _band_start(first // LANES)
        starts = (
            row_start(kept[first]),
            row_start(kept[first + 1]),
            row_start(kept[first + 2]),
            row_start(kept[first + 3]),
            row_start(kept[first + 4]),
            row_start(kept[first + 5]),
            row_start(kept[first + 6]),
            row_start(kept[first + 7]),
        )
        for j in range(min(first + LANES, count)):
            store(factor, band + j * LANES, gather(factor, starts, kept[j] * LANES))


@kernel
def add_outer_product(active: ActiveSet, loadings: Floats, weight: float) -> None:
    """Add weight × UUᵀ to LLᵀ, where U (k × q) is the active columns' rows of `loadings`, and weight ≥ 0.

    Householder reflection j turns row j of [L, √weight U] into one whose second part is zero. Each band
    takes the reflections of the bands above it, and then finds its own.
    """
    k = active.fit.n_active
    q = loadings.shape[1]
    factor = active.factor
    U = active.transposed  # q × LANES: the band's rows of √weight U, transposed
    # What defines reflection j: row j of U and L[j, j] as they were just before it, and a scale.
    reflectors = active.reflectors
    diagonals = active.work[1]
    scales = active.work[2]
    for first in range(0, k, LANES):
        band = _band_start(first // LANES)
        transpose(loadings, row_starts(active.columns, first, q), 0, q, math.sqrt(weight), U)
        for j in range(min(first + LANES, k)):
            if j >= first:  # row j is in this band, so its reflection is still to be found
                for t in range(q):
                    reflectors[j, t] = U[t, j - first]
                diagonals[j] = factor[band + j * LANES + j - first]
                length = math.sqrt(diagonals[j] ** 2 + dot(reflectors, j * q, reflectors, j * q, q))
                active.inverse_diagonal[j] = 1 / length
                scales[j] = -1 / (diagonals[j] + length)

            # Column j of L becomes each row's product with row j, divided by the length of row j.
            old = load(factor, band + j * LANES)
            sum0 = times(old, splat(diagonals[j]))
            sum1 = sum2 = sum3 = splat(0.0)
            for t in range(0, q, 4):
                sum0 = fma(load_splat(reflectors, j * q + t), load(U, t * LANES), sum0)
                sum1 = fma(load_splat(reflectors, j * q + t + 1), load(U, (t + 1) * LANES), sum1)
                sum2 = fma(load_splat(reflectors, j * q + t + 2), load(U, (t + 2) * LANES), sum2)
                sum3 = fma(load_splat(reflectors, j * q + t + 3), load(U, (t + 3) * LANES), sum3)
            products = plus(plus(sum0, sum1), plus(sum2, sum3))
            new = times(products, splat(active.inverse_diagonal[j]))
            store(factor, band + j * LANES, new)

            # Each row of U moves by a multiple of row j.
            multiples = times(plus(old, new), splat(scales[j]))
            for t in range(q):
                store(U, t * LANES, fma(load_splat(reflectors, j * q + t), multiples, load(U, t * LANES)))
