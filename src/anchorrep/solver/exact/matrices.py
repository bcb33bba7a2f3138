"""Small dense matrices, for which a call to BLAS costs more than its work.

Their sides are padded with zeros to multiples of LANES, so no loop has a remainder. A function may be given
part of a matrix, if that is cut at such multiples.
"""

import math

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.kernels import state
from anchorrep.solver.kernels.linalg import copy_row
from anchorrep.solver.kernels.simd.doubles import fma, load, load_splat, splat, store, times
from anchorrep.solver.kernels.simd.jit import allocating, inlined, kernel
from anchorrep.solver.kernels.state import CACHE_LINE, LANES

padded = inlined(state.padded)


@allocating
def zeros(n_rows: int, n_columns: int) -> Floats:
    """A padded matrix that starts on a cache line."""
    shape = (padded(n_rows, LANES), padded(n_columns, LANES))
    size = shape[0] * shape[1]
    raw = np.zeros(size + LANES)
    start = -np.int64(raw.ctypes.data) % CACHE_LINE // raw.itemsize
    return raw[start : start + size].reshape(shape)


@allocating
def copy(matrix: Floats) -> Floats:
    copied = zeros(matrix.shape[0], matrix.shape[1])
    put(copied, 1.0, matrix)
    return copied


@allocating
def take_rows(matrix: Floats, rows: Ints) -> Floats:
    taken = zeros(len(rows), matrix.shape[1])
    for i, row in enumerate(rows):
        copy_row(taken[i], matrix, row)
    return taken


@kernel
def put(out: Floats, scale: float, matrix: Floats) -> None:
    """out ← scale × matrix, in the shape of `out`, which need not be padded."""
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[i, j] = scale * matrix[i, j]


@kernel
def add_product(out: Floats, scale: float, A: Floats, B: Floats, rows: Ints | None) -> None:
    """out += scale × A B, or scale × A B[rows] with as many columns of A. Only A may be transposed."""
    n_terms = A.shape[1] if rows is None else len(rows)
    out_row = _stride(out, 0)
    a_row = _stride(A, 0)
    a_column = _stride(A, 1)
    b_row = _stride(B, 0)
    for j in range(0, out.shape[1], LANES):
        for i in range(0, out.shape[0], LANES):
            sum0 = sum1 = sum2 = sum3 = sum4 = sum5 = sum6 = sum7 = splat(0.0)
            for term in range(n_terms):
                row = term if rows is None else rows[np.uint64(term)]
                vector = load(B, row * b_row + j)
                at = i * a_row + term * a_column
                sum0 = fma(load_splat(A, at), vector, sum0)
                sum1 = fma(load_splat(A, at + a_row), vector, sum1)
                sum2 = fma(load_splat(A, at + 2 * a_row), vector, sum2)
                sum3 = fma(load_splat(A, at + 3 * a_row), vector, sum3)
                sum4 = fma(load_splat(A, at + 4 * a_row), vector, sum4)
                sum5 = fma(load_splat(A, at + 5 * a_row), vector, sum5)
                sum6 = fma(load_splat(A, at + 6 * a_row), vector, sum6)
                sum7 = fma(load_splat(A, at + 7 * a_row), vector, sum7)
            sums = (sum0, sum1, sum2, sum3, sum4, sum5, sum6, sum7)
            for below in range(LANES):
                at = (i + below) * out_row + j
                store(out, at, fma(splat(scale), sums[below], load(out, at)))


@kernel
def eliminate(system: Floats, k: int) -> bool:
    """Take k steps of the Cholesky factorisation RᵀR of a symmetric matrix, from its upper triangle.

    Its first k rows become those of R, with leftovers below the diagonal. Return False if they are singular.
    """
    for first in range(0, k, LANES):
        band = system[first : first + LANES, first:]
        above = system[:first, first:]
        add_product(band, -1.0, above[:, :LANES].T, above, None)
        for i in range(LANES):
            for j in range(i):
                add_row(band, i, -band[j, i], j)
            if not band[i, i] > 0:
                return False
            scale_row(band, i, 1 / math.sqrt(band[i, i]))
    return True


@kernel
def solve_triangle(R: Floats, matrix: Floats) -> None:
    """matrix ← R⁻¹ matrix by back substitution, for an upper triangle R."""
    for first in range(len(R) - LANES, -1, -LANES):
        end = first + LANES
        add_product(matrix[first:end, :], -1.0, R[first:end, end:], matrix[end:, :], None)
        for i in range(end - 1, first - 1, -1):
            for j in range(i + 1, end):
                add_row(matrix, i, -R[i, j], j)
            scale_row(matrix, i, 1 / R[i, i])


@inlined
def add_row(matrix: Floats, row: int, weight: float, other: int) -> None:
    """matrix[row] += weight × matrix[other]"""
    here = row * _stride(matrix, 0)
    there = other * _stride(matrix, 0)
    for j in range(0, matrix.shape[1], LANES):
        store(matrix, here + j, fma(splat(weight), load(matrix, there + j), load(matrix, here + j)))


@inlined
def scale_row(matrix: Floats, row: int, scale: float) -> None:
    here = row * _stride(matrix, 0)
    for j in range(0, matrix.shape[1], LANES):
        store(matrix, here + j, times(splat(scale), load(matrix, here + j)))


@inlined
def _stride(matrix: Floats, axis: int) -> int:
    """How many entries apart the neighbours along an axis lie."""
    return matrix.strides[axis] // matrix.itemsize
