"""Medians and ranks, sooner than the libraries give them. The values must not be NaN."""

import numpy as np

from anchorrep.helpers.arrays import Floats


def median(values: np.ndarray, axis: int = -1) -> np.ndarray:
    """As `np.median` along an axis. That partitions at several places, which NumPy does not vectorise."""
    parted = np.moveaxis(values, axis, -1).copy()
    half, is_odd = divmod(parted.shape[-1], 2)
    parted.partition(half)
    if is_odd:
        return parted[..., half].copy()  # which frees the rest
    return (parted[..., :half].max(axis=-1) + parted[..., half]) / 2


def ranks(values: np.ndarray) -> Floats:
    """The ranks from 1 along the last axis, with ties averaged. SciPy's would add 0.4 s to every start."""
    order = np.argsort(values)
    in_order = np.take_along_axis(values, order, axis=-1)
    starts_a_tie = np.ones(values.shape, bool)
    starts_a_tie[..., 1:] = in_order[..., 1:] != in_order[..., :-1]
    # These count through all rows, end to end.
    starts = np.flatnonzero(starts_a_tie)
    sizes = np.diff(starts, append=values.size)
    mean_ranks = starts % values.shape[-1] + (sizes + 1) / 2
    found = np.empty(values.shape)
    np.put_along_axis(found, order, np.repeat(mean_ranks, sizes).reshape(values.shape), axis=-1)
    return found
