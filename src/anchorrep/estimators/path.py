"""Coefficients along γ."""

from typing import Any

from numpy.typing import ArrayLike

from anchorrep.estimators.checks import check_data, check_number, check_numbers
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.estimators.penalised import lasso_along_gamma
from anchorrep.helpers.arrays import Floats


def anchor_path(
    X: ArrayLike,
    y: ArrayLike,
    anchors: Any,
    gammas: ArrayLike,
    alpha: float = 0,
    *,
    standardize: bool = False,
    equal_weights: bool = False,
) -> Floats:
    """The coefficients of `AnchorLasso` at each γ, or of `AnchorRegression` if `alpha` is 0.

    Returns
    -------
    ndarray of shape (n_gammas, n_features)
        A row for each of `gammas`, in the order given.
    """
    gammas = check_numbers("gammas", gammas)
    alpha = check_number("alpha", alpha)
    data, parsed = check_data(X, y, anchors)
    projection = parsed.projection(parsed.weights(equal_weights))
    loss = AnchorLoss.of_sample(data, projection)
    coef, _ = lasso_along_gamma(loss, gammas, alpha, standardize)
    return coef
