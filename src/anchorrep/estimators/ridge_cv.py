"""Choose the anchor ridge's penalty by cross-validation."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from anchorrep.estimators.base import LinearAnchorEstimator
from anchorrep.estimators.checks import check_alphas, check_choice, check_data, check_number
from anchorrep.estimators.held_out import cross_validate
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.estimators.penalised import RidgeProblem
from anchorrep.helpers.arrays import Floats
from anchorrep.solver.selection import choose


class AnchorRidgeCV(LinearAnchorEstimator):
    """`AnchorRidge` at the alpha that cross-validation chooses for this γ, by `AnchorLassoCV`'s error.

    Parameters
    ----------
    gamma : float, default=2
    alphas : array-like, optional
        The candidates. By default 100 log-spaced values, from 1000 times the largest squared singular value
        of the transformed features to a thousandth of the smallest that is not 0.
    cv, rule, standardize, equal_weights
        As in `AnchorLassoCV`.

    Attributes
    ----------
    alpha_, alphas_, cv_error_, cv_se_
        As in `AnchorLassoCV`.
    coef_, intercept_, anchor_rank_
        As in `AnchorRegression`.
    """

    def __init__(
        self,
        gamma: float = 2,
        *,
        alphas: ArrayLike | None = None,
        cv: Any = 5,
        rule: str = "min",
        standardize: bool = False,
        equal_weights: bool = False,
    ) -> None:
        self.gamma = gamma
        self.alphas = alphas
        self.cv = cv
        self.rule = rule
        self.standardize = standardize
        self.equal_weights = equal_weights

    def fit(self, X: ArrayLike, y: ArrayLike, anchors: Any = None) -> Self:
        """As `AnchorRegression.fit`."""
        gamma = check_number("gamma", self.gamma)
        check_choice("rule", self.rule, ("min", "1se"))
        data, parsed = check_data(X, y, anchors, self)
        projection = parsed.projection(parsed.weights(self.equal_weights))
        problem = RidgeProblem(AnchorLoss.of_sample(data, projection), gamma, self.standardize, len(data))
        alphas = problem.grid() if self.alphas is None else check_alphas(self.alphas)

        def fit_fold(loss: AnchorLoss, n_samples: int) -> Floats:
            return RidgeProblem(loss, gamma, self.standardize, n_samples).solve(alphas)

        error, se = cross_validate(fit_fold, data, parsed, self.cv, gamma, self.equal_weights)
        self.alpha_ = float(alphas[choose(error, se, self.rule)])
        self.alphas_ = alphas
        self.cv_error_ = error
        self.cv_se_ = se
        coef = problem.solve(np.array([self.alpha_]))
        self._set_fitted(coef[0], data, projection)
        return self
