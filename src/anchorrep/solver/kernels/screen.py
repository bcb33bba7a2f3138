"""Verify a fit against all columns, and choose the columns that it should watch next.

A sweep multiplies a residual by every column. The residual moves almost in a straight line along λ, so it is
often close to a combination of the last two that were swept. Their products then bound every gradient, and
only the columns that the bound leaves in doubt need to be looked at.
"""

import math

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.kernels.rounding import LENGTH, product_error
from anchorrep.solver.kernels.shortlist import NEARLY_ONE, check_columns
from anchorrep.solver.kernels.simd.integers import (
    FLAGS_AT_ONCE,
    TILE,
    flag_bits,
    lowest_bit,
    panel_products,
    row_product,
)
from anchorrep.solver.kernels.simd.jit import inlined, kernel
from anchorrep.solver.kernels.state import NONE, PANEL, Batch, DesignArrays

Rounded = NDArray[np.int16]

NEEDS_SWEEP = -1.0  # in place of a violation

# These set the speed only. A column is watched if its gradient, now or carried on to the next step, comes
# this close to its penalty; one that is missed fails the verification, and the fit goes round again.
_WATCH_FROM = 0.93
_MAX_EXTRAPOLATION = 4.0  # in units of the gap between the two sweeps
# Columns in doubt are looked at one by one, up to this share of all or so many for each active one.
_MAX_DOUBTED_SHARE = 0.03
_DOUBTED_PER_ACTIVE = 2

# The bits of `Batch.flags`.
_WATCH = 1
_DOUBT = 2

_product_error = inlined(product_error)


@kernel
def sweep(design: DesignArrays, batch: Batch, first_fit: int, end_fit: int) -> None:
    """Multiply the residuals of the running fits in this range by every column, in one pass over those."""
    p = len(design.columns)
    n_rounded = batch.rounded.shape[1]
    offsets = batch.sweep_offsets
    count = 0
    for s in range(first_fit, end_fit):
        fit = batch.fits[s]
        if fit.step >= fit.stop:
            continue
        # This sweep replaces the older of the two, unless the newer is of the same step.
        if batch.sweeps[s, fit.newer_sweep].step != fit.step:
            fit.newer_sweep = 1 - fit.newer_sweep
        record = batch.sweeps[s, fit.newer_sweep]
        record.step = fit.step
        record.view_index = fit.view_index
        record.scale = fit.residual_norm / fit.lam
        swept = batch.swept[s, fit.newer_sweep]
        for i in range(n_rounded):
            swept[i] = batch.rounded[s, i]
        fit.n_sweeps += 1
        offsets[count, 0] = s * n_rounded  # of batch.rounded[s]
        offsets[count, 1] = (2 * s + fit.newer_sweep) * p  # of batch.products[s, fit.newer_sweep]
        count += 1
    if count > 0:
        multiply_panels(design, batch.rounded, batch.products, offsets, count)


@kernel
def multiply_panels(
    design: DesignArrays, rounded: Rounded, products: NDArray[np.float32], offsets: Ints, count: int
) -> None:
    """Multiply `count` rounded residuals by every rounded column. `panel_products` explains the `offsets`."""
    # The residuals are split evenly into as few tiles as will hold them.
    n_tiles = (count + TILE - 1) // TILE
    tile_size = (count + n_tiles - 1) // n_tiles
    n_pairs = design.n_pairs
    for column in range(0, len(design.columns), PANEL):
        panel_at = column * 2 * n_pairs
        for first in range(0, count, tile_size):
            tile = offsets[first:]
            size = min(tile_size, count - first)
            panel_products(design.panels, panel_at, n_pairs, rounded, products, column, tile, size)


@kernel
def round_residual(design: DesignArrays, residual: Floats, norm: float, rounded: Rounded) -> float:
    """Scale a residual to LENGTH and round it. Return the most error in its unit product with a column."""
    scale = LENGTH / norm if norm > 0 else 0.0
    square_error = 0.0
    for i in range(len(residual)):
        nearest = np.rint(residual[i] * scale)
        rounded[i] = np.int16(nearest)
        square_error += (nearest - residual[i] * scale) ** 2
    return _product_error(design.column_error, math.sqrt(square_error) / LENGTH)


@kernel
def verify_swept(design: DesignArrays, batch: Batch, s: int) -> float:
    """The worst KKT violation of a fit that has just been swept."""
    n_doubted = _flag_columns(design, batch, s, 1.0, 0.0, 0.0)
    return _check_doubted(design, batch, s, n_doubted)


@kernel
def verify_by_bound(design: DesignArrays, batch: Batch, s: int) -> float:
    """The worst KKT violation of a fit, from earlier sweeps alone; NEEDS_SWEEP if those say too little."""
    fit = batch.fits[s]
    # The bound needs all three residuals in the range of one M, and M to be a projection.
    same_view = (
        batch.sweeps[s, 0].view_index == fit.view_index and batch.sweeps[s, 1].view_index == fit.view_index
    )
    weight = design.views[fit.view_index].weight
    is_projection = weight == 0 or weight == 1
    if not (same_view and is_projection):
        return NEEDS_SWEEP

    newer = batch.swept[s, fit.newer_sweep]
    older = batch.swept[s, 1 - fit.newer_sweep]
    newer_weight, older_weight, distance = _nearest_combination(batch.rounded[s], newer, older)
    worth_trying = distance * fit.residual_norm / fit.lam < fit.too_far
    # With few inactive columns, even looking at them all is quicker than a sweep.
    most_doubted = max(_MAX_DOUBTED_SHARE * len(batch.flags), _DOUBTED_PER_ACTIVE * fit.n_active)
    few_inactive = len(batch.flags) - fit.n_active <= most_doubted
    if not (worth_trying or few_inactive):
        return NEEDS_SWEEP

    n_doubted = _flag_columns(design, batch, s, newer_weight, older_weight, distance)
    if n_doubted > most_doubted:
        fit.too_far = 0.9 * distance * fit.residual_norm / fit.lam
        return NEEDS_SWEEP
    return _check_doubted(design, batch, s, n_doubted)


@inlined
def _nearest_combination(residual: Rounded, u: Rounded, v: Rounded) -> tuple[float, float, float]:
    """The weights a and b that bring a u + b v near the residual, and the distance left as a share of LENGTH.

    Any weights give a true bound. Least squares gives the tightest, and a small ridge keeps them tame.
    """
    uu = _product(u, u)
    uv = _product(u, v)
    vv = _product(v, v)
    ru = _product(residual, u)
    rv = _product(residual, v)
    rr = _product(residual, residual)
    ridge = 4.0 * len(residual)
    determinant = (uu + ridge) * (vv + ridge) - uv * uv
    a = (ru * (vv + ridge) - rv * uv) / determinant
    b = (rv * (uu + ridge) - ru * uv) / determinant
    square = rr - 2 * (a * ru + b * rv) + a * a * uu + 2 * a * b * uv + b * b * vv
    distance = math.sqrt(max(square, 0.0) + 1.0) / LENGTH  # the 1 covers the rounding error of that sum
    return a, b, distance


@inlined
def _product(u: Rounded, v: Rounded) -> float:
    return float(row_product(u, 0, v, 0, len(u)))


@kernel
def _flag_columns(
    design: DesignArrays, batch: Batch, s: int, newer_weight: float, older_weight: float, distance: float
) -> int:
    """Flag the columns to watch, and list those that may be violators in `batch.doubted`. Return how many.

    The fit's unit residual lies within `distance` of this combination of its two swept unit residuals.
    """
    fit = batch.fits[s]
    newer = batch.sweeps[s, fit.newer_sweep]
    older = batch.sweeps[s, 1 - fit.newer_sweep]
    newer_products = batch.products[s, fit.newer_sweep]
    older_products = batch.products[s, 1 - fit.newer_sweep]
    inverse_penalty = design.inverse_penalty[fit.view_index]
    sensitivity = design.sensitivity[fit.view_index]
    excluded = batch.excluded[s]
    flags = batch.flags

    # The weights of the products in gradient / λ at this step, and the two ways in which that can be off.
    scale = fit.residual_norm / fit.lam
    newer_now = np.float32(newer_weight * scale / LENGTH**2)
    older_now = np.float32(older_weight * scale / LENGTH**2)
    total_length = 1 + abs(newer_weight) + abs(older_weight) + distance  # of the vectors that were rounded
    rounding_error = np.float32(scale * fit.rounding_error * total_length)
    radius = np.float32(scale * distance)

    # Their weights at the next step, on the line through the two sweeps, in units of _WATCH_FROM.
    extrapolation = 0.0
    if older.step != NONE:
        extrapolation = min((fit.step + 1 - newer.step) / (newer.step - older.step), _MAX_EXTRAPOLATION)
    newer_next = np.float32((1 + extrapolation) * newer.scale / (LENGTH**2 * _WATCH_FROM))
    older_next = np.float32(-extrapolation * older.scale / (LENGTH**2 * _WATCH_FROM))

    # All in single precision, and with no `and` or `or`, so that the compiler vectorises it.
    for j in range(len(flags)):
        ratio_now = abs(newer_now * newer_products[j] + older_now * older_products[j]) * inverse_penalty[j]
        ratio_next = abs(newer_next * newer_products[j] + older_next * older_products[j]) * inverse_penalty[j]
        watch = (ratio_now > np.float32(_WATCH_FROM)) | (ratio_next > np.float32(1))
        ratio_at_most = ratio_now + rounding_error * inverse_penalty[j] + radius * sensitivity[j]
        doubt = (ratio_at_most > np.float32(NEARLY_ONE)) & ~excluded[j]
        flags[j] = (_WATCH if watch else 0) | (_DOUBT if doubt else 0)
    for column in batch.watched[s, : fit.n_watched]:  # these have been checked
        flags[column] &= ~_DOUBT
    return list_flagged(flags, _DOUBT, batch.doubted)


@kernel
def _check_doubted(design: DesignArrays, batch: Batch, s: int, n_doubted: int) -> float:
    """Return the fit's worst violation. From now on it watches the flagged columns and its shortlist."""
    fit = batch.fits[s]
    worst = max(fit.violation, check_columns(design, batch, s, batch.doubted[:n_doubted]))
    for i in range(fit.n_listed):
        batch.flags[batch.shortlist[s, i].column] |= _WATCH
    fit.n_watched = list_flagged(batch.flags, _WATCH, batch.watched[s])
    return worst


@kernel
def list_flagged(flags: NDArray[np.uint8], flag: int, columns: NDArray[np.int32]) -> int:
    """Write the columns that have this flag to `columns`, and return their number."""
    count = 0
    for first in range(0, len(flags), FLAGS_AT_ONCE):
        bits = flag_bits(flags, first, flag)
        while bits != 0:
            columns[count] = first + lowest_bit(bits)
            count += 1
            bits &= bits - 1  # clears the lowest bit
    return count
