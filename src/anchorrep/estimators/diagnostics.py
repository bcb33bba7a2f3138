"""Whether a sample's coefficients are stable, can be made invariant, and how badly they can fare."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from anchorrep.estimators.checks import check_coef, check_data, check_number
from anchorrep.estimators.least_squares import AnchorLoss, truncated_svd
from anchorrep.estimators.path import anchor_path
from anchorrep.helpers.arrays import Floats


def anchor_stability(
    X: ArrayLike,
    y: ArrayLike,
    anchors: Any,
    gammas: ArrayLike | None = None,
    alpha: float = 0,
    *,
    standardize: bool = False,
    equal_weights: bool = False,
) -> pd.DataFrame:
    """How far each coefficient moves along `anchor_path`. By default γ runs from 0 to 1, even in √γ.

    Returns
    -------
    DataFrame with a row for each feature
        ``low`` and ``high`` bound the coefficient, and are equal if it is anchor stable. ``score`` is its
        smallest absolute value, or 0 if its sign changes: the pipeline's anchor score.
    """
    gammas = np.linspace(0, 1, 21) ** 2 if gammas is None else gammas
    path = anchor_path(X, y, anchors, gammas, alpha, standardize=standardize, equal_weights=equal_weights)
    low = path.min(axis=0)
    high = path.max(axis=0)
    keeps_sign = (low > 0) | (high < 0)
    score = np.where(keeps_sign, np.abs(path).min(axis=0), 0.0)
    return pd.DataFrame({"low": low, "high": high, "score": score}, index=getattr(X, "columns", None))


def worst_case_risk(
    X: ArrayLike, y: ArrayLike, anchors: Any, coef: ArrayLike, gamma: float, *, equal_weights: bool = False
) -> float:
    """Estimate the largest mean squared error of `coef` under shifts up to √γ times the anchors' own.

    It is (‖(I − Π) r‖² + γ ‖Π r‖²) / n, for the residuals r of the centred data.
    """
    gamma = check_number("gamma", gamma)
    data, parsed = check_data(X, y, anchors)
    coef = check_coef(coef, data.shape[1] - 1)
    projection = parsed.projection(parsed.weights(equal_weights))
    return AnchorLoss.of_sample(data, projection).value(coef, gamma)


@dataclass(frozen=True)
class Projectability:
    """The outcome of the test in `projectability`."""

    holds: bool  # not rejected
    rank_x: int  # the estimated rank of Cov(A, X)
    rank_xy: int  # the estimated rank of Cov(A, [X y])
    p_value: float  # for the hypothesis that y adds nothing to `rank_x`


def projectability(X: ArrayLike, y: ArrayLike, anchors: Any, *, significance: float = 0.05) -> Projectability:
    """Test the projectability condition: that Cov(A, X) and Cov(A, [X y]) have the same rank.

    Sample covariances have full rank by chance. So the rank of Cov(A, X) is taken to be the lowest that a
    test of the canonical correlations does not reject, and Cov(A, [X y]) is tested against that. The tests
    assume independent rows, with one covariance given the anchors.
    """
    significance = check_number("significance", significance, most=1)
    data, parsed = check_data(X, y, anchors)
    projection = parsed.projection(parsed.weights(False))
    n_anchors = projection.rank - 1
    residual_df = len(data) - projection.rank
    if residual_df < data.shape[1]:
        raise ValueError(
            f"The test needs at least {projection.rank + data.shape[1]} rows for these features and anchors, "
            f"but there are {len(data)}."
        )
    loss = AnchorLoss.of_sample(data, projection)
    of_features = _unexplained_shares(loss, slice(-1))
    rank_x = 0
    while _rank_test(of_features, rank_x, n_anchors, residual_df) < significance:
        rank_x += 1

    with_response = _unexplained_shares(loss, slice(None))
    p_value = _rank_test(with_response, rank_x, n_anchors, residual_df)
    holds = p_value >= significance
    rank_xy = rank_x if holds else rank_x + 1
    return Projectability(holds, rank_x, rank_xy, p_value)


def _unexplained_shares(loss: AnchorLoss, columns: slice) -> Floats:
    """1 − ρ² for each canonical correlation ρ of these columns with the anchors, ascending."""
    both_parts = np.concatenate([loss.within, loss.between]) / loss.scale
    basis, _, _ = truncated_svd(both_parts[:, columns])
    sines = np.linalg.svd(basis[: len(loss.within)], compute_uv=False)
    return sines[::-1] ** 2


def _rank_test(unexplained: Floats, rank: int, n_anchors: int, residual_df: int) -> float:
    """The p-value for no more than `rank` canonical correlations: Wilks' Λ, by Rao's F approximation."""
    p = len(unexplained) - rank
    q = n_anchors - rank
    if min(p, q) <= 0:
        return 1.0
    power = np.sqrt((p**2 * q**2 - 4) / (p**2 + q**2 - 5)) if p**2 + q**2 > 5 else 1.0
    numerator_df = p * q
    denominator_df = power * (residual_df + (q - p - 1) / 2) - p * q / 2 + 1
    # Λ^(1/power) has a beta distribution, which unlike the F statistic is safe at Λ = 0.
    statistic = np.prod(unexplained[rank:] ** (1 / power))
    return float(stats.beta.cdf(statistic, denominator_df / 2, numerator_df / 2))
