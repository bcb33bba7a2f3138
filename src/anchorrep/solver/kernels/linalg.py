"""Products of rows of doubles.

A row is given as an array and the flat offset at which it starts. Rows are padded with zeros to whole
vectors, so no loop has a remainder. A block is an array with LANES columns, so that each row is one vector.

Loops are unrolled by hand, and eight vectors travel as a tuple, since that keeps them in registers.
"""

from typing import Any

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.kernels.simd.doubles import (
    fma,
    gather,
    load,
    load_splat,
    plus,
    prefetch,
    splat,
    store,
    sum_lanes,
    times,
)
from anchorrep.solver.kernels.simd.jit import inlined, kernel, processor
from anchorrep.solver.kernels.state import LANES

Vector = Any  # of LANES doubles, which exists only in compiled code
EightVectors = tuple[Vector, ...]
EightOffsets = tuple[int, ...]

# Without AVX-512, eight vectors would take all the registers. `multiply_add` then does four rows at a time.
_EIGHT_SUMS_FIT = processor().has("avx512f")


@inlined
def dot(a: Floats, a_at: int, b: Floats, b_at: int, n: int) -> float:
    """The inner product of two rows of n entries."""
    # Two sums, so that one multiply-add need not wait for the last.
    even = odd = splat(0.0)
    i = 0
    while i + LANES < n:
        even = fma(load(a, a_at + i), load(b, b_at + i), even)
        odd = fma(load(a, a_at + i + LANES), load(b, b_at + i + LANES), odd)
        i += 2 * LANES
    if i < n:
        even = fma(load(a, a_at + i), load(b, b_at + i), even)
    return sum_lanes(plus(odd, even))


@inlined
def load_eight(block: Floats, first: int) -> EightVectors:
    """block[first : first + 8]"""
    return (
        load(block, first * LANES),
        load(block, (first + 1) * LANES),
        load(block, (first + 2) * LANES),
        load(block, (first + 3) * LANES),
        load(block, (first + 4) * LANES),
        load(block, (first + 5) * LANES),
        load(block, (first + 6) * LANES),
        load(block, (first + 7) * LANES),
    )


@inlined
def store_eight(block: Floats, first: int, vectors: EightVectors) -> None:
    """block[first : first + 8] ← vectors"""
    for i in range(LANES):
        store(block, (first + i) * LANES, vectors[i])


@inlined
def row_starts(rows: Ints, first: int, n: int) -> EightOffsets:
    """Where the eight rows rows[first : first + 8] begin, in a matrix whose rows have n entries."""
    return (
        rows[first] * n,
        rows[first + 1] * n,
        rows[first + 2] * n,
        rows[first + 3] * n,
        rows[first + 4] * n,
        rows[first + 5] * n,
        rows[first + 6] * n,
        rows[first + 7] * n,
    )


@inlined
def transpose(
    matrix: Floats, starts: EightOffsets, first: int, end: int, scale: float, block: Floats
) -> None:
    """block[j, i] ← scale × entry j of the row at starts[i], for first ≤ j < end."""
    for j in range(first, end):
        store(block, j * LANES, times(splat(scale), gather(matrix, starts, j)))


@inlined
def multiply_add(
    matrix: Floats,
    starts: EightOffsets,
    stride: int,
    block: Floats,
    span: tuple[int, int],
    sums: EightVectors,
    next_rows: Ints | None,
) -> EightVectors:
    """An 8 × LANES matrix product: sums[i] + Σ_j (entry j of the row at starts[i]) × block[j].

    j runs over the range `span`, and the entries of a row are `stride` apart. Meanwhile the eight rows of
    `matrix` that `next_rows` begins with are fetched into the cache, for the next call.
    """
    sum0, sum1, sum2, sum3, sum4, sum5, sum6, sum7 = sums
    for j in range(span[0], span[1]):
        if next_rows is not None:
            turn = j & (LANES - 1)  # j % LANES: the rows take turns, and each gets a cache line
            prefetch(matrix, next_rows[turn] * matrix.shape[1] + j)
        vector = load(block, j * LANES)
        at = j * stride
        sum0 = fma(load_splat(matrix, starts[0] + at), vector, sum0)
        sum1 = fma(load_splat(matrix, starts[1] + at), vector, sum1)
        sum2 = fma(load_splat(matrix, starts[2] + at), vector, sum2)
        sum3 = fma(load_splat(matrix, starts[3] + at), vector, sum3)
        if _EIGHT_SUMS_FIT:
            sum4 = fma(load_splat(matrix, starts[4] + at), vector, sum4)
            sum5 = fma(load_splat(matrix, starts[5] + at), vector, sum5)
            sum6 = fma(load_splat(matrix, starts[6] + at), vector, sum6)
            sum7 = fma(load_splat(matrix, starts[7] + at), vector, sum7)
    if not _EIGHT_SUMS_FIT:
        for j in range(span[0], span[1]):
            vector = load(block, j * LANES)
            at = j * stride
            sum4 = fma(load_splat(matrix, starts[4] + at), vector, sum4)
            sum5 = fma(load_splat(matrix, starts[5] + at), vector, sum5)
            sum6 = fma(load_splat(matrix, starts[6] + at), vector, sum6)
            sum7 = fma(load_splat(matrix, starts[7] + at), vector, sum7)
    return sum0, sum1, sum2, sum3, sum4, sum5, sum6, sum7


@inlined
def copy_row(out: Floats, matrix: Floats, row: int) -> None:
    """out ← matrix[row]"""
    n = matrix.shape[1]
    for j in range(0, n, LANES):
        store(out, j, load(matrix, row * n + j))


@kernel
def subtract_rows(out: Floats, matrix: Floats, rows: Ints, weights: Floats, count: int) -> None:
    """out −= Σ weights[i] × matrix[rows[i]], over i < count.

    It runs backwards, and other passes over the active set forwards, so each starts on rows still in cache.
    """
    in_fours = count - count % 4
    for i in range(in_fours, count):
        _subtract_one(out, matrix, rows[i], weights[i])
    for first in range(in_fours - 4, -1, -4):
        _subtract_four(out, matrix, rows, weights, first)


@inlined
def _subtract_one(out: Floats, matrix: Floats, row: int, weight: float) -> None:
    n = matrix.shape[1]
    minus_weight = splat(-weight)
    for j in range(0, n, LANES):
        store(out, j, fma(minus_weight, load(matrix, row * n + j), load(out, j)))


@inlined
def _subtract_four(out: Floats, matrix: Floats, rows: Ints, weights: Floats, first: int) -> None:
    """Terms first … first + 3 of `subtract_rows`, in one pass over `out`."""
    n = matrix.shape[1]
    starts = _four_starts(rows, first, n)
    minus_weights = _four_negatives(weights, first)
    for j in range(0, n, LANES):
        value = load(out, j)
        value = fma(minus_weights[0], load(matrix, starts[0] + j), value)
        value = fma(minus_weights[1], load(matrix, starts[1] + j), value)
        value = fma(minus_weights[2], load(matrix, starts[2] + j), value)
        value = fma(minus_weights[3], load(matrix, starts[3] + j), value)
        store(out, j, value)


@kernel
def subtract_and_multiply(
    out: Floats, matrix: Floats, rows: Ints, weights: Floats, vector: Floats, products: Floats
) -> None:
    """`subtract_rows`, and in the same pass products[row] ← matrix[row] · vector for each of the rows."""
    n = matrix.shape[1]
    in_fours = len(rows) - len(rows) % 4
    for i in range(in_fours, len(rows)):
        _subtract_one(out, matrix, rows[i], weights[i])
        products[rows[i]] = dot(matrix, rows[i] * n, vector, 0, n)
    for first in range(0, in_fours, 4):
        starts = _four_starts(rows, first, n)
        minus_weights = _four_negatives(weights, first)
        sum0 = sum1 = sum2 = sum3 = splat(0.0)
        for j in range(0, n, LANES):
            row0 = load(matrix, starts[0] + j)
            row1 = load(matrix, starts[1] + j)
            row2 = load(matrix, starts[2] + j)
            row3 = load(matrix, starts[3] + j)
            value = fma(minus_weights[0], row0, load(out, j))
            value = fma(minus_weights[1], row1, value)
            value = fma(minus_weights[2], row2, value)
            store(out, j, fma(minus_weights[3], row3, value))
            other = load(vector, j)
            sum0 = fma(row0, other, sum0)
            sum1 = fma(row1, other, sum1)
            sum2 = fma(row2, other, sum2)
            sum3 = fma(row3, other, sum3)
        sums = (sum0, sum1, sum2, sum3)
        for i in range(4):
            products[rows[first + i]] = sum_lanes(sums[i])


@inlined
def row_products(matrix: Floats, rows: Ints, count: int, vector: Floats, block: Floats) -> None:
    """block[i, 0] ← matrix[rows[i]] · vector, for i < count and on to a multiple of four.

    Memory delivers four rows side by side faster than one after another.
    """
    n = matrix.shape[1]
    for first in range(0, count, 4):
        starts = _four_starts(rows, first, n)
        sum0 = sum1 = sum2 = sum3 = splat(0.0)
        for j in range(0, n, LANES):
            value = load(vector, j)
            sum0 = fma(load(matrix, starts[0] + j), value, sum0)
            sum1 = fma(load(matrix, starts[1] + j), value, sum1)
            sum2 = fma(load(matrix, starts[2] + j), value, sum2)
            sum3 = fma(load(matrix, starts[3] + j), value, sum3)
        block[first, 0] = sum_lanes(sum0)
        block[first + 1, 0] = sum_lanes(sum1)
        block[first + 2, 0] = sum_lanes(sum2)
        block[first + 3, 0] = sum_lanes(sum3)


@inlined
def _four_negatives(weights: Floats, first: int) -> tuple[Vector, Vector, Vector, Vector]:
    """−weights[first : first + 4], each in every lane."""
    return (
        splat(-weights[first]),
        splat(-weights[first + 1]),
        splat(-weights[first + 2]),
        splat(-weights[first + 3]),
    )


@inlined
def _four_starts(rows: Ints, first: int, n: int) -> tuple[int, int, int, int]:
    """As `row_starts`, for four rows."""
    return rows[first] * n, rows[first + 1] * n, rows[first + 2] * n, rows[first + 3] * n
