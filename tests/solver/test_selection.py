import numpy as np
import pytest

from anchorrep.solver.lasso import lasso_path
from anchorrep.solver.selection import choose, cv_curve, grid_goes_on, grid_length, lambda_grid, points_needed


@pytest.mark.parametrize(("n_predictors", "last"), [(51, 0.02), (50, 0.0002)])
def test_the_grid_goes_lower_when_there_are_as_many_samples_as_predictors(n_predictors, last):
    grid = lambda_grid(2.0, 50, n_predictors)
    assert (len(grid), grid[0], grid[-1]) == (100, 2.0, pytest.approx(last))


@pytest.mark.parametrize(
    ("r2", "length"),
    [
        ([0, 0.9995, 0.9996, 0.9997, 0.9998, 0.9999], 5),
        ([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.500001, 0.6], 7),
        ([0, 0.1, 0.1, 0.3, 0.4, 0.5], 6),
    ],
)
def test_where_the_grid_ends(r2, length):
    assert grid_length(np.array(r2)) == length


@pytest.mark.parametrize(("n", "p", "noise"), [(200, 10, 1.0), (60, 40, 0.01), (40, 200, 1.0)])
def test_a_grid_that_is_foreseen_to_go_on_does(n, p, noise):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, p))
    y = X[:, :5].sum(axis=1) + noise * rng.normal(size=n)
    lambdas = np.abs(X.T @ y).max() * np.geomspace(1, 1e-4, 100)
    coef, _ = lasso_path(X, y, lambdas / n)
    r2 = 1 - ((y - coef @ X.T) ** 2).sum(axis=1) / (y @ y)
    sizes = np.abs(coef).sum(axis=1) / (y @ y)
    foreseen = [
        last
        for point in range(100)
        for last in range(point + 1, 100)
        if grid_goes_on(r2[point], sizes[point], lambdas[point], lambdas[last - 1], lambdas[last])
    ]
    true_last = grid_length(r2) - 1
    assert true_last < 99
    assert true_last - 10 < max(foreseen) < true_last


def test_folds_count_by_their_size():
    error, se = cv_curve(np.array([[1.0], [5.0]]), np.array([3, 1]))
    assert (error[0], se[0]) == (2.0, pytest.approx(3**0.5))


def test_patience_and_the_two_rules():
    error = np.array([5.0, 3.4, 3.0, 3.1, 3.2, 1.0])
    assert [points_needed(error, patience) for patience in (0, 2, 3)] == [100, 5, 9]
    assert [choose(error[:5], np.full(5, 0.5), rule) for rule in ("min", "1se")] == [2, 1]
