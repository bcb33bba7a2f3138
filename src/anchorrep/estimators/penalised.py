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
        left, values, right = np.linalg.svd(Z[:, :-1][:, self._varies] / scale, full_matrices=False)
        kept = values > np.finfo(float).eps * max(Z.shape) * values.max(initial=0.0)
        self._squares = values[kept] ** 2
        self._pull = values[kept] * (Z[:, -1] @ left[:, kept])
        self._axes = right[kept] / scale

    def grid(self) -> Floats:
        """Descending alphas, from one that leaves a thousandth of any fit to one that takes a thousandth."""
        if not self._squares.size:  # no feature varies, so any penalty will do
            return np.ones(1)
        return np.geomspace(1e3 * self._squares[0], 1e-3 * self._squares[-1], GRID_POINTS)

    def solve(self, alphas: Floats) -> Floats:
        """The coefficients (alphas × features), for positive alphas."""
        coef = np.zeros((len(alphas), len(self._varies)))
        coef[:, self._varies] = self._pull / (self._squares + alphas[:, None]) @ self._axes
        return coef


class LassoProblem:
    """The Lasso at one γ, for the pipeline's solver, on no more rows than the loss has."""

    def __init__(self, loss: AnchorLoss, gamma: float, standardize: bool) -> None:
        Z, spread = _as_least_squares(loss, gamma, standardize)
        Z *= np.sqrt(len(Z))  # the solver divides by its number of rows
        self.X, self.y, self.standardize = Z[:, :-1], Z[:, -1], standardize
        slopes = np.abs(self.y @ self.X) / len(Z)
        if standardize:
            slopes /= np.where(slopes > 0, spread[:-1], 1.0)
        self.alpha_max = float(slopes.max())

    def solve(self, alphas: Floats) -> tuple[Floats, Floats]:
        """The coefficients (alphas × features) and KKT violations, for positive alphas."""
        # Imported here, so that the unpenalised estimators never load numba.
        from anchorrep.solver.lasso import lasso_path

        coef, kkt = np.zeros((len(alphas), self.X.shape[1])), np.zeros(len(alphas))
        if (active := alphas < self.alpha_max).any():
            coef[active], kkt[active] = lasso_path(self.X, self.y, alphas[active], self.standardize)
        return coef, kkt


def report_convergence(kkt: Floats) -> float:
    """The worst violation of the KKT conditions, with a warning if it is too large to trust the fit."""
    worst = float(np.max(kkt))
    if not worst <= KKT_BOUND:
        warnings.warn(
            f"The Lasso did not converge: its KKT violation is {worst:.2g} alpha, and the bound is "
            f"{KKT_BOUND:g} alpha. Raise alpha, or put the features on one scale.",
            ConvergenceWarning,
            stacklevel=2,
        )
    return worst


def fit_gammas(loss: AnchorLoss, gammas: Floats, alpha: float, standardize: bool) -> tuple[Floats, float]:
    """The coefficients (gammas × features) at one alpha, and the worst KKT violation."""
    if alpha == 0:
        return loss.minimise(gammas), 0.0
    fits = [LassoProblem(loss, gamma, standardize).solve(np.array([alpha])) for gamma in gammas]
    coef, kkt = (np.concatenate(parts) for parts in zip(*fits, strict=True))
    return coef, report_convergence(kkt)
