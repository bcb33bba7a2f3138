"""The share of this CPU's peak that the products of the ridge lists and of the solver reach, on one thread.

The peak is measured, by multiply-adds that never leave the registers. Single precision has twice as many.
"""

import time
from collections.abc import Callable

import numba
import numpy as np

from anchorrep.helpers import blas
from anchorrep.solver.kernels import cholesky, linalg
from anchorrep.solver.kernels.simd.doubles import fma, plus, splat, sum_lanes
from anchorrep.solver.kernels.state import LANES, aligned_zeros, band_start

REPEATS = 50  # of a kernel within one timing


@numba.njit
def multiply_adds(count, value):
    """Six chains of vectors. That keeps a Zen's units busy, and still fits the registers of AVX2."""
    factor = splat(value)
    a, b, c, d, e, f = splat(1.0), splat(2.0), splat(3.0), splat(4.0), splat(5.0), splat(6.0)
    for _ in range(count):
        a, b, c = fma(factor, factor, a), fma(factor, factor, b), fma(factor, factor, c)
        d, e, f = fma(factor, factor, d), fma(factor, factor, e), fma(factor, factor, f)
    return sum_lanes(plus(plus(plus(a, b), plus(c, d)), plus(e, f)))


@numba.njit
def solve_lower(factor, inverse_diagonal, block):
    for _ in range(REPEATS):
        cholesky.solve_lower(factor, inverse_diagonal, len(inverse_diagonal), block)


@numba.njit
def subtract_rows(residual, columns, active, coef):
    for _ in range(REPEATS):
        linalg.subtract_rows(residual, columns, active, coef, len(active))


def best_rate(work: Callable[[], object], operations: float) -> float:
    """Billions of operations a CPU second, in the best of several tries."""
    seconds = []
    for _ in range(6):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return operations / min(seconds) / 1e9


def filled(*shape: int) -> np.ndarray:
    values = aligned_zeros(shape)
    values += 1e-3
    return values


def main() -> None:
    peak = best_rate(lambda: multiply_adds(10**7, 1e-3), 10**7 * 6 * 2 * LANES)
    print(
        f"peak: {peak:.0f} GFLOP/s in double precision\n\n| product | GFLOP/s | of the peak |\n|---|--:|--:|"
    )

    def show(name: str, work: Callable[[], object], operations: float, per_double: int = 1) -> None:
        rate = best_rate(work, operations)
        print(f"| {name} | {rate:.0f} | {rate / (peak * per_double):.0%} |")

    n, p, targets = 360, 12_948, 256
    genes = filled(p, n)
    square = filled(n, n)
    singles = genes.T.astype(np.float32, order="C")
    probes = genes[:targets].astype(np.float32)
    show("ridge: the samples' products", lambda: genes.T @ genes, n * n * p)
    show("ridge: the leverages", lambda: square[:96] @ genes.T, 2 * n * 96 * p)
    show("ridge: the probes", lambda: genes[:targets] @ square, 2 * n * n * targets)
    show("ridge: the bounds, in single precision", lambda: probes @ singles, 2 * n * p * targets, 2)

    n, p, k = 960, 1341, 704  # the BRCA panel at the end of its path
    factor = filled(band_start(k // LANES + 1))
    block = aligned_zeros((k, LANES))
    columns = filled(p, n)
    active = np.random.default_rng(0).permutation(p)[:k]
    show("solver: adding genes", lambda: solve_lower(factor, filled(k), block), REPEATS * k * k * LANES)
    show(
        "solver: the residual",
        lambda: subtract_rows(filled(n), columns, active, filled(k)),
        REPEATS * 2 * k * n,
    )


if __name__ == "__main__":
    with blas.one_thread():
        main()
