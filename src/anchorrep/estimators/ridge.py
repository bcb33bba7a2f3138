"""Anchor regression with an ℓ2 penalty, at a given γ and penalty."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from anchorrep.estimators.base import LinearAnchorEstimator
from anchorrep.estimators.checks import check_data, check_number
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.estimators.penalised import RidgeProblem


class AnchorRidge(LinearAnchorEstimator):
    """`AnchorRegression` with an ℓ2 penalty. At γ = 1 it is scikit-learn's ``Ridge``. It minimises ::

        ‖(I − Π) r‖² + γ ‖Π r‖² + alpha Σ (s_k b_k)²

    Parameters
    ----------
    gamma : float, default=2
        From 0 up; finite unless `alpha` is 0.
    alpha : float, default=1.0
    standardize, equal_weights : bool, default=False
        As in `AnchorLasso`, which defines s_k.

    Attributes
    ----------
    coef_, intercept_, anchor_rank_
        As in `AnchorRegression`.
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
        if alpha == 0:
            coef = loss.minimise(np.array([gamma]))
        else:
            coef = RidgeProblem(loss, gamma, self.standardize, len(data)).solve(np.array([alpha]))
        self._set_fitted(coef[0], data, projection)
        return self
