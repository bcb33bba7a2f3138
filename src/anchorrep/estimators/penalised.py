"""The anchor Lasso as a problem for the pipeline's solver."""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from anchorrep.arrays import Floats
from anchorrep.estimators.checks import check_choice
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.solver.fits import KKT_BOUND
from anchorrep.solver.problem import NO_VARIANCE


class LassoProblem:
    """The anchor loss at one γ as least squares: on no more rows than the loss has, whatever the sample."""

    def __init__(self, loss: AnchorLoss, gamma: float, standardize: bool) -> None:
        check_choice("standardize", standardize, (False, True))
        if gamma == np.inf:
            raise ValueError("gamma must be finite in a Lasso, since no penalty could count against it.")
        Z = np.concatenate([loss.within, np.sqrt(gamma) * loss.between])
        spread = np.linalg.norm(Z, axis=0)
        Z[:, spread <= NO_VARIANCE * loss.scale] = 0.0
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
