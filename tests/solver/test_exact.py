"""Minima over whole ranges of γ, held to the KKT conditions and to fine grids."""

import pathlib
from dataclasses import fields, replace

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import lasso_path

from anchorrep.projection import anchor_basis, transform
from anchorrep.rank.lists import over_gammas
from anchorrep.solver.design import View, build_design
from anchorrep.solver.exact import search
from anchorrep.solver.exact.outsiders import sweep_stations, violators
from anchorrep.solver.exact.state import Effort, Outline, Path, Target, describe_genes
from anchorrep.solver.kernels import compile as compiling
from anchorrep.solver.plain import PlainSolver
from anchorrep.solver.problem import Problem
from anchorrep.solver.run import fit_targets
from anchorrep.study.fits import Fits, Status

GRID = np.linspace(0, 1, 5) ** 2  # few points, so that much happens between them


def exact(problem):
    return replace(problem, exact_ranges=((0, problem.gammas[-1]),))


def whole_path(fits, p, t):
    """A target's values of γ, with those of its minima, and its coefficients: genes × γ."""
    gammas, selected = list(fits.paths())[t]
    coef = np.zeros((p, len(gammas)))
    coef[fits.gene[fits.offsets[t] : fits.offsets[t + 1]]] = selected
    return gammas, coef


def scores(coef):
    return np.abs(over_gammas(coef.T, "min"))


def coordinate_descent(problem, target, lam, gammas):
    """Genes × γ by scikit-learn, each from the solution before."""
    others = np.arange(problem.X.shape[1]) != target
    coef = np.zeros((len(others), len(gammas)))
    start = None
    for g, gamma in enumerate(gammas):
        Z = transform(problem.X, problem.basis, gamma)
        scale = Z[:, others].std(axis=0)
        X = np.asfortranarray(Z[:, others] / scale)
        _, path, _ = lasso_path(
            X,
            Z[:, target].copy(),
            alphas=[lam],
            coef_init=start,
            tol=1e-10,
            max_iter=10**5,
            precompute=False,
            check_input=False,
        )
        start = path[:, 0].copy()
        coef[others, g] = start / scale
    return coef


@pytest.fixture(scope="module")
def tumours(shared):
    """The 300 glioblastoma genes that vary most, with five principal components as anchors."""
    table = pd.read_csv(shared / "data/tumours/GBM.tsv.gz", sep="\t", index_col=0)
    X = table.loc[table.var(axis=1).nlargest(300).index].to_numpy().T
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    components = np.linalg.svd(X, full_matrices=False)[0][:, :5]
    return Problem(X, anchor_basis(components), np.arange(len(X)) % 5, np.ones(300, bool), GRID)


def test_real_scores_are_those_of_a_fine_grid_of_another_solver(tumours):
    targets = [0, 61]
    fits = fit_targets(exact(tumours), targets)
    for t, target in enumerate(targets):
        gammas, coef = whole_path(fits, 300, t)
        # No grid hits a kink, so the other solver also gets the values of γ at which we found the minima.
        fine = np.union1d(np.linspace(0, 1, 201) ** 2, gammas)
        theirs = coordinate_descent(tumours, target, fits.chosen(fits.lambdas)[t], fine)
        np.testing.assert_allclose(coef, theirs[:, np.searchsorted(fine, gammas)], atol=1e-5)
        np.testing.assert_allclose(scores(coef), scores(theirs), atol=1e-5)

    # The last target has a gene that is selected at all the points, but leaves and returns between two.
    leaves = scores(theirs) < 1e-7
    assert scores(theirs[:, np.isin(fine, GRID)])[leaves].max() > 1e-3
    assert not scores(coef)[leaves].any()


def test_the_scores_do_not_depend_on_the_points(tumours):
    many = fit_targets(exact(tumours), range(6))
    two = fit_targets(exact(replace(tumours, gammas=np.array([0, 1.0]))), range(6))
    for t in range(6):
        np.testing.assert_allclose(
            scores(whole_path(two, 300, t)[1]), scores(whole_path(many, 300, t)[1]), atol=2e-5
        )


def test_the_scores_do_not_depend_on_which_genes_are_expected_to_move(tumours, monkeypatch):
    found = []
    for near in (0.0, 100.0):
        monkeypatch.setattr(search, "EFFORT", Effort(near_joining=near, near_leaving=near))
        fits = fit_targets(exact(tumours), range(6))
        found.append([scores(whole_path(fits, 300, t)[1]) for t in range(6)])
    np.testing.assert_allclose(*found, atol=1e-5)


def coexpressed(arrays, **size):
    """Genes that share many causes, so that each target selects many."""
    X, anchors = arrays.data(1, **size)
    rng = np.random.default_rng(0)
    causes = rng.normal(size=(len(X), 12))
    anchors += causes[:, : anchors.shape[1]]
    return X + causes @ rng.normal(size=(12, X.shape[1])), anchors


def with_twins(X, anchors):
    X[:, 10] = X[:, 1]
    X[:, 11] = -3 * X[:, 2]


def with_flat_genes(X, anchors):
    X[:, 10] = 7.0
    X[:, 11] = anchors @ np.arange(anchors.shape[1])
    X[:, 0] += X[:, 11]


@pytest.mark.parametrize(
    ("spoil", "settings"),
    [
        (None, {}),
        (None, {"standardize": False}),
        (None, {"gammas": np.array([0, 1, 100.0])}),
        (None, {"cv_anchors": "global", "folds": 25, "patience": 0}),  # selects as many genes as it can
        (None, {"predictors": np.arange(80) % 3 > 0}),
        (with_twins, {}),
        (with_flat_genes, {}),
    ],
)
def test_minima_are_solutions_and_no_finer_grid_goes_below_them(arrays, spoil, settings):
    X, anchors = coexpressed(arrays)
    if spoil:
        spoil(X, anchors)
    problem = arrays.problem(X, anchors, **settings)
    targets = range(4)
    fits = fit_targets(exact(problem), targets)
    finer = fit_targets(replace(problem, gammas=problem.gammas[-1] * np.linspace(0, 1, 400) ** 3), targets)
    assert (fits.status == Status.OK).all()
    assert fits.n_minima.sum() > 0
    for t, lam in enumerate(fits.chosen(fits.lambdas)):
        gammas, coef = whole_path(fits, 80, t)
        assert (scores(coef) <= scores(arrays.dense(finer, 80, t)) + 1e-5).all()
        usable = problem.predictors & (np.arange(80) != t) & (X.std(axis=0) > 0)
        for g in np.flatnonzero(~np.isin(gammas, problem.gammas)):
            Z = transform(X, problem.basis, gammas[g])
            assert arrays.violation(Z[:, usable], Z[:, t], coef[usable, g], lam, problem.standardize) < 1e-4


def violators_in_first_interval(design, genes, target, stations, outline):
    return violators(genes, sweep_stations(design, genes, target, stations), 0, outline, len(genes.columns))


def compiled_violators(*arguments):
    sources = [*compiling._search_sources(), pathlib.Path(__file__)]
    return compiling._load_or_compile(violators_in_first_interval, arguments, sources, True)(*arguments)


@pytest.mark.parametrize("at_probes", [True, False])
@pytest.mark.parametrize("within_anchors", [True, False])
def test_no_outsider_escapes_the_bound_on_a_detour(tumours, within_anchors, at_probes):
    X = tumours.X.copy()
    explained = tumours.basis @ (tumours.basis.T @ X[:, 1])
    X[:, 1] = explained if within_anchors else X[:, 1] - explained
    X /= np.linalg.norm(X, axis=0)
    ends = np.array([0.8, 1.0])

    def gradients(gamma, coef):
        """Of genes 2 and up, over their penalties at λ = 1, when gene 1 predicts gene 0."""
        Z = transform(X, tumours.basis, gamma)
        return np.abs((Z[:, 0] - coef * Z[:, 1]) @ Z[:, 2:]) / (len(Z) * Z[:, 2:].std(axis=0))

    lam = 1.01 * max(gradients(gamma, 0).max() for gamma in ends)
    design = build_design(X, [tumours.basis], [View(0, 1.0, rank=100)], tumours.predictors, standardize=True)
    genes = describe_genes(replace(tumours, X=X), design, 0, ends)
    stations = Path(ends, np.array([1]), np.zeros((8, 8)))
    coef = np.zeros((8, 8))
    coef[0] = 3.0
    detour = Path(np.full(8, 0.9), np.array([1]), coef)
    if at_probes:
        outline = Outline(detour, detour, 0.0)
    else:
        straight = Path(np.linspace(*ends, 8), np.array([1]), np.zeros((8, 8)))
        length = 3.0 * np.linalg.norm(transform(X, tumours.basis, 0.9**2)[:, 1])
        outline = Outline(straight, detour, length)
    found = compiled_violators(design.arrays, genes, Target(0, lam), stations, outline)
    expected = 2 + np.flatnonzero(gradients(0.9, 3.0) > lam)
    assert 0 < len(expected) < 298
    assert sorted(found) == expected.tolist()


def test_each_range_has_its_own_minima(tumours):
    ranges = ((0, GRID[3]), (GRID[1], 1.0))
    together = fit_targets(replace(tumours, exact_ranges=ranges), [0])
    for low, high in ranges:
        alone = fit_targets(replace(tumours, exact_ranges=((low, high),)), [0])
        assert ((low < alone.minimum_gammas) & (alone.minimum_gammas < high)).all()
        found = []
        for fits in (alone, together):
            gammas, coef = whole_path(fits, 300, 0)
            found.append(scores(coef[:, (low <= gammas) & (gammas <= high)]))
        np.testing.assert_allclose(*found, atol=1e-5)


def test_the_fits_at_the_points_are_unchanged_and_no_bit_depends_on_threads(tumours, arrays):
    usual = fit_targets(tumours, range(4))
    fits = fit_targets(exact(tumours), range(4))
    for t in range(4):
        assert np.array_equal(arrays.dense(fits, 300, t), arrays.dense(usual, 300, t))
    threaded = fit_targets(exact(tumours), range(4), threads=2, batch_size=1)
    for field in fields(Fits):
        np.testing.assert_array_equal(getattr(threaded, field.name), getattr(fits, field.name))


def test_both_back_ends_find_the_same_minima(arrays, tmp_path):
    problem = exact(arrays.problem(*coexpressed(arrays, n=30, p=25, q=2), folds=3))
    target = fit_targets(problem, range(25)).n_minima.argmax()
    batched = fit_targets(problem, [target])
    solver = PlainSolver(problem)
    joblib.dump(solver, tmp_path / "solver")
    plain = joblib.load(tmp_path / "solver", mmap_mode="r").fit([target])  # as a worker process gets it
    assert batched.n_minima[0] > 0
    np.testing.assert_allclose(plain.minimum_gammas, batched.minimum_gammas, atol=1e-6)
    np.testing.assert_allclose(plain.minimum_coef, batched.minimum_coef, atol=1e-6)


def test_a_path_that_cannot_be_followed_gives_no_result(arrays, monkeypatch):
    monkeypatch.setattr(search, "EFFORT", Effort(most_tries=1))
    fits = fit_targets(exact(arrays.problem(*coexpressed(arrays))), [0])
    assert (fits.status.tolist(), len(fits.gene)) == ([Status.NOT_CONVERGED], 0)
