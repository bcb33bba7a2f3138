"""The linear structural model in which anchor regression has its guarantees."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_array

from anchorrep.estimators.checks import check_coef, check_count, check_number
from anchorrep.estimators.least_squares import AnchorLoss
from anchorrep.helpers.arrays import Floats


class StructuralModel:
    """The equilibrium of V = BV + ε + MA, where V stacks the features X, the response Y and hidden H.

    A shift v takes the place of MA. The noise ε and the anchors A are independent, with mean 0.

    Parameters
    ----------
    B : array-like of shape (n_variables, n_variables)
        ``B[k, j]`` is the direct effect of variable j on variable k. Cycles are allowed, as long as I − B
        is invertible.
    M : array-like of shape (n_variables,) or (n_variables, n_anchors)
        The direct effects of the anchors.
    n_features : int
        How many variables are X. The next one is Y, and any others are hidden.
    noise_cov, anchor_cov : float or array-like, default=1
        The covariance of ε and of A: one variance for all, a variance each, or a matrix.
    """

    def __init__(
        self,
        B: ArrayLike,
        M: ArrayLike,
        n_features: int,
        *,
        noise_cov: ArrayLike = 1.0,
        anchor_cov: ArrayLike = 1.0,
    ) -> None:
        B = _finite_array("B", B)
        M = _finite_array("M", M)
        size = len(B)
        if B.shape != (size, size):
            raise ValueError(f"B must be square, but has shape {B.shape}.")
        if len(M) != size:
            raise ValueError(f"M must have a row for each of the {size} variables, but has {len(M)}.")
        if not isinstance(n_features, int | np.integer) or not 1 <= n_features < size:
            raise ValueError(f"n_features must be a whole number from 1 to {size - 1}, not {n_features!r}.")
        # Eigenvalues do not depend on the variables' units, as a condition number would.
        if np.abs(np.linalg.eigvals(B) - 1).min() < 1e-7:
            raise ValueError("I − B is singular, so the equations have no unique solution.")
        self._effects = np.linalg.inv(np.eye(size) - B)[: n_features + 1]  # of each equation on X and Y
        self._M = M.reshape(size, -1)
        self._noise_root = _covariance_root("noise_cov", noise_cov, size)
        self._anchor_root = _covariance_root("anchor_cov", anchor_cov, self._M.shape[1])
        self._loss = AnchorLoss(
            within=self._noise_root @ self._effects.T,
            between=self._anchor_root @ self._M.T @ self._effects.T,
        )

    def sample(
        self,
        n_samples: int,
        *,
        shift: ArrayLike | None = None,
        anchors: ArrayLike | None = None,
        random_state: Any = None,
    ) -> tuple[Floats, Floats, Floats]:
        """Draw X, y and the anchors. The noise is Gaussian, and so are the anchors unless they are given.

        A `shift` has a value for each variable, or a row of them for each sample. Under it, the anchors
        have no effect.
        """
        check_count("n_samples", n_samples)
        rng = np.random.default_rng(random_state)
        size, n_anchors = self._M.shape
        noise = rng.normal(size=(n_samples, size)) @ self._noise_root
        if anchors is None:
            A = rng.normal(size=(n_samples, n_anchors)) @ self._anchor_root
        else:
            A = np.column_stack([_finite_array("anchors", anchors)])
            if A.shape != (n_samples, n_anchors):
                raise ValueError(f"anchors must have shape {(n_samples, n_anchors)}, not {A.shape}.")
        shifts = A @ self._M.T if shift is None else self._shifts(shift)
        if len(shifts) not in (1, n_samples):
            raise ValueError(f"shift must have 1 row or {n_samples}, not {len(shifts)}.")
        observed = (noise + shifts) @ self._effects.T
        return observed[:, :-1], observed[:, -1], A

    def coef(self, gamma: float) -> Floats:
        """The population coefficients b(γ), for γ from 0 to ``numpy.inf``."""
        return self._loss.minimise(np.array([check_number("gamma", gamma)]))[0]

    def risk(self, coef: ArrayLike, shift: ArrayLike | None = None) -> float:
        """E[(Y − Xᵀ coef)²] under a shift, or under the anchors' own variation if there is none.

        A shift with several rows is a random one, which takes each row with equal chance.
        """
        if shift is None:
            return self.worst_case_risk(coef, 1.0)
        b = check_coef(coef, len(self._effects) - 1)
        bias = self._shifts(shift) @ self._effects.T @ np.append(-b, 1.0)
        return self._loss.value(b, 0.0) + float(np.mean(bias**2))

    def worst_case_risk(self, coef: ArrayLike, gamma: float) -> float:
        """The largest `risk` over the shifts v with vvᵀ ⪯ γ M Cov(A) Mᵀ. ``coef(gamma)`` minimises it."""
        b = check_coef(coef, len(self._effects) - 1)
        return self._loss.value(b, check_number("gamma", gamma))

    @property
    def projectable(self) -> bool:
        """Whether some coefficients leave residuals that are uncorrelated with the anchors."""
        return self._loss.between_rank(slice(-1)) == self._loss.between_rank(slice(None))

    def _shifts(self, shift: ArrayLike) -> Floats:
        """A user's shift as rows × variables."""
        shifts = np.atleast_2d(_finite_array("shift", shift))
        if shifts.shape[1] != len(self._M):
            raise ValueError(f"shift must have a value for each of the {len(self._M)} variables.")
        return shifts


def _finite_array(name: str, values: ArrayLike) -> Floats:
    """A copy of the argument `name` as floats, which must all be finite."""
    return check_array(np.atleast_1d(values), dtype=np.float64, ensure_2d=False, copy=True, input_name=name)


def _covariance_root(name: str, covariance: ArrayLike, size: int) -> Floats:
    """A matrix R (size × size) with RᵀR the covariance, given as one variance, several, or a matrix."""
    matrix = _finite_array(name, covariance)
    if matrix.shape in ((1,), (size,)):
        matrix = np.eye(size) * matrix
    if matrix.shape != (size, size):
        raise ValueError(f"{name} must be a number, {size} variances or a {size} × {size} matrix.")
    spread = np.sqrt(np.abs(matrix.diagonal()))
    units = np.where(spread > 0, spread, 1.0)
    correlation = matrix / np.outer(units, units)
    values, vectors = np.linalg.eigh(correlation)
    if not np.allclose(correlation, correlation.T) or values[0] < -1e-10:
        raise ValueError(f"{name} must be symmetric and positive semi-definite.")
    # The root of a rounding error is large enough to pass for a direction.
    values = np.where(values > 1e-14 * size, values, 0.0)
    return (vectors * np.sqrt(values)).T * spread
