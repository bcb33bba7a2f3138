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
    """The error at each penalty, and its standard error."""
    splits = split_rows(cv, data, lambda: anchors.levels("A splitter of groups"))
    errors = [_fold_errors(fit, data, anchors, *split, gamma, equal_weights) for split in splits]
    return cv_curve(np.array(errors), np.array([len(test) for _, test in splits]))


def _fold_errors(
    fit: PathFit, data: Floats, anchors: Anchors, train: Ints, test: Ints, gamma: float, equal_weights: bool
) -> Floats:
    training, held_out = anchors.take(train), anchors.take(test)
    weights, test_weights = training.weights(equal_weights), held_out.weights(equal_weights)
    coef = fit(AnchorLoss.of_sample(data[train], training.projection(weights)), len(train))

    rows = np.concatenate([train, test])
    applied = anchors.take(rows).projection(np.concatenate([weights, np.zeros(len(test))]))
    used = np.append(coef.any(axis=0), True)
    contrasts = np.column_stack([-coef, np.ones(len(coef))])[:, used].T
    columns = applied.centre(data[np.ix_(rows, used)])
    plain = columns[len(train) :]
    if gamma <= 1:
        adjusted = applied.transform(columns, 0.0)[len(train) :]
        _remove_unseen_levels(adjusted, training, held_out, test_weights)
        terms = [(gamma, plain), (1 - gamma, adjusted)]
    else:
        shifts = Projection(held_out.numeric, held_out.factors, test_weights).project(plain)
        terms = [(1.0, plain), (gamma - 1, shifts)]
    roots = np.sqrt(test_weights / test_weights.sum())[:, None]
    errors = [share * ((compress(roots * part) @ contrasts) ** 2).sum(axis=0) for share, part in terms]
    return np.sum(errors, axis=0)


def _remove_unseen_levels(columns: Floats, training: Anchors, held_out: Anchors, weights: Floats) -> None:
    """Take the means of levels that the training rows lack out of the held-out `columns`, in place.

    Left in, a level's shift would count in full at any γ. Its rows shaped no fit, so nothing can leak.
    """
    pairs = zip(held_out.factors, training.factors, strict=True)
    unseen = [np.where(np.isin(codes, seen), 0, codes + 1) for codes, seen in pairs]
    if unseen := [codes for codes in unseen if codes.any()]:
        rows = np.flatnonzero(np.any(unseen, axis=0))
        levels = Projection(np.empty((len(rows), 0)), [codes[rows] for codes in unseen], weights[rows])
        columns[rows] -= levels.project(columns[rows])
