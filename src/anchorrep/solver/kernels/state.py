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

CACHE_LINE = 64  # bytes
LANES = 8  # doubles in a vector, and in a cache line
SHORTS = 32  # 16-bit integers in the widest vector, and in a cache line
PANEL = 32  # columns whose 16-bit entries are interleaved, two samples at a time
SLOTS = 4 * LANES  # in the reserve
ROWS_PER_GAP = 24  # the factor's gaps are closed once more than one row in so many is a gap
TOLERANCE = 1e-8  # the KKT violation at which a column joins, as a share of its penalty
NONE = -1  # in place of an index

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
        ("target", np.int64),  # the column that is y
        ("step", np.int64),  # the next step of its schedule to solve
        ("stop", np.int64),  # the step before which `walk` returns
        ("leader", np.int64),  # the fit whose R² ends this one's grid of λ, or NONE
        ("grid_length", np.int64),  # of a leader: its number of steps, which falls once R² stalls
        ("wanted", np.int64),  # of a leader: the last step whose solution is wanted; see `walk`
        ("view_index", np.int64),  # the view that the factor belongs to, or NONE
        ("rank", np.int64),  # of that view
        ("n_active", np.int64),  # with the gaps, which have a sign and a coefficient of 0; see `cholesky`
        ("n_gaps", np.int64),
        ("n_watched", np.int64),
        ("n_listed", np.int64),  # on the shortlist
        ("hasty_moves", np.int64),  # how many more this step may make; see `pivoting`
        ("rounds", np.int64),  # failed verifications at this step
        ("unchecked", np.int64),  # the step whose check was put off, or NONE; see `check`
        ("careful", np.int64),  # whether its checks are no longer put off
        ("n_sweeps", np.int64),  # how many it has needed; see `screen`
        ("newer_sweep", np.int64),  # which of the two that it keeps: 0 or 1
        ("too_far", np.float64),  # from those sweeps, for their bound to be worth trying
        ("lam", np.float64),  # λ at this step
        ("null_rss", np.float64),  # yᵀMy
        ("residual_norm", np.float64),  # of M(y − Xb)
        ("rounding_error", np.float64),  # the most in a product of any of its unit residuals with a column
        ("previous_scale", np.float64),  # residual_norm / λ at the step before
        ("violation", np.float64),  # the worst of the KKT conditions among the active and the watched columns
    ]
)

# When a sweep was made, and the fit's residual_norm / λ then.
SWEEP = np.dtype([("step", np.int64), ("view_index", np.int64), ("scale", np.float64)])
# An entry of the shortlist.
LISTED = np.dtype([("column", np.int32), ("priority", np.float32)])


class DesignArrays(NamedTuple):
    """Read-only, and shared by all threads. Sizes: p columns, n samples, q anchors; all padded with zeros."""

    columns: Floats  # p × n
    gram: Floats  # p × p: the columns' products with each other; or empty
    rounded: NDArray[np.int16]  # p × n; see `rounding`
    panels: NDArray[np.int16]  # p / PANEL × n_pairs × PANEL × 2: the same numbers, as a sweep reads them
    n_pairs: int  # samples / 2, rounded up
    column_error: float  # the furthest that rounding moved a unit column
    views: NDArray[np.void]  # of VIEW
    bases: Floats  # bases × q × n; on held-out rows, the continuation of the training rows' regression
    loadings: Floats  # bases × p × q: Bᵀx_j
    penalty: Floats  # views × p
    inverse_penalty: NDArray[np.float32]  # views × p; 0 for a column that may not be selected
    sensitivity: NDArray[np.float32]  # views × p: √(xᵀMx) / penalty, the most that a unit residual gives
    twin: NDArray[np.int32]  # views × p: the nearest earlier column that is identical in the view, or NONE


class Batch(NamedTuple):
    """The state of S fits, which one thread advances. k is the most rows that a factor can have."""

    fits: NDArray[np.void]  # S, of FIT
    # The schedule, S × steps.
    lambdas: Floats
    views: Ints
    # The active set, S × k, with the Cholesky factor L of its Gram matrix.
    active: Ints
    signs: Floats
    coef: Floats
    factor: Floats  # see `cholesky`
    inverse_diagonal: Floats  # of L
    # The reserve; see `reserve`.
    reserve: Ints  # S × SLOTS: the column in each slot
    reserve_rows: Floats  # S × k × SLOTS: L⁻¹XᵀMx, where X is the active columns
    reserve_gram: Floats  # S × SLOTS × SLOTS: xᵀMx′
    # The residual M(y − Xb), S × n.
    residual: Floats
    rounded: NDArray[np.int16]
    previous_rounded: NDArray[np.int16]  # at the step before
    # What is known of the other columns, S × p.
    excluded: NDArray[np.bool_]  # cannot join, since it is active or the target
    reserved: NDArray[np.bool_]
    watched: NDArray[np.int32]  # a list of columns
    shortlist: NDArray[np.void]  # a list of LISTED
    # The last two sweeps.
    sweeps: NDArray[np.void]  # S × 2, of SWEEP
    swept: NDArray[np.int16]  # S × 2 × n: their rounded residuals
    products: NDArray[np.float32]  # S × 2 × p: the products of those with every rounded column
    # What each step gave, S × steps.
    rss: Floats  # the square of residual_norm
    held_out_rss: Floats
    kkt: Floats  # the worst violation among all columns
    path_sizes: Ints  # how many columns were active
    path_columns: NDArray[np.int32]  # S × steps × k
    path_coef: Floats  # S × steps × k
    # Scratch, which all fits share and which holds nothing between calls. `ActiveSet` describes the first.
    ratios: Floats
    slot_sums: Floats
    newcomers: Ints
    newcomer_slots: Ints
    others: Ints
    kept: Ints
    block: Floats
    transposed: Floats
    reflectors: Floats
    work: Floats
    anchor_numbers: Ints  # 0, 1, … q − 1
    last_residual: Floats  # n, for `check_late`
    gradients: Floats  # p, for the same
    inactive: Ints  # a list of up to p columns
    flags: NDArray[np.uint8]  # p
    doubted: NDArray[np.int32]  # a list of up to p columns
    sweep_offsets: Ints  # S × 2, for `panel_products`


class ActiveSet(NamedTuple):
    """One fit's part of a `Batch`: what it takes to add and drop columns."""

    fit: Any  # a FIT
    penalty: Floats  # p, in the fit's view
    columns: Ints  # its row of `Batch.active`
    signs: Floats
    coef: Floats
    factor: Floats
    inverse_diagonal: Floats
    reserve: Ints
    reserve_rows: Floats
    reserve_gram: Floats
    excluded: NDArray[np.bool_]
    reserved: NDArray[np.bool_]
    # Scratch.
    ratios: Floats  # SLOTS: each slot's gradient / (λ penalty)
    slot_sums: Floats  # SLOTS
    newcomers: Ints  # LANES columns for the reserve
    newcomer_slots: Ints  # LANES: the slots that they got
    others: Ints  # k + SLOTS columns, whose products with the newcomers are wanted
    kept: Ints  # k + LANES rows of the factor, for `close_gaps`
    block: Floats  # (k + SLOTS) × LANES: those products, or other right-hand sides for L
    transposed: Floats  # (n + q) × LANES
    reflectors: Floats  # k × q
    work: Floats  # 3 × max(k, q)


def band_start(band: int) -> int:
    """Where a band of the factor begins; see `cholesky`.

    Band b has a vector for each of the (b + 1) × LANES columns up to its diagonal. One more keeps the bands
    from competing for the same places in the cache.
    """
    vectors_before = LANES * band * (band + 1) // 2 + band
    return LANES * vectors_before


def padded(n: int, multiple: int = LANES) -> int:
    """n, rounded up to a multiple."""
    return (n + multiple - 1) // multiple * multiple


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> np.ndarray:
    """An array that starts on a cache line. The system provides its pages only as they are used."""
    n_bytes = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(n_bytes + CACHE_LINE, dtype=np.uint8)
    start = padded(raw.ctypes.data, CACHE_LINE) - raw.ctypes.data
    return raw[start : start + n_bytes].view(dtype).reshape(shape)


def new_batch(design: DesignArrays, n_fits: int, n_steps: int) -> Batch:
    """Room for so many fits of up to so many steps. None has a schedule yet."""
    p, n = design.columns.shape
    q = design.bases.shape[1]
    most_active = min(int(design.views["rank"].max()), p)
    k = padded(most_active + most_active // (ROWS_PER_GAP - 1) + 1)  # with the gaps
    n_rounded = design.rounded.shape[1]
    fits = aligned_zeros((n_fits,), FIT)
    fits["leader"] = fits["unchecked"] = NONE
    return Batch(
        fits=fits,
        lambdas=aligned_zeros((n_fits, n_steps)),
        views=aligned_zeros((n_fits, n_steps), np.int64),
        active=aligned_zeros((n_fits, k), np.int64),
        signs=aligned_zeros((n_fits, k)),
        coef=aligned_zeros((n_fits, k)),
        factor=aligned_zeros((n_fits, band_start(k // LANES + 1))),
        inverse_diagonal=aligned_zeros((n_fits, k)),
        reserve=aligned_zeros((n_fits, SLOTS), np.int64),
        reserve_rows=aligned_zeros((n_fits, k, SLOTS)),
        reserve_gram=aligned_zeros((n_fits, SLOTS, SLOTS)),
        residual=aligned_zeros((n_fits, n)),
        rounded=aligned_zeros((n_fits, n_rounded), np.int16),
        previous_rounded=aligned_zeros((n_fits, n_rounded), np.int16),
        excluded=aligned_zeros((n_fits, p), np.bool_),
        reserved=aligned_zeros((n_fits, p), np.bool_),
        watched=aligned_zeros((n_fits, p), np.int32),
        shortlist=aligned_zeros((n_fits, p), LISTED),
        sweeps=aligned_zeros((n_fits, 2), SWEEP),
        swept=aligned_zeros((n_fits, 2, n_rounded), np.int16),
        products=aligned_zeros((n_fits, 2, p), np.float32),
        rss=aligned_zeros((n_fits, n_steps)),
        held_out_rss=aligned_zeros((n_fits, n_steps)),
        kkt=aligned_zeros((n_fits, n_steps)),
        path_sizes=aligned_zeros((n_fits, n_steps), np.int64),
        path_columns=aligned_zeros((n_fits, n_steps, k), np.int32),
        path_coef=aligned_zeros((n_fits, n_steps, k)),
        ratios=aligned_zeros((SLOTS,)),
        slot_sums=aligned_zeros((SLOTS,)),
        newcomers=aligned_zeros((LANES,), np.int64),
        newcomer_slots=aligned_zeros((LANES,), np.int64),
        # These two have room to spare, since `gram_block` works on whole vectors and looks ahead.
        others=aligned_zeros((k + SLOTS + 2 * LANES,), np.int64),
        block=aligned_zeros((k + SLOTS + LANES, LANES)),
        kept=aligned_zeros((k + LANES,), np.int64),
        transposed=aligned_zeros((n + q, LANES)),
        reflectors=aligned_zeros((k, q)),
        work=aligned_zeros((3, max(k, q))),
        anchor_numbers=np.arange(q, dtype=np.int64),
        last_residual=aligned_zeros((n,)),
        gradients=aligned_zeros((p,)),
        inactive=aligned_zeros((p,), np.int64),
        flags=aligned_zeros((p,), np.uint8),
        doubted=aligned_zeros((p,), np.int32),
        sweep_offsets=aligned_zeros((n_fits, 2), np.int64),
    )


def new_design(n_samples: int, n_columns: int, n_views: int, n_bases: int, basis_size: int) -> DesignArrays:
    """A design of zeros, to be filled in."""
    n = padded(n_samples)
    p = padded(n_columns, 2 * PANEL)  # whole panels, and whole vectors of flags
    q = padded(basis_size)
    n_pairs = (n_samples + 1) // 2
    return DesignArrays(
        columns=aligned_zeros((p, n)),
        gram=aligned_zeros((0, 0)),
        rounded=aligned_zeros((p, padded(n, SHORTS)), np.int16),
        panels=aligned_zeros((p // PANEL, n_pairs, PANEL, 2), np.int16),
        n_pairs=n_pairs,
        column_error=0.0,
        views=aligned_zeros((n_views,), VIEW),
        bases=aligned_zeros((n_bases, q, n)),
        loadings=aligned_zeros((n_bases, p, q)),
        penalty=aligned_zeros((n_views, p)),
        inverse_penalty=aligned_zeros((n_views, p), np.float32),
        sensitivity=aligned_zeros((n_views, p), np.float32),
        twin=np.full((n_views, p), NONE, np.int32),
    )
