"""The anchor loss under an ℓ2 or an ℓ1 penalty."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from anchorrep.estimators.checks import check_choice
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.helpers.arrays import Floats
from anchorrep.solver.problem import NO_VARIANCE
from anchorrep.solver.selection import GRID_POINTS
from anchorrep.study.fits import KKT_BOUND


def _as_least_squares(loss: AnchorLoss, gamma: float, standardize: bool) -> tuple[Floats, Floats]:
    """Rows [X y] whose sum of squares is the loss at this γ, and each column's standard deviation."""
    check_choice("standardize", standardize, (False, True))
    if gamma == np.inf:
        raise ValueError("gamma must be finite in a penalised fit, since no penalty could count against it.")
    Z = np.concatenate([loss.within, np.sqrt(gamma) * loss.between])
    spread = np.linalg.norm(Z, axis=0)
    Z[:, spread <= NO_VARIANCE * loss.scale] = 0.0
    return Z, spread


class RidgeProblem:
    """The ridge at one γ. One SVD serves every alpha, on the scale of a sum over `n_samples` rows."""

    def __init__(self, loss: AnchorLoss, gamma: float, standardize: bool, n_samples: int) -> None:
        Z, spread = _as_least_squares(loss, gamma, standardize)
        Z *= np.sqrt(n_samples)
        self._varies = np.count_nonzero(Z[:, :-1], axis=0) > 0
        scale = spread[:-1][self._varies] if standardize else 1.0
        features = Z[:, :-1][:, self._varies] / scale
        left, singular_values, right = np.linalg.svd(features, full_matrices=False)
        rounding_error = np.finfo(float).eps * max(Z.shape) * singular_values.max(initial=0.0)
        kept = singular_values > rounding_error
        # Along these axes (axes × features), the ridge is a separate problem in one variable for each.
        self._axes = right[kept] / scale
        self._squares = singular_values[kept] ** 2
        self._products_with_y = singular_values[kept] * (Z[:, -1] @ left[:, kept])

    def grid(self) -> Floats:
        """Descending alphas, from one that leaves a thousandth of any fit to one that takes a thousandth."""
        if self._squares.size == 0:  # no feature varies, so any penalty will do
            return np.ones(1)
        return np.geomspace(1e3 * self._squares[0], 1e-3 * self._squares[-1], GRID_POINTS)

    def solve(self, alphas: Floats) -> Floats:
        """The coefficients (alphas × features), for positive alphas."""
        coef = np.zeros((len(alphas), len(self._varies)))
        coef[:, self._varies] = self._products_with_y / (self._squares + alphas[:, None]) @ self._axes
        return coef


class LassoProblem:
    """The Lasso at one γ, for the pipeline's solver, on no more rows than the loss has.

    `alpha_max` is the smallest penalty that selects nothing.
    """

    def __init__(self, loss: AnchorLoss, gamma: float, standardize: bool) -> None:
        Z, spread = _as_least_squares(loss, gamma, standardize)
        Z *= np.sqrt(len(Z))  # the solver divides by its number of rows
        self.X = Z[:, :-1]
        self.y = Z[:, -1]
        self.standardize = standardize
        gradients = np.abs(self.y @ self.X) / len(Z)
        if standardize:
            gradients /= np.where(gradients > 0, spread[:-1], 1.0)
        self.alpha_max = float(gradients.max())

    def solve(self, alphas: Floats) -> tuple[Floats, Floats]:
        """The coefficients (alphas × features) and KKT violations, for positive alphas."""
        # Imported here, so that the unpenalised estimators never load numba.
        from anchorrep.solver.lasso import lasso_path

        coef = np.zeros((len(alphas), self.X.shape[1]))
        kkt = np.zeros(len(alphas))
        selects = alphas < self.alpha_max
        if selects.any():
            coef[selects], kkt[selects] = lasso_path(self.X, self.y, alphas[selects], self.standardize)
        return coef, kkt


def report_convergence(kkt: Floats) -> float:
    """The worst violation of the KKT conditions, with a warning if it is too large to trust the fit."""
    worst = float(np.max(kkt))
    converged = worst <= KKT_BOUND  # false for NaN
    if not converged:
        warnings.warn(
            f"The Lasso did not converge: its KKT violation is {worst:.2g} alpha, and the bound is "
            f"{KKT_BOUND:g} alpha. Raise alpha, or put the features on one scale.",
            ConvergenceWarning,
            stacklevel=2,
        )
    return worst


def lasso_along_gamma(
    loss: AnchorLoss, gammas: Floats, alpha: float, standardize: bool
) -> tuple[Floats, float]:
    """The coefficients (gammas × features) at one alpha, and the worst KKT violation."""
    if alpha == 0:
        return loss.minimise(gammas), 0.0
    path = []
    violations = []
    for gamma in gammas:
        coef, kkt = LassoProblem(loss, gamma, standardize).solve(np.array([alpha]))
        path.append(coef[0])
        violations.append(kkt[0])
    return np.array(path), report_convergence(np.array(violations))
