"""A sparse matrix times a dense one in single precision, about twice as fast as SciPy does it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Singles = NDArray[np.float32]
Product = Callable[[sparse.csr_array, Singles], Singles]


def compile_product() -> Product:
    """A function that gives ``left @ right``, with SciPy's order of additions. Compiling takes a second."""
    from anchorrep.solver.kernels.simd.jit import compile_on_call  # numba is slow to import

    add_product = compile_on_call(_add_product)

    def product(left: sparse.csr_array, right: Singles) -> Singles:
        result = np.zeros((left.shape[0], right.shape[1]), np.float32)
        add_product(left.indptr, left.indices, left.data, right, result)
        return result

    return product


def _add_product(
    offsets: NDArray[np.integer], columns: NDArray[np.integer], values: Singles, right: Singles, out: Singles
) -> None:
    """Add to `out` the product of a CSR matrix, given by its three arrays, and `right`."""
    for row in range(len(out)):
        sums = out[row]
        k, end = offsets[row], offsets[row + 1]
        # Four entries at a time, so that each sum is loaded and stored a quarter as often.
        while k + 4 <= end:
            a, row_a = values[k], right[columns[k]]
            b, row_b = values[k + 1], right[columns[k + 1]]
            c, row_c = values[k + 2], right[columns[k + 2]]
            d, row_d = values[k + 3], right[columns[k + 3]]
            for i in range(len(sums)):
                sums[i] = sums[i] + a * row_a[i] + b * row_b[i] + c * row_c[i] + d * row_d[i]
            k += 4
        while k < end:
            a, row_a = values[k], right[columns[k]]
            for i in range(len(sums)):
                sums[i] += a * row_a[i]
            k += 1
