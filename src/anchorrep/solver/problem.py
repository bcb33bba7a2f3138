"""What the solver is given."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.projection import RANK_TOLERANCE

# A column has no variance left in a fit once its norm there is below this share of its centred norm. The
# batched solver finds variances by subtraction, and at this share they still have six good digits.
NO_VARIANCE = 1e-5


@dataclass(frozen=True)
class Problem:
    """All that the targets of one tissue have in common."""

    X: Floats  # samples × columns
    basis: Floats  # from `projection.anchor_basis`
    fold: Ints  # each sample's fold, from 0
    predictors: Bools  # which columns may be selected; a target never selects itself
    gammas: Floats  # ascending from 0
    standardize: bool = True
    cv_anchors: Literal["per_fold", "global"] = "per_fold"
    rule: Literal["min", "1se"] = "min"
    patience: int = 10

    @property
    def fold_sizes(self) -> Ints:
        return np.bincount(self.fold)

    def n_predictors(self, target: int) -> int:
        return int(np.count_nonzero(self.predictors)) - int(self.predictors[target])


def shares_gram(n_samples: int, n_columns: int) -> bool:
    """Whether the batched solver computes the products of all columns once, for all targets to look up.

    Up to this shape that repays itself within tens of targets, and its memory stays in step with the data's.
    The number of targets has no say, since no bit of a fit may depend on it.
    """
    return n_columns <= 4 * n_samples


def centre(X: Floats) -> Floats:
    """The columns less their means. One that is constant but for rounding error becomes exactly zero."""
    centred = X - X.mean(axis=0)
    centred -= centred.mean(axis=0)
    centred[:, np.ptp(X, axis=0) <= 1e-14 * np.abs(X[0])] = 0.0
    return centred


def fold_regression(problem: Problem, fold: int) -> tuple[Floats, Floats]:
    """How a fold adjusts its rows: a basis B of what it regresses out of the training rows, and its
    continuation C to the held-out rows, which become ``X[held_out] − C Bᵀ X[training]``.
    """
    basis = problem.basis if problem.cv_anchors == "per_fold" else problem.basis[:, :1]
    held_out = problem.fold == fold
    training, test = basis[~held_out], basis[held_out]
    # The intercept is fitted first, so an anchor that is constant on the training rows predicts nothing.
    means = training[:, 1:].mean(axis=0)
    left, values, right = np.linalg.svd(training[:, 1:] - means, full_matrices=False)
    kept = values > RANK_TOLERANCE
    level = len(training) ** -0.5
    return (
        np.column_stack([np.full(len(training), level), left[:, kept]]),
        np.column_stack([np.full(len(test), level), (test[:, 1:] - means) @ right[kept].T / values[kept]]),
    )
