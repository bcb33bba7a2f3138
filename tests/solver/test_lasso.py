import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorrep.solver.design import View, build_design
from anchorrep.solver.lasso import lasso_path
from anchorrep.solver.paths import LassoPaths
from anchorrep.solver.selection import lambda_grid

DESIGNS = {
    "independent": lambda rng, n, p: rng.normal(size=(n, p)),
    "correlated": lambda rng, n, p: rng.normal(size=(n, 1)) + 0.05 * rng.normal(size=(n, p)),
    "low rank": lambda rng, n, p: rng.normal(size=(n, 4)) @ rng.normal(size=(4, p)),
    "tied": lambda rng, n, p: rng.choice([-1.0, 1.0], size=(n, p)),
    "heavy tails": lambda rng, n, p: rng.lognormal(sigma=3, size=(n, p)),
    "near copies": lambda rng, n, p: (
        rng.normal(size=(n, 9))[:, np.arange(p) % 9] + 1e-7 * rng.normal(size=(n, p))
    ),
}


@pytest.mark.parametrize("kind", DESIGNS)
@given(seed=st.integers(0, 2**32 - 1), n=st.integers(2, 60), p=st.integers(1, 200), standardize=st.booleans())
def test_every_solution_meets_the_kkt_conditions(arrays, kind, seed, n, p, standardize):
    rng = np.random.default_rng(seed)
    X = DESIGNS[kind](rng, n, p)
    y = X[:, :3].sum(axis=1) + rng.normal(size=n)
    scale = np.sqrt((X**2).mean(axis=0)) if standardize else 1.0
    lambdas = np.abs(X.T @ y / scale).max() / n * np.logspace(0.2, -4, 12)
    coef, kkt = lasso_path(X, y, lambdas, standardize)
    assert not coef[0].any()
    assert kkt.max() <= 1e-6
    assert (
        max(arrays.violation(X, y, b, lam, standardize) for b, lam in zip(coef, lambdas, strict=True)) <= 2e-6
    )


@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_units_do_not_matter(arrays, unit):
    X, _ = arrays.data(0)
    lambdas = np.array([1.0, 0.1])
    expected, _ = lasso_path(X[:, 1:], X[:, 0], lambdas)
    np.testing.assert_allclose(
        lasso_path(X[:, 1:] * unit, X[:, 0], lambdas * unit)[0] * unit, expected, atol=1e-9
    )


def test_a_response_of_zeros_selects_nothing():
    coef, kkt = lasso_path(np.eye(3), np.zeros(3), [0.1])
    assert not coef.any()
    assert kkt.tolist() == [0]


@pytest.mark.parametrize("standardize", [True, False])
def test_steps_that_are_verified_by_the_bound_alone_hold_for_all_columns(arrays, standardize):
    X, _ = arrays.data(3, n=100, p=3000)
    X -= X.mean(axis=0)
    design = build_design(X, [np.empty((100, 0))], [View(0, 0.0, 99)], np.ones(3000, bool), standardize)
    grids = [lambda_grid(top, 100, 2999) for top in design.lambda_max(0, range(8))]
    paths = LassoPaths(design, n_fits=8, n_steps=100)
    for target, grid in enumerate(grids):
        paths.schedule(target, target, grid, views=0)
    paths.walk()
    assert paths.batch.fits["n_sweeps"].max() < 50  # so most steps had none
    for target, grid in enumerate(grids):
        others = np.delete(X, target, axis=1)
        for step, lam in enumerate(grid):
            coef = np.zeros(3000)
            solution = paths.solution(target, step)
            coef[solution.columns] = solution.coef
            assert arrays.violation(others, X[:, target], np.delete(coef, target), lam, standardize) < 2e-8
