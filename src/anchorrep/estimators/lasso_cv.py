"""Choose the anchor Lasso's penalty by cross-validation."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from anchorrep.estimators.base import LinearAnchorEstimator
from anchorrep.estimators.checks import check_alphas, check_choice, check_data, check_number
from anchorrep.estimators.held_out import cross_validate
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.estimators.penalised import LassoProblem, report_convergence
from anchorrep.helpers.arrays import Floats
from anchorrep.projection import Projection
from anchorrep.solver.selection import choose, lambda_grid


class AnchorLassoCV(LinearAnchorEstimator):
    """`AnchorLasso` at the alpha that cross-validation chooses for this γ.

    Each fold is fitted, its regression on the anchors included, from its training rows alone. Its error
    estimates the anchor loss from the residuals r of the held-out rows:

    - for γ ≤ 1, the mean of γ r² + (1 − γ)(r − r̂)², where r̂ is what the training rows' regression on the
      anchors predicts. At γ = 0 this is the pipeline's ``cv.anchors: per_fold``, and at 1 plain CV.
      In a level that the training rows lack, r̂ is the mean of that level's held-out rows.
    - for γ > 1, the mean of r² + (γ − 1)(Πr)², with the held-out rows' own Π. The fit has pressed r̂
      towards 0, so r̂ would flatter it.

    Parameters
    ----------
    gamma : float, default=2
    alphas : array-like, optional
        The candidates. By default the pipeline's 100 values, down from the smallest that selects
        nothing, but with no early end.
    cv : int, splitter or iterable of (train, test) rows, default=5
        A number makes consecutive blocks of rows. A splitter such as ``GroupKFold`` is given the levels
        of the categorical anchors as its groups.
    rule : {"min", "1se"}, default="min"
        The alpha of least error, or the largest within one standard error of it.
    standardize, equal_weights : bool, default=False
        As in `AnchorLasso`.

    Attributes
    ----------
    alpha_ : float
    alphas_, cv_error_, cv_se_ : ndarray of shape (n_alphas,)
        The candidates in descending order, their errors and the standard errors of those.
    coef_, intercept_, anchor_rank_, kkt_violation_
        As in `AnchorLasso`. The violation is the worst of all the fits.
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
        check_number("gamma", self.gamma)
        check_choice("rule", self.rule, ("min", "1se"))
        data, parsed = check_data(X, y, anchors, self)
        projection = parsed.projection(parsed.weights(self.equal_weights))
        alphas, coef, kkt = self._full_path(data, projection)
        violations = [kkt]

        def fit_fold(loss: AnchorLoss, n_samples: int) -> Floats:
            path, violation = LassoProblem(loss, self.gamma, self.standardize).solve(alphas)
            violations.append(violation)
            return path

        error, se = cross_validate(fit_fold, data, parsed, self.cv, self.gamma, self.equal_weights)
        index = choose(error, se, self.rule)
        self.kkt_violation_ = report_convergence(np.array(violations))
        self.alpha_ = float(alphas[index])
        self.alphas_ = alphas
        self.cv_error_ = error
        self.cv_se_ = se
        self._set_fitted(coef[index].copy(), data, projection)
        return self

    def _full_path(self, data: Floats, projection: Projection) -> tuple[Floats, Floats, Floats]:
        """The alphas, and the coefficients (alphas × features) and KKT violations of all rows' fits."""
        problem = LassoProblem(AnchorLoss.of_sample(data, projection), self.gamma, self.standardize)
        if self.alphas is not None:
            alphas = check_alphas(self.alphas)
        elif problem.alpha_max == 0:  # nothing to explain, so any penalty will do
            alphas = np.ones(1)
        else:
            # The pipeline stops where R² stalls. In unlike units, it stalls before some features have joined.
            alphas = lambda_grid(problem.alpha_max, len(data), data.shape[1] - 1)
        coef, kkt = problem.solve(alphas)
        return alphas, coef, kkt
