"""The screen's bound on the error of products in 16-bit integers."""

import numpy as np
import pytest

from anchorrep.solver.design import View, build_design
from anchorrep.solver.kernels.rounding import LENGTH
from anchorrep.solver.paths import LassoPaths


@pytest.mark.parametrize("n", [7, 500])
def test_the_bound_covers_the_worst_column_for_every_residual_of_a_fit(n):
    X = np.random.default_rng(0).normal(size=(n, 30))
    design = build_design(X, [np.empty((n, 0))], [View(0, 0.0, n)], np.ones(30, bool), standardize=True)
    columns = design.arrays.columns[:30, :n]
    column_errors = np.linalg.norm(design.arrays.rounded[:30, :n] / LENGTH - columns, axis=1)
    paths = LassoPaths(design, 1, 10)
    paths.schedule(0, 0, design.lambda_max(0, [0]) * 0.8 ** np.arange(10), 0)
    fit = paths.batch.fits[0]
    worst = 0.0
    for stop in range(1, 11):
        fit["stop"] = stop
        paths.walk()
        residual = paths.batch.residual[0, :n] / fit["residual_norm"]
        residual_error = np.linalg.norm(paths.batch.rounded[0, :n] / LENGTH - residual)
        worst = max(worst, column_errors.max() + residual_error)
        assert worst <= fit["rounding_error"] < 1.5 * worst
