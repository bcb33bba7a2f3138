"""Products of padded rows. A row is an array and a flat offset; `n` is rounded up to whole vectors."""

from typing import Any

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.kernels.simd import (
    fma,
    gather,
    inlined,
    kernel,
    load,
    load_splat,
    plus,
    prefetch,
    splat,
    store,
    times,
    total,
)
from anchorrep.solver.kernels.state import LANES


@inlined
def dot(a: Floats, a_at: int, b: Floats, b_at: int, n: int) -> float:
    even = odd = splat(0.0)
    i = 0
    while i + LANES < n:
        even = fma(load(a, a_at + i), load(b, b_at + i), even)
        odd = fma(load(a, a_at + i + LANES), load(b, b_at + i + LANES), odd)
        i += 2 * LANES
    if i < n:
        even = fma(load(a, a_at + i), load(b, b_at + i), even)
    return total(plus(odd, even))


@inlined
def load_block(a: Floats, first: int) -> Any:
    """Vectors first … first + 7."""
    at = first * LANES
    low = load(a, at), load(a, at + LANES), load(a, at + 2 * LANES), load(a, at + 3 * LANES)
    high = load(a, at + 4 * LANES), load(a, at + 5 * LANES), load(a, at + 6 * LANES), load(a, at + 7 * LANES)
    return low + high


@inlined
def store_block(a: Floats, first: int, vectors: Any) -> None:
    for i in range(LANES):
        store(a, (first + i) * LANES, vectors[i])


@inlined
def row_starts(rows: Ints, i: int, n: int) -> Any:
    """Where rows[i] … rows[i + 7] begin, if each has n entries."""
    low = rows[i] * n, rows[i + 1] * n, rows[i + 2] * n, rows[i + 3] * n
    high = rows[i + 4] * n, rows[i + 5] * n, rows[i + 6] * n, rows[i + 7] * n
    return low + high


@inlined
def transpose(a: Floats, rows_at: Any, first: int, last: int, scale: float, block: Floats) -> None:
    """block[j] ← scale × entry j of eight rows."""
    for j in range(first, last):
        store(block, j * LANES, times(splat(scale), gather(a, rows_at, j)))


@inlined
def multiply_add(
    a: Floats, rows_at: Any, stride: int, block: Floats, span: Any, sums: Any, coming: Any
) -> Any:
    """Add to eight vectors the product of eight rows of `a`, with entries `stride` apart, and of `block`.

    Meanwhile the eight rows of `a` that `coming` names, if any, are fetched for the next call.
    """
    r0, r1, r2, r3, r4, r5, r6, r7 = rows_at
    s0, s1, s2, s3, s4, s5, s6, s7 = sums
    for j in range(span[0], span[1]):
        if coming is not None:
            prefetch(a, coming[j & (LANES - 1)] * a.shape[1] + j)
        v, at = load(block, j * LANES), j * stride
        s0, s1 = fma(load_splat(a, r0 + at), v, s0), fma(load_splat(a, r1 + at), v, s1)
        s2, s3 = fma(load_splat(a, r2 + at), v, s2), fma(load_splat(a, r3 + at), v, s3)
        s4, s5 = fma(load_splat(a, r4 + at), v, s4), fma(load_splat(a, r5 + at), v, s5)
        s6, s7 = fma(load_splat(a, r6 + at), v, s6), fma(load_splat(a, r7 + at), v, s7)
    return s0, s1, s2, s3, s4, s5, s6, s7


@inlined
def add_scaled(out: Floats, out_at: int, factor: float, a: Floats, a_at: int, n: int) -> None:
    scale = splat(factor)
    for i in range(0, n, LANES):
        store(out, out_at + i, fma(scale, load(a, a_at + i), load(out, out_at + i)))


@inlined
def copy(out: Floats, out_at: int, a: Floats, a_at: int, n: int) -> None:
    for i in range(0, n, LANES):
        store(out, out_at + i, load(a, a_at + i))


@inlined
def subtract_four(out: Floats, a: Floats, rows_at: Any, weights: Any, n: int) -> None:
    r0, r1, r2, r3 = rows_at
    w0, w1, w2, w3 = splat(-weights[0]), splat(-weights[1]), splat(-weights[2]), splat(-weights[3])
    for j in range(0, n, LANES):
        value = fma(w1, load(a, r1 + j), fma(w0, load(a, r0 + j), load(out, j)))
        store(out, j, fma(w3, load(a, r3 + j), fma(w2, load(a, r2 + j), value)))


@kernel
def subtract_rows(out: Floats, a: Floats, rows: Ints, weights: Floats, count: int) -> None:
    """out −= Σ weights[i] × a[rows[i]].

    It runs backwards, and other passes over the active set forwards, so each starts on rows still in cache.
    """
    n, whole = a.shape[1], count - count % 4
    for i in range(whole, count):
        add_scaled(out, 0, -weights[i], a, rows[i] * n, n)
    for i in range(whole - 4, -1, -4):
        rows_at = (rows[i] * n, rows[i + 1] * n, rows[i + 2] * n, rows[i + 3] * n)
        subtract_four(out, a, rows_at, (weights[i], weights[i + 1], weights[i + 2], weights[i + 3]), n)
