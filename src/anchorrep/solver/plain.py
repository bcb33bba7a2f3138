"""The `sklearn` back end: slow, and written to be read. It builds every design in full."""

import warnings
from collections.abc import Sequence

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path, lasso_path

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.projection import transform
from anchorrep.solver.assemble import assemble, tune
from anchorrep.solver.fits import Fits, concatenate
from anchorrep.solver.problem import NO_VARIANCE, Problem, centre, fold_regression
from anchorrep.solver.selection import grid_length, lambda_grid


class _Lasso:
    """One centred design and response, with the usable columns scaled so that all have the same penalty."""

    def __init__(self, Z: Floats, target: int, allowed: Bools, floor: Floats, standardize: bool) -> None:
        norms = np.linalg.norm(Z, axis=0)
        self.width = Z.shape[1]
        self.y = Z[:, target] * (norms[target] > floor[target])
        columns = np.flatnonzero(allowed & (norms > floor))
        scale = norms[columns] / np.sqrt(len(Z)) if standardize else np.ones(len(columns))
        X = Z[:, columns] / scale
        first = _first_of_identical(X)
        self.columns, self.scale, self.X = columns[first], scale[first], X[:, first]
        self.lambda_max = float(np.abs(self.X.T @ self.y).max(initial=0.0)) / len(Z)

    def solve(self, lambdas: Floats) -> tuple[Floats, Floats]:
        """The coefficients (columns × λ) and each λ's KKT violation."""
        coef = np.zeros((self.width, len(lambdas)))
        if self.lambda_max == 0:
            return coef, np.zeros(len(lambdas))
        # LARS has absolute tolerances, so it gets a problem of a fixed size.
        unit = self.lambda_max / 1e6
        y, alphas = self.y / unit, lambdas / unit
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the KKT conditions are the judge
            knots, _, path = lars_path(self.X, y, method="lasso", alpha_min=alphas[-1], max_iter=50 * len(y))
            b = np.zeros((len(path), len(alphas)))
            for k in np.flatnonzero(path.any(axis=1)):
                b[k] = np.interp(-alphas, -knots, path[k])
            b[np.abs(b) < 1e-12 * np.abs(path).max()] = 0.0
            for i in np.flatnonzero(self._violation(y, b, alphas) > 1e-7):
                start = b[:, i].copy()
                polished = lasso_path(
                    self.X, y, alphas=alphas[[i]], coef_init=start, tol=1e-13, max_iter=100_000
                )
                b[:, i] = polished[1][:, 0]
        coef[self.columns] = b * unit / self.scale[:, None]
        return coef, self._violation(y, b, alphas)

    def _violation(self, y: Floats, b: Floats, alphas: Floats) -> Floats:
        used = b.any(axis=1)
        ratio = self.X.T @ (y[:, None] - self.X[:, used] @ b[used]) / (len(y) * alphas)
        return np.where(b != 0, np.abs(ratio - np.sign(b)), np.abs(ratio) - 1).max(axis=0, initial=0.0)


def _first_of_identical(X: Floats) -> Bools:
    """False for each column that repeats an earlier one, up to sign and rounding."""
    probes = np.abs(np.random.default_rng(0).normal(size=(2, len(X))) @ X)
    order = np.argsort(probes[0])
    gaps = np.abs(np.diff(probes[:, order], axis=1, prepend=-np.inf)).max(axis=0, initial=0.0)
    starts = np.flatnonzero(gaps > 1e-10 * np.linalg.norm(X, axis=0)[order])
    first = np.zeros(X.shape[1], dtype=bool)
    if starts.size:
        first[np.minimum.reduceat(order, starts)] = True
    return first


class PlainSolver:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.X = centre(problem.X)
        self.residuals = transform(self.X, problem.basis, 0.0)
        self.floor = NO_VARIANCE * np.linalg.norm(self.X, axis=0)

    def fit(self, targets: Sequence[int]) -> Fits:
        return concatenate([self._fit(target) for target in targets])

    def _lasso(self, Z: Floats, target: int) -> _Lasso:
        allowed = self.problem.predictors & (np.arange(Z.shape[1]) != target)
        return _Lasso(Z, target, allowed, self.floor, self.problem.standardize)

    def _fit(self, target: int) -> Fits:
        problem = self.problem
        full = self._lasso(self.residuals, target)
        if full.lambda_max == 0:
            return assemble(problem, target, None)
        lambdas = lambda_grid(full.lambda_max, len(self.X), problem.n_predictors(target))
        coef, violation = full.solve(lambdas)
        rss = ((full.y[:, None] - self.residuals @ coef) ** 2).sum(axis=0)
        lambdas = lambdas[: grid_length(1 - rss / (full.y @ full.y))]

        source = self.X if problem.cv_anchors == "per_fold" else self.residuals
        fold_mse, null_mse, kkt = [], [], [violation[: len(lambdas)]]
        for fold in range(len(problem.fold_sizes)):
            held_out = problem.fold == fold
            basis, continuation = fold_regression(problem, fold)
            effects = basis.T @ source[~held_out]
            coef, violation = self._lasso(source[~held_out] - basis @ effects, target).solve(lambdas)
            test = source[held_out] - continuation @ effects
            fold_mse.append(((test[:, [target]] - test @ coef) ** 2).mean(axis=0))
            null_mse.append((test[:, target] ** 2).mean())
            kkt.append(violation)
        tuning = tune(problem, lambdas, np.array(fold_mse), np.array(null_mse), np.array(kkt))

        path, violations = [], []
        for gamma in problem.gammas:
            lasso = self._lasso(transform(self.X, problem.basis, gamma), target)
            coef, violation = lasso.solve(lambdas[[tuning.index]])
            selected = np.flatnonzero(coef)
            path.append((selected, coef[selected, 0]))
            violations.append(violation[0])
        return assemble(problem, target, tuning, path, float(np.max(violations)))
