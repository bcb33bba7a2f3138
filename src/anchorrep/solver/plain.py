"""The `sklearn` back end: slow, and written to be read. It builds every design in full."""

import warnings
from collections.abc import Sequence

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import lars_path, lasso_path

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.projection import transform
from anchorrep.solver.assemble import Minima, Solution, Tuning, assemble, no_model, tune
from anchorrep.solver.design import View, build_design
from anchorrep.solver.exact.search import MinimumSearch
from anchorrep.solver.kernels.compile import compiled_find_dips
from anchorrep.solver.problem import NO_VARIANCE, Problem, centre, fold_regression
from anchorrep.solver.selection import grid_length, lambda_grid
from anchorrep.study.fits import KKT_BOUND, Fits, Status, concatenate

_LARS_LAMBDA_MAX = 1e6  # LARS has absolute tolerances, so every problem is scaled to this size
_POLISH_FROM = 1e-7  # the KKT violation from which coordinate descent improves on LARS
_IDENTICAL = 1e-10  # columns that differ by less than this share of their length


class PlainSolver:
    """Fits one target after another, each from scratch."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._X = centre(problem.X)
        self._adjusted = transform(self._X, problem.basis, 0.0)  # with the anchors regressed out
        self._smallest_norms = NO_VARIANCE * np.linalg.norm(self._X, axis=0)
        if problem.exact_ranges:
            compiled_find_dips()  # so that the worker processes find it in the cache

    def fit(self, targets: Sequence[int]) -> Fits:
        """Choose λ for each of these columns, and fit it at every γ."""
        # Made here, in the worker: arrays that are sent to it become read-only, which the kernels refuse.
        search = _minimum_search(self.problem) if self.problem.exact_ranges else None
        return concatenate([self._fit_one(target, search) for target in targets])

    def _fit_one(self, target: int, search: MinimumSearch | None) -> Fits:
        problem = self.problem
        at_gamma_zero = self._lasso(self._adjusted, target)
        if at_gamma_zero.lambda_max == 0:
            return no_model(problem, target, Status.NO_VARIANCE)
        tuning = self._cross_validate(at_gamma_zero, target)

        path = []
        violations = []
        for gamma in problem.gammas:
            lasso = self._lasso(transform(self._X, problem.basis, gamma), target)
            coef, violation = lasso.solve(np.array([tuning.chosen_lambda]))
            selected = np.flatnonzero(coef)
            path.append(Solution(selected, coef[selected, 0]))
            violations.append(violation[0])
        kkt = float(np.max(violations))
        minima = Minima()
        if search is not None and kkt <= KKT_BOUND:
            minima = search.find(target, tuning.chosen_lambda, path)
        return assemble(problem, target, tuning, path, kkt, minima)

    def _cross_validate(self, all_rows: "_Lasso", target: int) -> Tuning:
        """Choose λ at γ = 0. The path on all rows sets the grid, and where it ends."""
        problem = self.problem
        lambdas = lambda_grid(all_rows.lambda_max, len(self._X), problem.n_predictors(target))
        coef, violation = all_rows.solve(lambdas)
        rss = ((all_rows.y[:, None] - self._adjusted @ coef) ** 2).sum(axis=0)
        r2 = 1 - rss / (all_rows.y @ all_rows.y)
        lambdas = lambdas[: grid_length(r2)]

        data = self._X if problem.cv_anchors == "per_fold" else self._adjusted
        fold_mse = []
        null_mse = []
        violations = [violation[: len(lambdas)]]
        for fold in range(len(problem.fold_sizes)):
            held_out = problem.fold == fold
            regression = fold_regression(problem, fold)
            effects = regression.basis.T @ data[~held_out]
            training = data[~held_out] - regression.basis @ effects
            test = data[held_out] - regression.continuation @ effects
            coef, violation = self._lasso(training, target).solve(lambdas)
            fold_mse.append(((test[:, [target]] - test @ coef) ** 2).mean(axis=0))
            null_mse.append((test[:, target] ** 2).mean())
            violations.append(violation)
        return tune(problem, lambdas, np.array(fold_mse), np.array(null_mse), np.array(violations))

    def _lasso(self, Z: Floats, target: int) -> "_Lasso":
        """The Lasso of one column of Z (samples × columns) on the other predictors that vary."""
        varies = np.linalg.norm(Z, axis=0) > self._smallest_norms
        usable = self.problem.predictors & varies
        usable[target] = False
        y = Z[:, target].copy() if varies[target] else np.zeros(len(Z))
        return _Lasso(Z, y, usable, self.problem.standardize)


def _minimum_search(problem: Problem) -> MinimumSearch:
    """The search between the points is compiled, for this back end too."""
    n, n_anchors = problem.basis.shape
    at_zero = View(basis=0, weight=1.0, rank=n - n_anchors)
    X = centre(problem.X)
    design = build_design(X, [problem.basis], [at_zero], problem.predictors, problem.standardize)
    return MinimumSearch(problem, design, view_at_zero=0)


class _Lasso:
    """The Lasso of y on the `usable` columns of Z, which are scaled so that all have the same penalty."""

    def __init__(self, Z: Floats, y: Floats, usable: Bools, standardize: bool) -> None:
        n, self._n_columns = Z.shape
        columns = np.flatnonzero(usable)
        scale = np.linalg.norm(Z, axis=0)[columns] / np.sqrt(n) if standardize else np.ones(len(columns))
        X = Z[:, columns] / scale
        kept = _first_of_identical(X)
        self._columns = columns[kept]
        self._scale = scale[kept]
        self._X = X[:, kept]
        self.y = y
        self.lambda_max = float(np.abs(self._X.T @ y).max(initial=0.0)) / n

    def solve(self, lambdas: Floats) -> tuple[Floats, Floats]:
        """The coefficients of all of Z's columns (columns × λ), and each λ's KKT violation. λ descends."""
        coef = np.zeros((self._n_columns, len(lambdas)))
        if self.lambda_max == 0:
            return coef, np.zeros(len(lambdas))
        unit = self.lambda_max / _LARS_LAMBDA_MAX
        X = self._X
        y = self.y / unit
        alphas = lambdas / unit
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the KKT conditions are the judge
            b = _lars(X, y, alphas)
            for i in np.flatnonzero(_kkt_violation(X, y, b, alphas) > _POLISH_FROM):
                start = b[:, i].copy()
                _, polished, _ = lasso_path(
                    X, y, alphas=alphas[[i]], coef_init=start, tol=1e-13, max_iter=100_000
                )
                b[:, i] = polished[:, 0]
        coef[self._columns] = b * unit / self._scale[:, None]
        return coef, _kkt_violation(X, y, b, alphas)


def _lars(X: Floats, y: Floats, alphas: Floats) -> Floats:
    """The coefficients (columns × alphas), read off the straight lines between the knots of the path."""
    knots, _, path = lars_path(X, y, method="lasso", alpha_min=alphas[-1], max_iter=50 * len(y))
    coef = np.zeros((len(path), len(alphas)))
    for column in np.flatnonzero(path.any(axis=1)):
        # Negated, since `interp` wants them ascending.
        coef[column] = np.interp(-alphas, -knots, path[column])
    coef[np.abs(coef) < 1e-12 * np.abs(path).max()] = 0.0
    return coef


def _kkt_violation(X: Floats, y: Floats, coef: Floats, alphas: Floats) -> Floats:
    """The worst violation of each solution in `coef` (columns × alphas), as a share of its alpha."""
    used = coef.any(axis=1)
    residuals = y[:, None] - X[:, used] @ coef[used]
    ratios = X.T @ residuals / (len(y) * alphas)
    violations = np.where(coef != 0, np.abs(ratios - np.sign(coef)), np.abs(ratios) - 1)
    return violations.max(axis=0, initial=0.0)


def _first_of_identical(X: Floats) -> Bools:
    """False for each column that repeats an earlier one, up to sign and rounding.

    Identical columns have the same products with two random vectors, so sorting by one makes them neighbours.
    """
    products = np.abs(np.random.default_rng(0).normal(size=(2, len(X))) @ X)
    order = np.argsort(products[0])
    gaps = np.abs(np.diff(products[:, order], axis=1, prepend=-np.inf)).max(axis=0, initial=0.0)
    group_starts = np.flatnonzero(gaps > _IDENTICAL * np.linalg.norm(X, axis=0)[order])
    is_first = np.zeros(X.shape[1], dtype=bool)
    if group_starts.size > 0:
        is_first[np.minimum.reduceat(order, group_starts)] = True
    return is_first
