"""Entries xᵀMx′ of a view's Gram matrix.

Where the design has the Gram matrix of all columns, a view's differs from it by the held-out rows and the
anchors alone, which are far fewer than the samples. This is the only kernel that knows of the two ways.
"""

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.kernels.linalg import load_eight, multiply_add, row_starts, store_eight, transpose
from anchorrep.solver.kernels.simd.doubles import gather, prefetch, splat, store
from anchorrep.solver.kernels.simd.jit import inlined, kernel
from anchorrep.solver.kernels.state import LANES, DesignArrays

_SPARSE = 16  # a row of the Gram matrix is fetched whole if more than one entry in this many is wanted


@kernel
def gram_block(
    design: DesignArrays,
    view_index: int,
    columns: Ints,
    others: Ints,
    count: int,
    transposed: Floats,
    block: Floats,
) -> None:
    """block[i, c] ← the product of others[i] and columns[c] in a view, for i < count and LANES columns.

    `others` runs on for 2 LANES past `count`, with any columns. `transposed`, (n + q) × LANES, is scratch.
    """
    view = design.views[view_index]
    X = design.columns
    loadings = design.loadings[view.basis]
    n = X.shape[1]
    q = loadings.shape[1]

    if len(design.gram) > 0:
        # Start from the product over all samples, and subtract the held-out ones.
        _look_up(design.gram, columns, others, count, block)
        sample_spans = ((view.held_from, view.held_to), (0, 0))
        sign = -1.0
    else:
        # Start from zero, and add the samples before and after the held-out ones.
        for i in range(count):
            store(block, i * LANES, splat(0.0))
        sample_spans = ((0, view.held_from), (view.held_to, n))
        sign = 1.0

    for first, end in sample_spans:
        transpose(X, row_starts(columns, 0, n), first, end, sign, transposed)
    # Either way, the anchors' part is subtracted: weight × the product of the loadings.
    transposed_loadings = transposed[n:]
    transpose(loadings, row_starts(columns, 0, q), 0, q, -view.weight, transposed_loadings)

    for i in range(0, count, LANES):
        sums = load_eight(block, i)
        next_rows = others[i + LANES :]
        starts = row_starts(others, i, n)
        for span in sample_spans:
            sums = multiply_add(X, starts, 1, transposed, span, sums, next_rows)
        sums = multiply_add(
            loadings, row_starts(others, i, q), 1, transposed_loadings, (0, q), sums, next_rows
        )
        store_eight(block, i, sums)


@inlined
def _look_up(gram: Floats, columns: Ints, others: Ints, count: int, block: Floats) -> None:
    """block[i, c] ← gram[columns[c], others[i]]"""
    p = len(gram)
    if count * _SPARSE > p:
        for c in range(LANES):
            for line in range(0, p, LANES):
                prefetch(gram, columns[c] * p + line)
    starts = row_starts(columns, 0, p)
    for i in range(count):
        store(block, i * LANES, gather(gram, starts, others[i]))
