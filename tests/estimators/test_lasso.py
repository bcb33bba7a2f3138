import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ivmodels.models.anchor_regression import AnchorRegression as PeerRegression
from numpy.testing import assert_allclose
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LassoCV
from sklearn.model_selection import LeaveOneGroupOut, PredefinedSplit

from anchorrep import AnchorLasso, AnchorLassoCV, AnchorRegression, anchor_path
from anchorrep.projection import anchor_basis
from anchorrep.solver.problem import Problem
from anchorrep.solver.run import fit_targets

TIGHT = {"tol": 1e-13, "max_iter": 10**6}


@given(st.integers(0, 10**6), st.sampled_from([0, 0.2, 1, 9]), st.sampled_from([6, 90]), st.booleans())
def test_it_is_the_lasso_on_transformed_data(draw, by_definition, seed, gamma, p, standardize):
    X, y, A = draw(seed, n=50, p=p)
    Z, response = by_definition(X, y, A, gamma)
    scale = Z.std(axis=0) if standardize else 1
    expected = Lasso(0.15, **TIGHT).fit(Z / scale, response).coef_ / scale
    model = AnchorLasso(gamma, 0.15, standardize=standardize).fit(X, y, anchors=A)
    assert_allclose(model.coef_, expected, atol=1e-6)
    assert model.predict(X).mean() == pytest.approx(y.mean())


def test_it_agrees_with_ivmodels(draw):
    X, y, A = draw(p=10)
    theirs = PeerRegression(gamma=3, alpha=0.3 / 3, l1_ratio=1)  # it divides the loss by γ
    theirs.gradient_tol = 1e-9
    assert_allclose(AnchorLasso(3, 0.3).fit(X, y, anchors=A).coef_, theirs.fit(X, y, Z=A).coef_, atol=1e-6)


def test_equal_weights_are_the_same_as_balancing_the_levels():
    rng = np.random.default_rng(0)
    site = np.repeat(["a", "b", "c"], [30, 15, 10])
    X = rng.normal(size=(55, 8)) + (site == "c")[:, None]
    y = X[:, 0] + X[:, 1] + 2 * (site == "b") + rng.normal(size=55)
    balanced = np.repeat(np.arange(55), np.repeat([1, 2, 3], [30, 15, 10]))
    expected = AnchorLasso(3, 0.1, standardize=True).fit(X[balanced], y[balanced], anchors=site[balanced])
    model = AnchorLasso(3, 0.1, standardize=True, equal_weights=True).fit(X, y, anchors=site)
    assert_allclose(model.predict(X), expected.predict(X))


def test_the_path_has_a_row_for_each_gamma_as_given(draw):
    X, y, A = draw()
    gammas = [2, 0, 0.5, 2]
    assert_allclose(
        anchor_path(X, y, A, gammas, 0.1), [AnchorLasso(g, 0.1).fit(X, y, A).coef_ for g in gammas]
    )
    assert_allclose(anchor_path(X, y, A, gammas), [AnchorRegression(g).fit(X, y, A).coef_ for g in gammas])
    assert_allclose(AnchorLasso(np.inf, 0).fit(X, y, A).coef_, AnchorRegression(np.inf).fit(X, y, A).coef_)


@pytest.mark.parametrize("standardize", [False, True])
def test_copies_constants_and_anchors_among_the_features_get_nothing(draw, standardize):
    X, y, A = draw()
    padded = np.column_stack([X, X[:, 0], np.full(len(y), 0.1), A[:, 0]])
    model = AnchorLasso(0, 0.05, standardize=standardize)
    assert_allclose([*model.fit(X, y, A).coef_, 0, 0, 0], model.fit(padded, y, A).coef_)


def test_a_fit_that_fails_its_check_warns(draw, monkeypatch):
    monkeypatch.setattr("anchorrep.solver.lasso.lasso_path", lambda *_: (np.zeros((1, 4)), np.array([0.5])))
    with pytest.warns(ConvergenceWarning, match="KKT violation is 0.5"):
        AnchorLasso(2, 0.01).fit(*draw())


def test_cv_at_one_is_scikit_learns(draw):
    X, y, A = draw(p=20)
    model = AnchorLassoCV(1).fit(X, y, anchors=A)
    expected = LassoCV(alphas=model.alphas_, **TIGHT).fit(X, y)
    assert_allclose(model.cv_error_, expected.mse_path_.mean(axis=1), rtol=1e-7)
    assert model.alpha_ == expected.alpha_
    assert_allclose(model.predict(X), expected.predict(X), atol=1e-6)


@pytest.mark.parametrize("rule", ["min", "1se"])
def test_cv_at_zero_is_the_pipelines(draw, rule):
    X, y, A = draw(n=63, p=100, q=8)
    fold = np.arange(63) % 5
    problem = Problem(
        np.column_stack([X, y]), anchor_basis(A), fold, np.ones(101, bool), np.zeros(1), rule=rule, patience=0
    )
    fits = fit_targets(problem, [100])
    model = AnchorLassoCV(0, cv=PredefinedSplit(fold), rule=rule, standardize=True).fit(X, y, anchors=A)
    reached = ~np.isnan(fits.cv_error[0])
    assert_allclose(model.cv_error_[reached], fits.cv_error[0, reached], rtol=1e-6)
    assert model.alpha_ == pytest.approx(fits.chosen(fits.lambdas)[0])
    assert_allclose(model.coef_[fits.gene], fits.coef[:, 0], rtol=1e-5)


def test_cv_above_one_uses_the_held_out_rows_own_anchors(draw, by_definition):
    X, y, A = draw()
    errors = []
    for test in np.arange(120).reshape(3, 40):
        train = np.setdiff1d(np.arange(120), test)
        r = y[test] - AnchorLasso(5, 0.2).fit(X[train], y[train], A[train]).predict(X[test])
        errors.append(np.mean(by_definition(X[test], r, A[test], 5)[1] ** 2) + 5 * r.mean() ** 2)
    assert_allclose(AnchorLassoCV(5, alphas=[0.2], cv=3).fit(X, y, anchors=A).cv_error_, np.mean(errors))


@pytest.mark.parametrize("gamma", [0, 0.5, 4])
def test_cv_treats_labels_as_their_dummy_matrix(draw_levels, gamma):
    X, y, site = draw_levels(p=8)
    model = AnchorLassoCV(gamma, alphas=[0.02, 0.3], cv=PredefinedSplit(np.arange(len(y)) % 3))
    expected = model.fit(X, y, anchors=pd.get_dummies(site).to_numpy(float)).cv_error_
    assert_allclose(model.fit(X, y, anchors=site).cv_error_, expected)


@pytest.mark.parametrize("gamma", [0, 0.05, 4])
def test_cv_finds_nothing_in_noise_when_folds_are_smaller_than_the_anchors(gamma):
    rng = np.random.default_rng(0)
    X, y, A = rng.normal(size=(80, 800)), rng.normal(size=80), rng.normal(size=(80, 25))
    model = AnchorLassoCV(gamma, cv=10, rule="1se").fit(X, y, anchors=A)
    assert 1 - model.cv_error_.min() / model.cv_error_[0] < 0.15
    assert np.count_nonzero(model.coef_) <= 3


def test_removing_the_anchors_before_splitting_would_leak(by_definition):
    rng = np.random.default_rng(0)
    X, y, A = rng.normal(size=(80, 800)), rng.normal(size=80), rng.normal(size=(80, 25))
    model = AnchorLassoCV(cv=10).fit(*by_definition(X, y, A, 0))
    assert 1 - model.cv_error_.min() / model.cv_error_[0] > 0.5


@pytest.mark.parametrize("gamma", [0, 0.3])
def test_cv_scores_a_level_it_has_not_seen_by_that_levels_own_mean(draw_levels, gamma):
    X, y, site = draw_levels()
    losses = []
    for level in set(site):
        test = site == level
        r = y[test] - AnchorLasso(gamma, 0.1).fit(X[~test], y[~test], site[~test]).predict(X[test])
        losses.append(len(r) * (r.var() + gamma * r.mean() ** 2))
    model = AnchorLassoCV(gamma, alphas=[0.1], cv=LeaveOneGroupOut()).fit(X, y, anchors=site)
    assert_allclose(model.cv_error_, sum(losses) / len(y))


@pytest.mark.parametrize("more_anchors", [False, True])
def test_cv_at_zero_finds_an_effect_within_levels_when_the_rows_are_sorted_by_level(more_anchors):
    rng = np.random.default_rng(0)
    codes = np.repeat(np.arange(21), 30)  # so that folds hold levels both seen and unseen
    shift, X = 3 * rng.normal(size=21)[codes], rng.normal(size=(630, 10))
    X[:, 0] += shift
    y = X[:, 0] - 1.5 * shift + 0.5 * rng.normal(size=630)
    anchors = {"site": codes.astype(str)}
    if more_anchors:
        anchors |= {"male": rng.random(630) < 0.5, "age": rng.normal(size=630)}
    model = AnchorLassoCV(0).fit(X, y, anchors=anchors)
    assert model.coef_[0] == pytest.approx(1, abs=0.1)
    assert model.cv_error_.min() == pytest.approx(0.25, abs=0.05)


def test_the_grid_goes_on_when_a_feature_in_large_units_has_given_all_it_can():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(600, 5))
    y = X[:, 0] + X[:, 1] + 0.5 * rng.normal(size=600)
    X[:, 0] *= 500
    assert AnchorLassoCV(1).fit(X, y).coef_[1] == pytest.approx(1, abs=0.15)


def test_a_constant_response_has_no_model(draw):
    X, y, A = draw()
    model = AnchorLassoCV().fit(X, np.full(len(y), 0.1), anchors=A)
    assert not model.coef_.any()
    assert model.intercept_ == pytest.approx(0.1)
