"""Sparse anchor regression at a given γ and penalty."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from anchorrep.estimators.base import LinearAnchorEstimator
from anchorrep.estimators.checks import check_data, check_number
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.estimators.penalised import lasso_along_gamma


class AnchorLasso(LinearAnchorEstimator):
    """`AnchorRegression` with an ℓ1 penalty. At γ = 1 it is scikit-learn's ``Lasso``. It minimises ::

        (‖(I − Π) r‖² + γ ‖Π r‖²) / (2n) + alpha Σ s_k |b_k|

    Parameters
    ----------
    gamma : float, default=2
        From 0 up; finite unless `alpha` is 0.
    alpha : float, default=1.0
    standardize : bool, default=False
        If true, s_k is the standard deviation of feature k once transformed for this γ, as in the
        pipeline. Otherwise it is 1. Either way, the coefficients are on the data's scale.
    equal_weights : bool, default=False
        Weigh each level of the categorical anchors equally, instead of each row.

    Attributes
    ----------
    coef_, intercept_, anchor_rank_
        As in `AnchorRegression`.
    kkt_violation_ : float
        As a share of the penalty. Above 1e-4, `fit` gives a ``ConvergenceWarning``.
    """

    def __init__(
        self, gamma: float = 2, alpha: float = 1.0, *, standardize: bool = False, equal_weights: bool = False
    ) -> None:
        self.gamma = gamma
        self.alpha = alpha
        self.standardize = standardize
        self.equal_weights = equal_weights

    def fit(self, X: ArrayLike, y: ArrayLike, anchors: Any = None) -> Self:
        """As `AnchorRegression.fit`."""
        gamma = check_number("gamma", self.gamma)
        alpha = check_number("alpha", self.alpha)
        data, parsed = check_data(X, y, anchors, self)
        projection = parsed.projection(parsed.weights(self.equal_weights))
        loss = AnchorLoss.of_sample(data, projection)
        coef, self.kkt_violation_ = lasso_along_gamma(loss, np.array([gamma]), alpha, self.standardize)
        self._set_fitted(coef[0], data, projection)
        return self
