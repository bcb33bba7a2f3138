"""The compiled core: an exact active-set Lasso that advances a batch of fits together.

A fit is one target with a schedule of steps, and a step is a value of λ in a view (a fold, or a value of γ).
A column's *ratio* is its gradient divided by λ × its penalty. The KKT conditions say that the ratio of an
active column is the sign of its coefficient, and that of any other lies in [−1, 1]. A column beyond is a
*violator*.

Few columns matter at any step, so a fit keeps four sets, each dearer per column than the next:

    active      the columns with a coefficient, and the Cholesky factor of their Gram matrix     `cholesky`
    reserve     up to 30 that are about to join, each with the row that it would add to that     `reserve`
    shortlist   the violators, and those that are expected to be at the next step                `shortlist`
    watched     those near enough to their penalty to be checked at every solution               `screen`

`walk` is the one entry point, and takes each fit from step to step. `step` solves one on the watched columns,
with `pivoting` to decide which join and leave, and `check` and `screen` then verify it against the active
columns and all others. `state` defines the arrays, `simd` the vector instructions, and `compile` builds and
caches the whole.

Kernels allocate nothing, so they copy by loops and work in the batch's scratch arrays. In their docstrings,
n counts samples, p columns, q anchors and k active columns.
"""
