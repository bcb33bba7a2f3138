"""The grid of λ, and the choice of a point on it by cross-validation."""

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints

GRID_POINTS = 100
# From its fifth point on, the grid ends where R² passes MAX_R2 or gains less than MIN_GAIN of itself.
MIN_POINTS = 5
MAX_R2 = 0.999
MIN_GAIN = 1e-5


def lambda_grid(lambda_max: float, n_samples: int, n_predictors: int) -> Floats:
    smallest = 1e-2 if n_samples < n_predictors else 1e-4
    return lambda_max * smallest ** (np.arange(GRID_POINTS) / (GRID_POINTS - 1))


def ends_grid(index: int, r2: float, r2_before: float) -> bool:
    """Whether this point is the grid's last, given the full-data R² there and at the point before."""
    return index >= MIN_POINTS - 1 and (r2 > MAX_R2 or r2 - r2_before < MIN_GAIN * r2)


def grid_length(r2: Floats) -> int:
    """How many points of the grid to keep, given the full-data R² at each."""
    return next((i + 1 for i in range(1, len(r2)) if ends_grid(i, r2[i], r2[i - 1])), len(r2))


def cv_curve(fold_mse: Floats, fold_sizes: Ints) -> tuple[Floats, Floats]:
    """The CV error and its standard error at each λ, from a folds × λ array of mean squared errors."""
    weights = (fold_sizes / fold_sizes.sum())[:, None]
    error = (weights * fold_mse).sum(axis=0)
    variance = (weights * (fold_mse - error) ** 2).sum(axis=0)
    return error, np.sqrt(variance / (len(fold_sizes) - 1))


def _leaders(error: Floats) -> Ints:
    """At each point, the place of the minimum so far. A gain that is only rounding error does not count."""
    lowest = np.minimum.accumulate(error)
    gains = np.concatenate([[True], error[1:] < lowest[:-1] * (1 - 1e-12)])
    return np.maximum.accumulate(np.where(gains, np.arange(len(error)), 0))


def points_needed(error: Floats, patience: int) -> int:
    """How many points CV visits at least, given the errors so far. If no more than these, it stops there."""
    if patience == 0:
        return GRID_POINTS
    leaders = _leaders(error)
    expired = np.flatnonzero(np.arange(len(error)) - leaders >= patience)
    return int(expired[0] if expired.size else leaders[-1] + patience) + 1


def choose(error: Floats, se: Floats, rule: str) -> int:
    best = int(_leaders(error)[-1])
    return best if rule == "min" else int(np.argmax(error <= error[best] + se[best]))
