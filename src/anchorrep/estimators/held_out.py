"""The anchor loss of held-out rows, by which a penalty is chosen. `AnchorLassoCV` defines it."""

from collections.abc import Callable

import numpy as np

from anchorrep.estimators.anchors import Anchors
from anchorrep.estimators.least_squares import AnchorLoss, compress
from anchorrep.estimators.splits import split_rows
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import Projection
from anchorrep.solver.selection import cv_curve

# From the loss of some rows and their number, to the coefficients (penalties × features).
PathFit = Callable[[AnchorLoss, int], Floats]


def cross_validate(
    fit: PathFit, data: Floats, anchors: Anchors, cv: object, gamma: float, equal_weights: bool
) -> tuple[Floats, Floats]:
    """The cross-validated error at each penalty of `fit`, and its standard error."""
    fold_errors = []
    fold_sizes = []
    for train, test in split_rows(cv, data, lambda: anchors.levels("A splitter of groups")):
        fold_errors.append(_fold_errors(fit, data, anchors, train, test, gamma, equal_weights))
        fold_sizes.append(len(test))
    return cv_curve(np.array(fold_errors), np.array(fold_sizes))


def _fold_errors(
    fit: PathFit, data: Floats, anchors: Anchors, train: Ints, test: Ints, gamma: float, equal_weights: bool
) -> Floats:
    """Fit the rows `train`, and estimate the anchor loss at each penalty from the rows `test`."""
    train_anchors = anchors.take(train)
    test_anchors = anchors.take(test)
    train_weights = train_anchors.weights(equal_weights)
    test_weights = test_anchors.weights(equal_weights)
    coef = fit(AnchorLoss.of_sample(data[train], train_anchors.projection(train_weights)), len(train))

    # The residuals are columns @ contrasts. Only y and the features that some penalty selects are needed.
    used = np.append(coef.any(axis=0), True)
    contrasts = np.column_stack([-coef, np.ones(len(coef))])[:, used].T

    # With no weight, the test rows have the training rows' means and regression applied to them.
    rows = np.concatenate([train, test])
    from_training = anchors.take(rows).projection(np.concatenate([train_weights, np.zeros(len(test))]))
    columns = from_training.centre(data[np.ix_(rows, used)])
    test_columns = columns[len(train) :]
    plain_error = _mean_squares(test_columns, contrasts, test_weights)

    if gamma <= 1:
        adjusted = from_training.transform(columns, 0.0)[len(train) :]
        _remove_unseen_levels(adjusted, train_anchors, test_anchors, test_weights)
        return gamma * plain_error + (1 - gamma) * _mean_squares(adjusted, contrasts, test_weights)
    shifts = Projection(test_anchors.numeric, test_anchors.factors, test_weights).project(test_columns)
    return plain_error + (gamma - 1) * _mean_squares(shifts, contrasts, test_weights)


def _mean_squares(columns: Floats, contrasts: Floats, weights: Floats) -> Floats:
    """The weighted mean square of each column of columns @ contrasts, which is never formed in full."""
    root_weights = np.sqrt(weights / weights.sum())[:, None]
    return ((compress(root_weights * columns) @ contrasts) ** 2).sum(axis=0)


def _remove_unseen_levels(columns: Floats, training: Anchors, held_out: Anchors, weights: Floats) -> None:
    """Take the means of levels that the training rows lack out of the held-out `columns`, in place.

    Left in, a level's shift would count in full at any γ. Its rows shaped no fit, so nothing can leak.
    """
    # The factors that have such levels, with all the levels that were seen merged into level 0.
    factors = []
    for codes, training_codes in zip(held_out.factors, training.factors, strict=True):
        seen = np.isin(codes, training_codes)
        if not seen.all():
            factors.append(np.where(seen, 0, codes + 1))
    if not factors:
        return
    rows = np.flatnonzero(np.any(factors, axis=0))
    no_numeric = np.empty((len(rows), 0))
    level_means = Projection(no_numeric, [codes[rows] for codes in factors], weights[rows])
    columns[rows] -= level_means.project(columns[rows])
