"""Products of padded rows. A row is an array and a flat offset into it; `n` is rounded up to whole vectors."""

from typing import Any

from anchorrep.arrays import Floats, Ints
from anchorrep.solver.kernels.simd import LANES, fma, inlined, kernel, load, splat, store, total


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
    return total(fma(splat(1.0), odd, even))


@inlined
def dot_four(a: Floats, a_at: int, b: Floats, b_at: int, stride: int, n: int, sums: Any) -> Any:
    """Add to four vector sums the products of a row with four rows of `b` that lie `stride` apart."""
    s0, s1, s2, s3 = sums
    for i in range(0, n, LANES):
        x = load(a, a_at + i)
        s0 = fma(x, load(b, b_at + i), s0)
        s1 = fma(x, load(b, b_at + stride + i), s1)
        s2 = fma(x, load(b, b_at + 2 * stride + i), s2)
        s3 = fma(x, load(b, b_at + 3 * stride + i), s3)
    return s0, s1, s2, s3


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
def clear(out: Floats, out_at: int, n: int) -> None:
    for i in range(0, n, LANES):
        store(out, out_at + i, splat(0.0))


@kernel
def subtract_rows(out: Floats, a: Floats, a_at: int, rows: Ints, weights: Floats, count: int, n: int) -> None:
    """out −= Σ weights[i] × (row rows[i] of the matrix of width `n` that starts at `a_at`)."""
    whole = count - count % 4
    for i in range(0, whole, 4):
        r0, r1, r2, r3 = (
            a_at + rows[i] * n,
            a_at + rows[i + 1] * n,
            a_at + rows[i + 2] * n,
            a_at + rows[i + 3] * n,
        )
        w0, w1, w2, w3 = (
            splat(-weights[i]),
            splat(-weights[i + 1]),
            splat(-weights[i + 2]),
            splat(-weights[i + 3]),
        )
        for j in range(0, n, LANES):
            value = fma(w1, load(a, r1 + j), fma(w0, load(a, r0 + j), load(out, j)))
            store(out, j, fma(w3, load(a, r3 + j), fma(w2, load(a, r2 + j), value)))
    for i in range(whole, count):
        add_scaled(out, 0, -weights[i], a, a_at + rows[i] * n, n)
