"""Both back ends against frozen results of R glmnet; glmnet/make.R remakes them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from anchorrep.solver.run import fit_targets

GAMMAS = [0, 0.25, 1, 16]


def frozen(name):
    return pd.read_csv(Path(__file__).parent / "glmnet" / f"{name}.tsv.gz", sep="\t")


@pytest.mark.parametrize("backend", ["batched", "sklearn"])
@pytest.mark.parametrize(("anchors", "rule"), [("global", "1se"), ("per_fold", "min")])
@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("shape", ["wide", "tall"])
def test_grid_cv_curve_and_coefficients_equal_glmnets(arrays, shape, standardize, anchors, rule, backend):
    data = frozen(f"{shape}.data")
    X = data.filter(like="gene").to_numpy()
    problem = arrays.problem(
        X,
        data.filter(like="anchor").to_numpy(),
        fold=data.fold.to_numpy(),
        gammas=np.array(GAMMAS),
        standardize=standardize,
        cv_anchors=anchors,
        rule=rule,
        patience=0,
    )
    fits = fit_targets(problem, [0, 1], backend=backend)
    for target in (0, 1):
        case = f"target == {target} and standardize == {standardize} and anchors == '{anchors}'"
        curve = frozen(f"{shape}.curves").query(case)
        reached = ~np.isnan(fits.lambdas[target])
        np.testing.assert_allclose(fits.lambdas[target, reached], curve["lambda"], rtol=1e-7)
        np.testing.assert_allclose(fits.cv_error[target, reached], curve.error, rtol=1e-5)
        np.testing.assert_allclose(fits.cv_se[target, reached], curve.se, rtol=1e-5)
        assert fits.lambda_index[target] == curve.chosen.argmax()
        expected = np.zeros((X.shape[1], len(GAMMAS)))
        rows = frozen(f"{shape}.coefficients").query(case)
        expected[rows.gene, np.searchsorted(GAMMAS, rows.gamma)] = rows.coef
        np.testing.assert_allclose(arrays.dense(fits, X.shape[1], target), expected, atol=1e-6)
