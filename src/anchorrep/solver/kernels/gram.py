"""Entries xᵀMx′ of a view's Gram matrix.

Where the design has the Gram matrix of all columns, a view's differs from it by the held-out rows and the
anchors alone, which are far fewer than the samples. This is the only kernel that knows of the two ways.
"""

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.kernels.linalg import load_block, multiply_add, row_starts, store_block, transpose
from anchorrep.solver.kernels.simd import gather, kernel, prefetch, splat, store
from anchorrep.solver.kernels.state import LANES, DesignArrays

_SPARSE = 16  # a row of the Gram matrix is fetched whole if more than one entry in this many is wanted


@kernel
def gram_block(
    design: DesignArrays,
    in_view: int,
    columns: Ints,
    others: Ints,
    count: int,
    transposed: Floats,
    block: Floats,
) -> None:
    """block[i, c] ← the product of others[i] and columns[c], for LANES columns and i < count.

    `others` runs on for 2 LANES past that, with any columns. `transposed` is scratch.
    """
    view = design.views[in_view]
    X, loadings, gram = design.columns, design.loadings[view.basis], design.gram
    n, q = X.shape[1], loadings.shape[1]
    if len(gram):
        spans, sign = ((view.held_from, view.held_to), (0, 0)), -1.0
        if count * _SPARSE > len(gram):
            for c in range(LANES):
                for line in range(0, len(gram), LANES):
                    prefetch(gram, columns[c] * len(gram) + line)
        starts = row_starts(columns, 0, len(gram))
        for i in range(count):
            store(block, i * LANES, gather(gram, starts, others[i]))
    else:
        spans, sign = ((0, view.held_from), (view.held_to, n)), 1.0
        for i in range(count):
            store(block, i * LANES, splat(0.0))
    for first, last in spans:
        transpose(X, row_starts(columns, 0, n), first, last, sign, transposed)
    anchors = transposed[n:]
    transpose(loadings, row_starts(columns, 0, q), 0, q, -view.weight, anchors)

    for i in range(0, count, LANES):
        sums, rows, coming = load_block(block, i), row_starts(others, i, n), others[i + LANES :]
        for span in spans:
            sums = multiply_add(X, rows, 1, transposed, span, sums, coming)
        store_block(
            block, i, multiply_add(loadings, row_starts(others, i, q), 1, anchors, (0, q), sums, coming)
        )
