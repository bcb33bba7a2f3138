"""Anchor regression at a given γ."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import chi2

from anchorrep.estimators.base import LinearAnchorEstimator
from anchorrep.estimators.checks import check_data, check_number
from anchorrep.estimators.least_squares import AnchorLoss


class AnchorRegression(LinearAnchorEstimator):
    """Linear regression that guards against the shifts that the anchors cause.

    With Π the projection on the anchors and r = y − Xb the residuals of the centred data, it minimises ::

        ‖(I − Π) r‖² + γ ‖Π r‖²

    Parameters
    ----------
    gamma : float, default=2
        0 partials the anchors out, 1 is least squares, and ``numpy.inf`` is two-stage least squares. If
        that is under-identified, ``inf`` gives the limit: of its solutions, the one of least squared error.
    equal_weights : bool, default=False
        Weigh each level of the categorical anchors equally, instead of each row.

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        If several solutions fit equally well, the one of least norm.
    intercept_ : float
    anchor_rank_ : int
        How many dimensions the anchors span, besides the intercept.
    """

    def __init__(self, gamma: float = 2, *, equal_weights: bool = False) -> None:
        self.gamma = gamma
        self.equal_weights = equal_weights

    def fit(self, X: ArrayLike, y: ArrayLike, anchors: Any = None) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
        y : array-like of shape (n_samples,)
        anchors : array-like of shape (n_samples,) or (n_samples, n_anchors), optional
            Columns of numbers are numeric anchors; strings, categories, booleans and dates are categorical.
            Without anchors, every γ gives least squares.
        """
        gamma = check_number("gamma", self.gamma)
        data, parsed = check_data(X, y, anchors, self)
        projection = parsed.projection(parsed.weights(self.equal_weights))
        coef = AnchorLoss.of_sample(data, projection).minimise(np.array([gamma]))
        self._set_fitted(coef[0], data, projection)
        return self


def gamma_from_quantile(quantile: float) -> float:
    """The γ that minimises this quantile of the loss given the anchors, if the data are Gaussian.

    It is the same quantile of the χ² distribution with one degree of freedom: 0.95 gives 3.84.
    """
    return float(chi2.ppf(check_number("quantile", quantile, most=1), df=1))
