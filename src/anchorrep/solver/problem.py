"""What the solver is given."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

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
    basis: Floats  # samples × rank, from `projection.anchor_basis`
    fold: Ints  # each sample's fold, from 0
    predictors: Bools  # which columns may be selected; a target never selects itself
    gammas: Floats  # ascending from 0
    standardize: bool = True  # whether a column's penalty grows with its standard deviation
    # Whether each fold regresses the anchors out by itself, or they are removed once before the split.
    cv_anchors: Literal["per_fold", "global"] = "per_fold"
    rule: Literal["min", "1se"] = "min"  # see `selection.choose`
    patience: int = 10  # see `selection.points_needed`
    # The ranges of γ over which minima are sought between the points too. Their ends are among `gammas`.
    exact_ranges: tuple[tuple[float, float], ...] = ()

    @property
    def fold_sizes(self) -> Ints:
        return np.bincount(self.fold)

    @property
    def cv_basis(self) -> Floats:
        """What a fold has left to regress out: the anchors, or just the intercept once they are removed."""
        return self.basis if self.cv_anchors == "per_fold" else self.basis[:, :1]

    def n_predictors(self, target: int) -> int:
        """How many columns this target may select."""
        count = int(np.count_nonzero(self.predictors))
        return count - 1 if self.predictors[target] else count


def shares_gram(n_samples: int, n_columns: int) -> bool:
    """Whether the batched solver computes the products of all columns once, for all targets to look up.

    Up to this shape that repays itself within tens of targets, and its memory stays in step with the data's.
    The number of targets has no say, since no bit of a fit may depend on it.
    """
    return n_columns <= 4 * n_samples


def centre(X: Floats) -> Floats:
    """The columns less their means. One that is constant but for rounding error becomes exactly zero."""
    centred = X - X.mean(axis=0)
    centred -= centred.mean(axis=0)  # removes the rounding error of the first pass
    constant = np.ptp(X, axis=0) <= 1e-14 * np.abs(X[0])
    centred[:, constant] = 0.0
    return centred


class FoldRegression(NamedTuple):
    """A fold's regression on the anchors, from its training rows alone.

    With E = basisᵀ X[training], the training rows become X[training] − basis E, and the held-out rows
    X[held_out] − continuation E.
    """

    basis: Floats  # training rows × rank, orthonormal
    continuation: Floats  # held-out rows × rank: the same combinations of those rows' anchors


def fold_regression(problem: Problem, fold: int) -> FoldRegression:
    held_out = problem.fold == fold
    training = problem.cv_basis[~held_out][:, 1:]
    test = problem.cv_basis[held_out][:, 1:]
    # The intercept is fitted first, so an anchor that is constant on the training rows predicts nothing.
    intercept = len(training) ** -0.5
    means = training.mean(axis=0)
    left, singular_values, right = np.linalg.svd(training - means, full_matrices=False)
    kept = singular_values > RANK_TOLERANCE
    continued = (test - means) @ right[kept].T / singular_values[kept]
    return FoldRegression(
        basis=np.column_stack([np.full(len(training), intercept), left[:, kept]]),
        continuation=np.column_stack([np.full(len(test), intercept), continued]),
    )
