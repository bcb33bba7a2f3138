"""Missing values. Matrices here are genes × samples, with NaN in the gaps."""

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools, Floats


def with_gaps(values: Floats, missing_values: list[float]) -> Floats:
    """NaN in place of the numbers that mean "not measured". A caller's frame is left as it is."""
    if not missing_values:
        return values
    in_single_precision = np.array(missing_values, dtype=np.float32)  # as a binary file may have held them
    return np.where(np.isin(values, [*missing_values, *in_single_precision]), np.nan, values)


def most_gaps(config: Config, n_samples: int) -> int:
    """In how many samples a gene may be missing, by genes.max_missing. One must be left to have it."""
    return min(int(config.genes.max_missing * n_samples + 1e-9), n_samples - 1)


def fill_with_centre(values: Floats) -> Bools | None:
    """Put each gene's mean in its gaps, in place. Return where those were, or None if there are none."""
    missing = np.isnan(values)
    if not missing.any():
        return None
    np.copyto(values, np.nanmean(values, axis=1, keepdims=True), where=missing)
    return missing
