"""Choose γ by a quantile of the loss on anchor levels that a fit has not seen."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from anchorrep.estimators.checks import check_choice, check_number
from anchorrep.estimators.splits import split_levels
from anchorrep.helpers.arrays import Floats, Ints

# Given the training rows and the test rows: the test rows' residuals under the fit at each γ in turn.
FoldResiduals = Callable[[Ints, Ints], Iterable[Floats]]


class GammaChoice(NamedTuple):
    """The outcome of the cross-validation."""

    gamma: float
    cv_loss: Floats  # at each candidate
    level_losses: list[Floats]  # for each fold, its held-out levels × candidates


def choose_gamma(
    fold_residuals: FoldResiduals,
    gammas: Floats,
    data: Floats,
    levels: Ints,
    *,
    cv: Any,
    quantile: float,
    pooled: bool,
) -> GammaChoice:
    """Choose among `gammas`, given each row's level. `AnchorRegressionCV` describes the keywords."""
    quantile = check_number("quantile", quantile, most=1)
    check_choice("pooled", pooled, (False, True))
    level_losses = []
    for train, test in split_levels(cv, data, levels):
        _, level_of_row, sizes = np.unique(levels[test], return_inverse=True, return_counts=True)
        sums = [np.bincount(level_of_row, residuals**2) for residuals in fold_residuals(train, test)]
        level_losses.append(np.column_stack(sums) / sizes[:, None])

    groups = [np.concatenate(level_losses)] if pooled else level_losses
    cv_loss = np.mean([np.quantile(group, quantile, axis=0) for group in groups], axis=0)
    best = gammas[cv_loss <= cv_loss.min() * (1 + 1e-12)]
    nearest_to_one = best[np.argmin(np.abs(best - 1))]
    return GammaChoice(float(nearest_to_one), cv_loss, level_losses)
