"""Choose γ by leaving whole levels of the anchors out."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from anchorrep.estimators.anchors import Anchors
from anchorrep.estimators.base import LinearAnchorEstimator, intercepts
from anchorrep.estimators.checks import check_data, check_numbers
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.estimators.unseen_levels import choose_gamma
from anchorrep.helpers.arrays import Floats, Ints

_DEFAULT_GAMMAS = np.append(0.0, 2.0 ** (np.arange(-32, 49) / 8))


class AnchorRegressionCV(LinearAnchorEstimator):
    """`AnchorRegression` at the γ that minimises a quantile of the loss on levels it has not seen.

    A level is a value of the categorical anchor, or a combination of values if there are several. Its loss
    is the mean squared error of its rows.

    Parameters
    ----------
    gammas : array-like, optional
        The candidates. By default 0, and 1/16 to 64 in eight steps per doubling.
    quantile : float, default=0.9
    cv : int, splitter or iterable of (train, test) rows, default=5
        A number makes consecutive blocks of levels, in order of first appearance. A splitter such as
        ``GroupKFold`` is given the levels as its groups. No level may lie on both sides of a split.
    pooled : bool, default=False
        Take one quantile over the levels of all folds, instead of the mean of each fold's quantile.
    equal_weights : bool, default=False
        Weigh each level equally in the fits, instead of each row.

    Attributes
    ----------
    gamma_ : float
        The choice. Of candidates that tie, the nearest to 1.
    gammas_, cv_loss_ : ndarray of shape (n_gammas,)
        The candidates, and the quantile of the loss at each.
    level_losses_ : list of ndarray of shape (n_held_out_levels, n_gammas)
        One for each fold.
    coef_, intercept_, anchor_rank_
        As in `AnchorRegression`, fitted to all rows at `gamma_`.
    """

    def __init__(
        self,
        gammas: ArrayLike | None = None,
        *,
        quantile: float = 0.9,
        cv: Any = 5,
        pooled: bool = False,
        equal_weights: bool = False,
    ) -> None:
        self.gammas = gammas
        self.quantile = quantile
        self.cv = cv
        self.pooled = pooled
        self.equal_weights = equal_weights

    def fit(self, X: ArrayLike, y: ArrayLike, anchors: Any = None) -> Self:
        """As `AnchorRegression.fit`. At least one anchor must be categorical, if any are given."""
        gammas = check_numbers("gammas", _DEFAULT_GAMMAS if self.gammas is None else self.gammas)
        data, parsed = check_data(X, y, anchors, self)
        levels = np.arange(len(data)) if anchors is None else parsed.levels("Leaving levels out")

        def fold_residuals(train: Ints, test: Ints) -> Iterator[Floats]:
            path, path_intercepts = self._fit_path(data[train], parsed.take(train), gammas)
            held_out = data[test]
            for coef, intercept in zip(path, path_intercepts, strict=True):
                yield held_out @ np.append(-coef, 1.0) - intercept

        self.gamma_, self.cv_loss_, self.level_losses_ = choose_gamma(
            fold_residuals, gammas, data, levels, cv=self.cv, quantile=self.quantile, pooled=self.pooled
        )
        self.gammas_ = gammas
        projection = parsed.projection(parsed.weights(self.equal_weights))
        coef = AnchorLoss.of_sample(data, projection).minimise(np.array([self.gamma_]))
        self._set_fitted(coef[0], data, projection)
        return self

    def _fit_path(self, data: Floats, anchors: Anchors, gammas: Floats) -> tuple[Floats, Floats]:
        """The coefficients (gammas × features) and the intercepts of the fits to these rows."""
        weights = anchors.weights(self.equal_weights)
        coef = AnchorLoss.of_sample(data, anchors.projection(weights)).minimise(gammas)
        return coef, intercepts(coef, data, weights)
