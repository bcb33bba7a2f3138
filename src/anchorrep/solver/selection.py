"""The grid of λ, and the choice of a point on it by cross-validation."""

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints

GRID_POINTS = 100
# From its fifth point on, the grid ends where R² passes MAX_R2 or gains less than MIN_GAIN of itself.
MIN_POINTS = 5
MAX_R2 = 0.999
MIN_GAIN = 1e-5


def lambda_grid(lambda_max: float, n_samples: int, n_predictors: int) -> Floats:
    """GRID_POINTS values that fall from `lambda_max`, evenly on a log scale, as far as glmnet's do."""
    last_share = 1e-2 if n_samples < n_predictors else 1e-4
    return lambda_max * last_share ** (np.arange(GRID_POINTS) / (GRID_POINTS - 1))


def ends_grid(index: int, r2: float, r2_before: float) -> bool:
    """Whether this point is the grid's last, given the full-data R² there and at the point before."""
    return index >= MIN_POINTS - 1 and (r2 > MAX_R2 or r2 - r2_before < MIN_GAIN * r2)


def grid_goes_on(r2: float, size: float, lam: float, next_to_last: float, last: float) -> bool:
    """Whether the full-data fit at λ shows that no point down to `last` ends the grid, without fitting them.

    The fit minimises ‖y − Xb‖²/2 + λ‖b‖₁, and `size` is ‖b‖₁/‖y‖². As λ falls, ‖b‖₁ and ‖y − Xb‖/λ can
    only grow. And the RSS falls by at least (‖b‖₁/‖Xb‖)² for each unit of λ², where ‖Xb‖ ≤ ‖y‖.
    """
    most_r2 = 1 - (1 - r2) * (last / lam) ** 2
    least_gain = (next_to_last**2 - last**2) * size**2
    return most_r2 < MAX_R2 and least_gain > MIN_GAIN


def grid_length(r2: Floats) -> int:
    """How many points of the grid to keep, given the full-data R² at each."""
    for index in range(1, len(r2)):
        if ends_grid(index, r2[index], r2[index - 1]):
            return index + 1
    return len(r2)


def cv_curve(fold_mse: Floats, fold_sizes: Ints) -> tuple[Floats, Floats]:
    """The CV error and its standard error at each λ, from a folds × λ array of mean squared errors."""
    weights = (fold_sizes / fold_sizes.sum())[:, None]
    error = (weights * fold_mse).sum(axis=0)
    variance = (weights * (fold_mse - error) ** 2).sum(axis=0)
    return error, np.sqrt(variance / (len(fold_sizes) - 1))


def points_needed(error: Floats, patience: int) -> int:
    """How many points of the grid CV must visit, given the errors so far.

    It goes on until `patience` points in a row have brought no new minimum; 0 means to the end. So an answer
    above len(error) asks for more points, and then for another call.
    """
    if patience == 0:
        return GRID_POINTS
    best_so_far = _best_so_far(error)
    points_since_best = np.arange(len(error)) - best_so_far
    out_of_patience = np.flatnonzero(points_since_best >= patience)
    last_point = out_of_patience[0] if out_of_patience.size > 0 else best_so_far[-1] + patience
    return int(last_point) + 1


def choose(error: Floats, se: Floats, rule: str) -> int:
    """The point of least error ("min"), or the first within one standard error of that ("1se")."""
    best = int(_best_so_far(error)[-1])
    if rule == "min":
        return best
    near_best = error <= error[best] + se[best]
    return int(np.argmax(near_best))


def _best_so_far(error: Floats) -> Ints:
    """At each point, the place of the minimum so far. A gain that is only rounding error does not count."""
    lowest = np.minimum.accumulate(error)
    is_new_minimum = np.concatenate([[True], error[1:] < lowest[:-1] * (1 - 1e-12)])
    return np.maximum.accumulate(np.where(is_new_minimum, np.arange(len(error)), 0))
