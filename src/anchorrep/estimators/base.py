"""What the estimators have in common."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from anchorrep.helpers.arrays import Floats
from anchorrep.projection import Projection


class AnchorEstimator(RegressorMixin, BaseEstimator):
    """A scikit-learn regressor whose `fit` takes anchors."""

    # Requested by default: an estimator that never received its anchors would fit plain least squares.
    __metadata_request__fit: ClassVar[dict[str, bool]] = {"anchors": True}


class LinearAnchorEstimator(AnchorEstimator):
    """One that predicts by coefficients and an intercept."""

    def predict(self, X: ArrayLike) -> Floats:
        """``X @ coef_ + intercept_``. Prediction needs no anchors."""
        check_is_fitted(self, "coef_")
        features = validate_data(self, X, dtype=np.float64, reset=False)
        return features @ self.coef_ + self.intercept_

    def _set_fitted(self, coef: Floats, data: Floats, projection: Projection) -> None:
        """Set the attributes that all linear fits have, from the coefficients (one for each feature)."""
        self.coef_ = coef
        self.intercept_ = float(intercepts(coef, data, projection.weights))
        self.anchor_rank_ = projection.rank - 1


def intercepts(coef: Floats, data: Floats, weights: Floats) -> Floats:
    """The intercept for each row of `coef` (fits × features), which gives its residuals a mean of 0."""
    means = weights @ data / weights.sum()
    return means[-1] - coef @ means[:-1]
