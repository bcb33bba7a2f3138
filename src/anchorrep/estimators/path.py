"""Coefficients along γ."""

from typing import Any

from numpy.typing import ArrayLike

from anchorrep.estimators.checks import check_data, check_number, check_numbers
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.estimators.penalised import fit_gammas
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
    gammas, alpha = check_numbers("gammas", gammas), check_number("alpha", alpha)
    data, parsed = check_data(X, y, anchors)
    loss = AnchorLoss.of_sample(data, parsed.projection(parsed.weights(equal_weights)))
    return fit_gammas(loss, gammas, alpha, standardize)[0]
