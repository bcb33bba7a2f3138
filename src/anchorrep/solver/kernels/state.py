"""The arrays that the kernels work on.

Every fit of a tissue uses the same columns x_j, scaled to unit length. A fold or a value of γ only changes
the inner product between them, to xᵀMx′ with

    M = (the identity, less the held-out rows) − weight × BBᵀ,

where B is an orthonormal basis of the anchors on the training rows. We call that a view. A fold has weight 1,
and γ has weight 1 − γ. A fit minimises (y − Xb)ᵀM(y − Xb)/2 + λ Σ penalty_j |b_j|, where y is a column too.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.kernels.integer import rounding_bound

LANES = 8  # doubles in a vector
PANEL = 32  # columns whose 16-bit entries are interleaved, two samples at a time
SLOTS = 4 * LANES  # in the reserve
TOLERANCE = 1e-8  # the KKT violation at which a column joins, as a share of its penalty

VIEW = np.dtype(
    [
        ("basis", np.int64),  # index into `DesignArrays.bases` and `DesignArrays.loadings`
        ("weight", np.float64),
        ("held_from", np.int64),  # the held-out rows are a range
        ("held_to", np.int64),
        ("rank", np.int64),  # no more columns than this can be independent
    ]
)

FIT = np.dtype(
    [
        ("target", np.int64),
        ("step", np.int64),  # the next step of its schedule to solve
        ("stop", np.int64),  # the step before which `walk` returns
        ("leader", np.int64),  # the fit whose R² ends this one's grid, or -1
        ("end", np.int64),  # where a leader's grid ends
        ("in_view", np.int64),  # the view that the factorisation belongs to, or -1
        ("rank", np.int64),  # of that view
        ("active", np.int64),  # how many columns are active
        ("watched", np.int64),  # how many are checked at every solution
        ("listed", np.int64),  # how many are on the shortlist
        ("haste", np.int64),  # how many more hasty moves this step may make
        ("rounds", np.int64),  # failed verifications at this step
        ("sweeps", np.int64),  # how many it has needed
        ("latest", np.int64),  # which of its two sweeps is the newer
        ("too_far", np.float64),  # from those sweeps, for their bound to be worth trying
        ("lam", np.float64),
        ("total", np.float64),  # yᵀMy
        ("norm", np.float64),  # of the residual M(y − Xb)
        ("earlier_scale", np.float64),  # norm / λ at the step before
        ("gap", np.float64),  # the worst KKT violation among the active and the watched columns
    ]
)

SWEEP = np.dtype([("step", np.int64), ("in_view", np.int64), ("scale", np.float64)])  # scale is norm / λ
LISTED = np.dtype([("column", np.int32), ("priority", np.float32)])


class DesignArrays(NamedTuple):
    """Read-only, and shared by all threads. Sizes: p columns, n samples, q anchors; all padded with zeros."""

    columns: Floats  # p × n
    gram: Floats  # the columns' products with each other, or empty
    rounded: NDArray[np.int16]  # p × n
    panels: NDArray[np.int16]  # the same numbers, in the order that `panel_products` reads them
    pairs: int  # samples / 2, rounded up
    rounding: float
    views: NDArray[np.void]
    bases: Floats  # bases × q × n; on held-out rows, the continuation of the training rows' regression
    loadings: Floats  # bases × p × q: Bᵀx_j
    penalty: Floats  # views × p
    reciprocal: NDArray[np.float32]  # views × p: 1 / penalty, and 0 for a column that may not be selected
    sensitivity: NDArray[np.float32]  # views × p: √(xᵀMx) / penalty, the most a unit residual gives
    twin: NDArray[np.int32]  # views × p: the nearest earlier column that is identical in the view, or -1


class Batch(NamedTuple):
    """The state of S fits, which one thread advances. k is the most columns that can be active."""

    fits: NDArray[np.void]
    # The schedule, S × steps.
    lambdas: Floats
    views: Ints
    # The active set, S × k, with the Cholesky factor L of its Gram matrix.
    active: Ints
    signs: Floats
    coef: Floats
    factor: Floats  # see `cholesky`
    pivots: Floats  # 1 / diagonal
    # The reserve, S × SLOTS; see `reserve`.
    reserve: Ints
    rows: Floats  # S × k × SLOTS: L⁻¹XᵀMx
    gram: Floats  # S × SLOTS × SLOTS: xᵀMx′
    # The residual, S × n, and what is known of the other columns, S × p.
    residual: Floats
    rounded: NDArray[np.int16]
    earlier: NDArray[np.int16]  # `rounded` at the step before
    excluded: NDArray[np.bool_]  # active, or the target
    reserved: NDArray[np.bool_]
    watched: NDArray[np.int32]
    shortlist: NDArray[np.void]
    # The last two sweeps, S × 2: their rounded residuals, and the products of those with every column.
    sweeps: NDArray[np.void]
    swept: NDArray[np.int16]
    products: NDArray[np.float32]
    # What each step gave, S × steps.
    rss: Floats
    held_out: Floats  # sum of squared errors
    kkt: Floats
    sizes: Ints
    path_columns: NDArray[np.int32]  # S × steps × k
    path_coef: Floats
    # Scratch, which holds nothing between calls.
    per_slot: Floats  # 2 × SLOTS
    per_lane: Ints  # 2 × LANES
    others: Ints  # k + SLOTS
    block: Floats  # (k + SLOTS) × LANES
    transposed: Floats  # (n + q) × LANES
    reflectors: Floats  # k × q
    work: Floats  # 3 × max(k, q)
    counting: Ints  # 0, 1, … q − 1
    inactive: Ints  # p
    flags: NDArray[np.uint8]  # p
    doubted: NDArray[np.int32]  # p
    places: Ints  # S × 2


class ActiveSet(NamedTuple):
    """One fit's part of a `Batch`: what it takes to add and drop columns."""

    fit: Any
    penalty: Floats
    columns: Ints
    signs: Floats
    coef: Floats
    factor: Floats
    pivots: Floats
    reserve: Ints
    rows: Floats
    gram: Floats
    excluded: NDArray[np.bool_]
    reserved: NDArray[np.bool_]
    # Scratch.
    ratios: Floats  # each slot's gradient / (λ penalty)
    sums: Floats  # SLOTS
    newcomers: Ints  # LANES columns for the reserve
    slots: Ints  # the slots that they got
    others: Ints
    block: Floats
    transposed: Floats
    reflectors: Floats
    work: Floats


def band_start(band: int) -> int:
    """Where a band of the factor begins. Each has a column of zeros past its diagonal."""
    return LANES * band * (LANES * (band + 1) // 2 + 1)


def padded(n: int, multiple: int = LANES) -> int:
    return -(-n // multiple) * multiple


def zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> np.ndarray:
    """An array that starts on a cache line. The system provides its pages only as they are used."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, dtype=np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def new_batch(design: DesignArrays, size: int, steps: int) -> Batch:
    p, n = design.columns.shape
    q = design.bases.shape[1]
    k = padded(min(int(design.views["rank"].max()), p) + 1)
    return Batch(
        fits=zeros((size,), FIT),
        lambdas=zeros((size, steps)),
        views=zeros((size, steps), np.int64),
        active=zeros((size, k), np.int64),
        signs=zeros((size, k)),
        coef=zeros((size, k)),
        factor=zeros((size, band_start(k // LANES + 1))),
        pivots=zeros((size, k)),
        reserve=zeros((size, SLOTS), np.int64),
        rows=zeros((size, k, SLOTS)),
        gram=zeros((size, SLOTS, SLOTS)),
        residual=zeros((size, n)),
        rounded=zeros((size, design.rounded.shape[1]), np.int16),
        earlier=zeros((size, design.rounded.shape[1]), np.int16),
        excluded=zeros((size, p), np.bool_),
        reserved=zeros((size, p), np.bool_),
        watched=zeros((size, p), np.int32),
        shortlist=zeros((size, p), LISTED),
        sweeps=zeros((size, 2), SWEEP),
        swept=zeros((size, 2, design.rounded.shape[1]), np.int16),
        products=zeros((size, 2, p), np.float32),
        rss=zeros((size, steps)),
        held_out=zeros((size, steps)),
        kkt=zeros((size, steps)),
        sizes=zeros((size, steps), np.int64),
        path_columns=zeros((size, steps, k), np.int32),
        path_coef=zeros((size, steps, k)),
        per_slot=zeros((2, SLOTS)),
        per_lane=zeros((2, LANES), np.int64),
        others=zeros((k + SLOTS + 2 * LANES,), np.int64),
        block=zeros((k + SLOTS + LANES, LANES)),
        transposed=zeros((n + q, LANES)),
        reflectors=zeros((k, q)),
        work=zeros((3, max(k, q))),
        counting=np.arange(q, dtype=np.int64),
        inactive=zeros((p,), np.int64),
        flags=zeros((p,), np.uint8),
        doubted=zeros((p,), np.int32),
        places=zeros((size, 2), np.int64),
    )


def new_design(n_samples: int, n_columns: int, n_views: int, n_bases: int, basis_size: int) -> DesignArrays:
    """A design of zeros, to be filled in."""
    n, p, q, pairs = padded(n_samples), padded(n_columns, 2 * PANEL), padded(basis_size), -(-n_samples // 2)
    return DesignArrays(
        columns=zeros((p, n)),
        gram=zeros((0, 0)),
        rounded=zeros((p, padded(n, 32)), np.int16),
        panels=zeros((p // PANEL, pairs, PANEL, 2), np.int16),
        pairs=pairs,
        rounding=rounding_bound(n_samples),
        views=zeros((n_views,), VIEW),
        bases=zeros((n_bases, q, n)),
        loadings=zeros((n_bases, p, q)),
        penalty=zeros((n_views, p)),
        reciprocal=zeros((n_views, p), np.float32),
        sensitivity=zeros((n_views, p), np.float32),
        twin=np.full((n_views, p), -1, np.int32),
    )
