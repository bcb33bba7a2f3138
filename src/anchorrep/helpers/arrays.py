"""Array types, and small things that array code shares."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def expand_ranges(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Lay the ranges ``first[i] … end[i] − 1`` end to end. Return each value's i, and the values."""
    sizes = np.maximum(end - first, 0)
    which = np.repeat(np.arange(len(sizes)), sizes)
    starts_at = sizes.cumsum() - sizes
    return which, first[which] + np.arange(len(which)) - starts_at[which]


# A normal's standard deviation over the median of its absolute deviations.
MEDIAN_TO_SIGMA = 1.4826


def ranges(length: int, step: int) -> Iterator[slice]:
    """Slices of at most `step` places, which together cover 0 to `length`."""
    return (slice(start, min(start + step, length)) for start in range(0, length, step))
