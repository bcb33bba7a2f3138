"""The `batched` back end: the folds of a target go along λ together, then a batch of targets along γ."""

import threading
from collections.abc import Sequence

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import transform
from anchorrep.solver.assemble import Minima, Solution, Tuning, assemble, no_model, tune
from anchorrep.solver.design import ScaledDesign, View, build_design
from anchorrep.solver.exact.search import MinimumSearch
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.solver.paths import LassoPaths
from anchorrep.solver.problem import Problem, centre, fold_regression, shares_gram
from anchorrep.solver.selection import GRID_POINTS, choose, cv_curve, lambda_grid, points_needed
from anchorrep.study.fits import KKT_BOUND, Fits, Status, concatenate

# In cross-validation, the views and the fits have the same numbers: all rows at γ = 0, and then each fold.
_ALL_ROWS = 0
_FOLDS = slice(1, None)


class BatchedSolver:
    """Holds what the targets share. `fit` may run in many threads at once."""

    def __init__(self, problem: Problem) -> None:
        ensure_compiled()
        self.problem = problem
        order = np.argsort(problem.fold, kind="stable")  # so that each fold is a range of rows
        X = centre(problem.X[order])
        basis = problem.basis[order]
        cv_bases, cv_views = _cv_bases_and_views(problem, order)
        gamma_views = _gamma_views(problem)
        predictors = problem.predictors
        standardize = problem.standardize
        with_gram = shares_gram(*X.shape)

        if problem.cv_anchors == "per_fold":
            # Both stages work on the data as they are, so one design serves them.
            views = cv_views + gamma_views
            self._cv_design = build_design(X, cv_bases, views, predictors, standardize, with_gram=with_gram)
            self._gamma_design = self._cv_design
            self._gamma_views = len(cv_views) + np.arange(len(gamma_views))
        else:
            self._cv_design = build_design(
                transform(X, basis, 0.0),
                cv_bases,
                cv_views,
                predictors,
                standardize,
                reference_norms=np.linalg.norm(X, axis=0),
                with_gram=with_gram,
            )
            self._gamma_design = build_design(
                X, [basis], gamma_views, predictors, standardize, with_gram=with_gram
            )
            self._gamma_views = np.arange(len(gamma_views))
        self._per_thread = threading.local()
        self._search = None
        if problem.exact_ranges:
            self._search = MinimumSearch(problem, self._gamma_design, int(self._gamma_views[0]))

    def fit(self, targets: Sequence[int]) -> Fits:
        """Choose λ for each of these columns, and fit it at every γ."""
        return self.along_gamma(targets, self.along_lambda(targets))

    def along_lambda(self, targets: Sequence[int]) -> dict[int, tuple[Tuning, Solution]]:
        """By target: its choice of λ, and its solution there at γ = 0. One with no variance has neither."""
        lambda_max = self._cv_design.lambda_max(_ALL_ROWS, targets)
        tuned = {}
        for target, largest in zip(targets, lambda_max, strict=True):
            if largest > 0:
                tuned[target] = self._cross_validate(target, largest)
        return tuned

    def along_gamma(self, targets: Sequence[int], tuned: dict[int, tuple[Tuning, Solution]]) -> Fits:
        """Go on from what `along_lambda` found to every γ."""
        n_gammas = len(self._gamma_views)
        paths = self._paths("along_gamma", self._gamma_design, len(targets), n_gammas)
        for s, target in enumerate(targets):
            if target in tuned:
                tuning, at_gamma_zero = tuned[target]
                paths.schedule(s, target, np.full(n_gammas, tuning.chosen_lambda), self._gamma_views)
                paths.warm_start(s, at_gamma_zero)
        paths.walk()

        parts = []
        for s, target in enumerate(targets):
            if target not in tuned:
                parts.append(no_model(self.problem, target, Status.NO_VARIANCE))
                continue
            tuning, _ = tuned[target]
            path = [paths.solution(s, step) for step in range(n_gammas)]
            kkt = paths.batch.kkt[s].max()
            minima = Minima()
            if self._search is not None and kkt <= KKT_BOUND:
                minima = self._search.find(target, tuning.chosen_lambda, path)
            parts.append(assemble(self.problem, target, tuning, path, kkt, minima))
        return concatenate(parts)

    def _cross_validate(self, target: int, lambda_max: float) -> tuple[Tuning, Solution]:
        """Choose a target's λ. Also return its solution there, on all rows at γ = 0."""
        problem = self.problem
        paths = self._paths("along_lambda", self._cv_design, 1 + len(problem.fold_sizes), GRID_POINTS)
        fits = paths.batch.fits
        lambdas = lambda_grid(lambda_max, len(problem.X), problem.n_predictors(target))
        for s in range(len(fits)):
            paths.schedule(s, target, lambdas, views=s, leader=_ALL_ROWS)

        # Walk as far as patience demands. Each new minimum of the error demands more.
        rss_to_mse = self._cv_design.norms[target] ** 2 / problem.fold_sizes
        reached = 0
        needed = points_needed(np.zeros(1), problem.patience)  # if the first point stays the best
        while reached < min(needed, fits["grid_length"][_ALL_ROWS]):
            fits["stop"] = min(needed, GRID_POINTS)
            paths.walk()
            reached = min(needed, fits["grid_length"][_ALL_ROWS])
            fold_mse = paths.batch.held_out_rss[_FOLDS, :reached] * rss_to_mse[:, None]
            error, se = cv_curve(fold_mse, problem.fold_sizes)
            needed = points_needed(error, problem.patience)
            fits["wanted"][_ALL_ROWS] = choose(error[:needed], se[:needed], problem.rule)

        # The fit to all rows goes only as far as it must, so it may not have reached the chosen λ yet.
        fits["stop"] = fits["wanted"][_ALL_ROWS] + 1
        paths.walk()

        null_rss = self._cv_design.held_out_squares[: len(fits), target]
        tuning = tune(problem, lambdas, fold_mse, null_rss[_FOLDS] * rss_to_mse, paths.batch.kkt[:, :reached])
        return tuning, paths.solution(_ALL_ROWS, tuning.index)

    def _paths(self, stage: str, design: ScaledDesign, n_fits: int, n_steps: int) -> LassoPaths:
        """Room for at least so many fits, all finished. It is large, so a thread keeps it for each stage."""
        paths = getattr(self._per_thread, stage, None)
        if paths is None or len(paths.batch.fits) < n_fits:
            paths = LassoPaths(design, n_fits, n_steps)
            setattr(self._per_thread, stage, paths)
        return paths


def _cv_bases_and_views(problem: Problem, order: Ints) -> tuple[list[Floats], list[View]]:
    """What the fit to all rows and each fold regress out, and their views, with the rows in this order."""
    n, n_anchors = problem.basis.shape
    rank = n - n_anchors
    bases = [problem.cv_basis[order]]
    views = [View(basis=0, weight=1.0, rank=rank)]
    first_row = 0
    for fold, size in enumerate(problem.fold_sizes.tolist()):
        regression = fold_regression(problem, fold)
        n_training, n_directions = regression.basis.shape
        basis = np.empty((n, n_directions))
        basis[problem.fold != fold] = regression.basis
        basis[problem.fold == fold] = regression.continuation
        bases.append(basis[order])
        held_out = slice(first_row, first_row + size)
        views.append(
            View(basis=fold + 1, weight=1.0, rank=min(rank, n_training - n_directions), held_out=held_out)
        )
        first_row += size
    return bases, views


def _gamma_views(problem: Problem) -> list[View]:
    """All rows at each γ. Only γ = 0 takes the anchors' dimensions away; the others lose just the mean's."""
    n, n_anchors = problem.basis.shape
    views = []
    for gamma in problem.gammas:
        rank = n - n_anchors if gamma == 0 else n - 1
        views.append(View(basis=0, weight=1 - gamma, rank=rank))
    return views
