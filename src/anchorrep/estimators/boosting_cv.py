"""Choose the γ of anchor boosting by leaving whole levels of the anchors out."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted, validate_data

from anchorrep.estimators.base import AnchorEstimator
from anchorrep.estimators.boosting import AnchorBoosting
from anchorrep.estimators.checks import check_data, check_numbers
from anchorrep.estimators.unseen_levels import choose_gamma
from anchorrep.helpers.arrays import Floats, Ints

_DEFAULT_GAMMAS = [0, 0.25, 0.5, 1, 2, 4, 8, 16]


class AnchorBoostingCV(AnchorEstimator):
    """`AnchorBoosting` at the γ that minimises a quantile of the loss on levels it has not seen.

    Parameters
    ----------
    gammas : array-like, optional
        The candidates, each of which costs a fit in every fold. By default 0, and 1/4 to 16 by doubling.
    estimator : AnchorBoosting, optional
        The model to tune, with all its settings but `gamma`. By default ``AnchorBoosting()``.
    quantile, cv, pooled
        As in `AnchorRegressionCV`.

    Attributes
    ----------
    gamma_, gammas_, cv_loss_, level_losses_
        As in `AnchorRegressionCV`.
    estimator_ : AnchorBoosting
        Fitted to all rows at `gamma_`.
    """

    def __init__(
        self,
        gammas: ArrayLike | None = None,
        *,
        estimator: AnchorBoosting | None = None,
        quantile: float = 0.9,
        cv: Any = 5,
        pooled: bool = False,
    ) -> None:
        self.gammas = gammas
        self.estimator = estimator
        self.quantile = quantile
        self.cv = cv
        self.pooled = pooled

    def fit(self, X: ArrayLike, y: ArrayLike, anchors: Any = None) -> Self:
        """As `AnchorRegressionCV.fit`."""
        gammas = check_numbers("gammas", _DEFAULT_GAMMAS if self.gammas is None else self.gammas)
        if np.isinf(gammas).any():
            raise ValueError("Each of gammas must be finite in boosting.")
        template = AnchorBoosting() if self.estimator is None else self.estimator
        if not isinstance(template, AnchorBoosting):
            raise ValueError(f"estimator must be an AnchorBoosting, not {template!r}.")
        data, parsed = check_data(X, y, anchors, self)
        levels = np.arange(len(data)) if anchors is None else parsed.levels("Leaving levels out")

        def fit_rows(rows: Ints, gamma: float) -> AnchorBoosting:
            model = clone(template).set_params(gamma=gamma)
            return model.fit(data[rows, :-1], data[rows, -1], anchors=parsed.take(rows))

        def fold_residuals(train: Ints, test: Ints) -> Iterator[Floats]:
            for gamma in gammas.tolist():
                yield data[test, -1] - fit_rows(train, gamma).predict(data[test, :-1])

        self.gamma_, self.cv_loss_, self.level_losses_ = choose_gamma(
            fold_residuals, gammas, data, levels, cv=self.cv, quantile=self.quantile, pooled=self.pooled
        )
        self.gammas_ = gammas
        self.estimator_ = fit_rows(np.arange(len(data)), self.gamma_)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The predictions of `estimator_`."""
        check_is_fitted(self, "estimator_")
        return self.estimator_.predict(validate_data(self, X, dtype=np.float64, reset=False))
