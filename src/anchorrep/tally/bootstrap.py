"""Bootstrap intervals for means over targets."""

import hashlib

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from anchorrep.helpers.arrays import Floats, Ints, ranges
from anchorrep.tally.overlap import ratio

RESAMPLES = 2000
LEVEL = 0.95

_RESAMPLES_AT_ONCE = 100


class Bootstrap:
    """One set of resamples of the targets, which all statistics share.

    `weights` is resamples × targets: how often each target was drawn.
    """

    def __init__(self, n_targets: int, seed: int) -> None:
        # Hashed, since the config allows negative seeds and NumPy does not.
        rng = np.random.default_rng(list(hashlib.sha256(f"bootstrap:{seed}".encode()).digest()))
        self.weights = np.empty((RESAMPLES, n_targets), dtype=np.uint8)
        for some in ranges(RESAMPLES, _RESAMPLES_AT_ONCE):
            drawn = rng.integers(n_targets, size=self.weights[some].shape)
            drawn += n_targets * np.arange(len(drawn))[:, None]  # so that one count serves all rows
            self.weights[some] = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)

    def interval(self, counts: Ints, one_match: int = 2) -> tuple[Floats, Floats]:
        """The limits for the mean of each column of targets × columns; NaN with one target.

        Counts are skewed and targets often few, and the plain percentile interval then covers too
        rarely. This is Efron's BCa interval, with Student's quantile in place of the normal one. No
        resample holds what the sample missed, so it is widened where matches are rare. One of those adds
        `one_match` to a count: a gene that two tissues share counts once for each order of the two.
        """
        n = len(counts)
        if n < 2:
            return np.full(counts.shape[1], np.nan), np.full(counts.shape[1], np.nan)
        # Sums of integers are exact, so the result does not depend on the BLAS or its threads.
        values = counts.astype(np.float64)
        blocks = np.array_split(self.weights, 10)  # each is turned into floats for its product
        sums = np.concatenate([block @ values for block in blocks])  # resamples × columns
        sums.sort(axis=0)
        total = values.sum(axis=0)

        n_below = ((sums < total).sum(axis=0) + (sums <= total).sum(axis=0)) / 2  # a tie counts half
        bias = ndtri((n_below + 0.5) / (RESAMPLES + 1))
        centred = values - total / n
        squares = centred * centred
        acceleration = np.nan_to_num(ratio((squares * centred).sum(axis=0), 6 * squares.sum(axis=0) ** 1.5))
        quantile = stdtrit(n - 1, (1 + LEVEL) / 2) * np.sqrt(n / (n - 1))
        z = np.array([bias - quantile, bias + quantile])
        shares = ndtr(bias + z / np.maximum(1 - acceleration * z, 1e-9))
        places = np.minimum((shares * RESAMPLES).astype(np.int64), RESAMPLES - 1)
        low, high = np.take_along_axis(sums, places, axis=0) / n

        # The most that targets of a kind which none of the n happened to be could add to the mean.
        missed = one_match * (1 - ((1 - LEVEL) / 2) ** (1 / n))
        return np.minimum(low, total / n - missed), np.maximum(high, total / n + missed)
