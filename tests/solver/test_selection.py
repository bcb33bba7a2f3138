import numpy as np
import pytest

from anchorrep.solver.selection import choose, cv_curve, grid_length, lambda_grid, points_needed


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


def test_folds_count_by_their_size():
    error, se = cv_curve(np.array([[1.0], [5.0]]), np.array([3, 1]))
    assert (error[0], se[0]) == (2.0, pytest.approx(3**0.5))


def test_patience_and_the_two_rules():
    error = np.array([5.0, 3.4, 3.0, 3.1, 3.2, 1.0])
    assert [points_needed(error, patience) for patience in (0, 2, 3)] == [100, 5, 9]
    assert [choose(error[:5], np.full(5, 0.5), rule) for rule in ("min", "1se")] == [2, 1]
