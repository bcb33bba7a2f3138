import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import anchorrep
from anchorrep import (
    AnchorBoosting,
    AnchorBoostingCV,
    AnchorLasso,
    AnchorLassoCV,
    AnchorRegression,
    AnchorRegressionCV,
    AnchorRidge,
    AnchorRidgeCV,
    anchor_path,
)

ESTIMATORS = [AnchorRegression, AnchorRegressionCV, AnchorLasso, AnchorLassoCV, AnchorRidge, AnchorRidgeCV]
FEW_TREES = AnchorBoosting(n_estimators=3, learning_rate=0.7)
BOOSTERS = [partial(clone, FEW_TREES), partial(AnchorBoostingCV, [1, 4], estimator=FEW_TREES, cv=2)]


@parametrize_with_checks([make() for make in ESTIMATORS + BOOSTERS])
def test_scikit_learns_checks(estimator, check, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # or one check skips itself
    check(estimator)


@pytest.mark.parametrize("make", ESTIMATORS + BOOSTERS)
def test_feature_names_and_pickling(draw_levels, make):
    X, y, site = draw_levels()
    table = pd.DataFrame(X, columns=["a", "b", "c"])
    model = make().fit(table, pd.Series(y), anchors=pd.Series(site))
    restored = pickle.loads(pickle.dumps(model))
    assert list(restored.feature_names_in_) == ["a", "b", "c"]
    assert_allclose(restored.predict(table), make().fit(X, y, anchors=site).predict(X))
    with pytest.raises(ValueError, match="feature names should match"):
        restored.predict(table[["c", "b", "a"]])


@pytest.mark.parametrize("make", ESTIMATORS)
@pytest.mark.parametrize("request_them", [False, True])
def test_anchors_pass_through_a_pipeline(draw_levels, make, request_them):
    X, y, site = draw_levels()
    with sklearn.config_context(enable_metadata_routing=True):
        model = make().set_fit_request(anchors=True) if request_them else make()
        make_pipeline(StandardScaler(), model).fit(X, y, anchors=site)
    assert model.anchor_rank_ == 14
    assert_allclose(model.coef_, make().fit(StandardScaler().fit_transform(X), y, anchors=site).coef_)


def test_a_grid_search_splits_the_anchors_with_the_rows(draw_levels):
    X, y, site = draw_levels()
    anchors = pd.DataFrame({"site": site, "age": np.cos(np.arange(len(y)))})
    with sklearn.config_context(enable_metadata_routing=True):
        search = GridSearchCV(make_pipeline(AnchorRegression()), {"anchorregression__gamma": [0, 5]}, cv=3)
        search.fit(X, y, anchors=anchors)
    train, test = next(KFold(3).split(X))
    fits = [AnchorRegression(gamma).fit(X[train], y[train], anchors.iloc[train]) for gamma in (0, 5)]
    assert_allclose(search.cv_results_["split0_test_score"], [fit.score(X[test], y[test]) for fit in fits])


def test_importing_loads_neither_snakemake_nor_matplotlib():
    code = (
        "import sys; from anchorrep import *;"
        "AnchorRegression().fit([[0], [1], [3]], [0, 1, 2], anchors=['a', 'a', 'b']);"
        "assert not {'snakemake', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    with pytest.raises(AttributeError):
        anchorrep.AnchorForest  # noqa: B018


def spoil(values, bad):
    spoilt = np.array(values, dtype=object)
    spoilt.flat[3] = bad
    return spoilt


@pytest.mark.parametrize(
    "fit", [*(make().fit for make in ESTIMATORS + BOOSTERS), lambda *data: anchor_path(*data, [1])]
)
def test_bad_data_are_named(draw_levels, fit):
    X, y, site = draw_levels()
    for data, message in [
        ((spoil(X, np.nan), y, site), "X contains NaN"),
        ((X, spoil(y, np.nan).astype(float), site), "y contains NaN"),
        ((X, spoil(y, None), site), "contains NaN"),
        ((X, y, spoil(y, np.nan)), "anchors contains NaN or a missing value, in row 3"),
        ((X, y, {"age": y, "site": spoil(site, None)}), r"anchors \(column 'site'\) contains NaN"),
        ((X, y, spoil(y, np.inf)), "anchors contains infinity"),
        ((X, y[1:], site), "inconsistent numbers of samples"),
        ((X, y, site[1:]), "Mismatched lengths: anchors has"),
        ((X, y, "site"), "not a column's name"),
        ((X, y, y.astype(str)), "each row is its own level"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit(*data)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (AnchorRegression(-1), "gamma must be non-negative"),
        (AnchorRegression(np.nan), "gamma must be a number"),
        (AnchorRegression(equal_weights="yes"), "equal_weights must be False or True"),
        (AnchorLasso(-0.1), "gamma must be non-negative"),
        (AnchorLasso(np.inf), "gamma must be finite"),
        (AnchorLasso(alpha=-1), "alpha must be non-negative"),
        (AnchorLassoCV(-1), "gamma must be non-negative"),
        (AnchorLassoCV(alphas=[0, 1]), "alphas must be positive"),
        (AnchorLassoCV(rule="best"), "rule must be 'min' or '1se'"),
        (AnchorRidge(np.inf), "gamma must be finite"),
        (AnchorRidge(alpha=-1), "alpha must be non-negative"),
        (AnchorRidge(standardize="yes"), "standardize must be False or True"),
        (AnchorRidgeCV(-1), "gamma must be non-negative"),
        (AnchorRidgeCV(alphas=[0, 1]), "alphas must be positive"),
        (AnchorRidgeCV(rule="best"), "rule must be 'min' or '1se'"),
        (AnchorRegressionCV([1, -1]), "gammas must be non-negative"),
        (AnchorRegressionCV([]), "gammas must be a list"),
        (AnchorRegressionCV(cv=[]), "at least two splits"),
        (AnchorRegressionCV(quantile=90), "quantile must be at most 1"),
        (AnchorBoosting(-1), "gamma must be non-negative"),
        (AnchorBoosting(np.inf), "gamma must be finite"),
        (AnchorBoosting(n_estimators=0), "n_estimators must be a whole number"),
        (AnchorBoosting(learning_rate=0), "learning_rate must be positive"),
        (AnchorBoosting(learning_rate=2), "learning_rate must be at most 1"),
        (AnchorBoosting(max_depth=0), "'max_depth' parameter"),
        (AnchorBoostingCV([1, np.inf]), "gammas must be finite"),
        (AnchorBoostingCV(estimator=AnchorLasso()), "estimator must be an AnchorBoosting"),
    ],
)
def test_bad_settings_are_named(draw_levels, model, message):
    with pytest.raises(ValueError, match=message):
        model.fit(*draw_levels())
