import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ivmodels.models.anchor_regression import AnchorRegression as PeerRegression
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from sklearn.linear_model import LinearRegression

from anchorrep import AnchorRegression, anchor_path, gamma_from_quantile

seeds = st.integers(0, 10**6)
GAMMAS = [0, 0.3, 1, 7, np.inf]


def coef(gamma, X, y, A, **options):
    return AnchorRegression(gamma, **options).fit(X, y, anchors=A).coef_


@pytest.mark.parametrize("gamma", [0.01, 0.5, 1, 2, 100])
@pytest.mark.parametrize("q", [2, 7])
def test_it_agrees_with_ivmodels(draw, gamma, q):
    X, y, A = draw(q=q)
    ours = AnchorRegression(gamma).fit(X, y, anchors=A)
    theirs = PeerRegression(gamma=gamma).fit(X, y, Z=A)
    assert_allclose(ours.coef_, theirs.coef_, rtol=1e-7)
    assert_allclose(ours.predict(X), theirs.predict(X), rtol=1e-7)


@given(seeds)
def test_zero_adjusts_for_the_anchors(draw, seed):
    X, y, A = draw(seed)
    assert_allclose(coef(0, X, y, A), LinearRegression().fit(np.column_stack([X, A]), y).coef_[:4])


@given(seeds, st.sampled_from([4, 60]))
def test_one_is_least_squares_even_with_more_features_than_rows(draw, seed, p):
    X, y, A = draw(seed, n=30, p=p)
    expected = np.linalg.lstsq(X - X.mean(axis=0), y - y.mean(), rcond=1e-10)[0]
    assert_allclose(coef(1, X, y, A), expected, atol=1e-9)


@given(seeds, st.integers(4, 8))
def test_infinity_is_two_stage_least_squares(draw, seed, q):
    X, y, A = draw(seed, q=q)
    first_stage = LinearRegression().fit(A, X).predict(A)
    assert_allclose(coef(np.inf, X, y, A), LinearRegression().fit(first_stage, y).coef_, rtol=1e-7)


@given(seeds, st.integers(1, 3))
def test_under_identified_infinity_is_the_best_invariant_fit(draw, seed, q):
    X, y, A = draw(seed, q=q)
    Xc, yc, Ac = X - X.mean(axis=0), y - y.mean(), A - A.mean(axis=0)
    invariant, free = np.linalg.lstsq(Ac.T @ Xc, Ac.T @ yc)[0], null_space(Ac.T @ Xc)
    expected = invariant + free @ np.linalg.lstsq(Xc @ free, yc - Xc @ invariant)[0]
    assert_allclose(anchor_path(X, y, A, [np.inf, 1e300, 1e14]), [expected] * 3, atol=1e-8)


@given(seeds, st.floats(0, 50))
def test_mixed_anchors_are_their_dummy_matrix(draw_levels, by_definition, seed, gamma):
    X, y, site = draw_levels(seed)
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"site": site, "age": rng.normal(size=len(y))})
    table["batch"] = pd.Categorical(rng.integers(4, size=len(y)), categories=range(6))
    expected = np.linalg.lstsq(*by_definition(X, y, pd.get_dummies(table).to_numpy(float), gamma))[0]
    assert_allclose(coef(gamma, X, y, table), expected, atol=1e-9)


def test_any_container_of_anchors_will_do(draw_levels):
    X, y, site = draw_levels()
    codes, age = pd.factorize(site)[0], np.cos(np.arange(len(y)))
    dates = np.datetime64("2011-01-01") + codes
    for anchors in (
        list(site),
        site[:, None],
        site.astype(object),
        pd.Series(site),
        pd.Categorical(codes),
        dates,
    ):
        assert_allclose(coef(3, X, y, anchors), coef(3, X, y, np.eye(15)[codes]))
    table = pd.DataFrame({"site": site, "age": age})
    for anchors in (table.to_numpy(), table.to_numpy().tolist(), table.convert_dtypes(), dict(table)):
        assert_allclose(coef(3, X, y, anchors), coef(3, X, y, np.column_stack([np.eye(15)[codes], age])))
    assert AnchorRegression().fit(X, y, anchors=codes).anchor_rank_ == 1  # numbers are numeric


@pytest.mark.parametrize("gamma", [0, 0.5, 4])
def test_equal_weights_minimise_the_papers_objective(draw_levels, gamma):
    X, y, site = draw_levels()
    rows = []
    for _, level in pd.DataFrame(np.column_stack([X, np.ones(len(y)), y])).groupby(site):
        rows += [(level - level.mean()) / len(level) ** 0.5, gamma**0.5 * level.mean().to_frame().T]
    stacked = pd.concat(rows).to_numpy()
    expected = np.linalg.lstsq(stacked[:, :-1], stacked[:, -1])[0]
    model = AnchorRegression(gamma, equal_weights=True).fit(X, y, anchors=site)
    assert_allclose(model.coef_, expected[:-1])
    assert pd.Series(y - model.predict(X)).groupby(site).mean().mean() == pytest.approx(0, abs=1e-12)
    assert np.abs(model.coef_ - coef(gamma, X, y, site)).max() > 0.01


@pytest.mark.parametrize("gamma", GAMMAS)
def test_units_do_not_matter(draw, gamma):
    X, y, A = draw()
    units = np.array([1e-9, 1, 1e9, 1e3])
    assert_allclose(coef(gamma, X * units, y * 1e-6, A * 1e12) * units * 1e6, coef(gamma, X, y, A), rtol=1e-8)


@pytest.mark.parametrize("gamma", GAMMAS)
def test_copies_share_a_coefficient_and_constants_get_none(draw, gamma):
    X, y, A = draw()
    b = coef(gamma, X, y, A)
    padded = np.column_stack([np.full(len(y), 0.1), X, X[:, 0]])
    assert_allclose(coef(gamma, padded, y, A), [0, b[0] / 2, *b[1:], b[0] / 2])
    assert not coef(gamma, padded[:, :1], y, A).any()
    assert not coef(gamma, X, padded[:, 0], A).any()


def test_a_feature_that_the_anchors_explain_gets_nothing_at_zero(draw):
    X, y, A = draw()
    assert_allclose(coef(0, np.column_stack([X, A @ [1, 2]]), y, A), [*coef(0, X, y, A), 0])


@pytest.mark.parametrize("gamma", GAMMAS)
def test_without_anchors_it_is_least_squares(draw, gamma):
    X, y, _ = draw()
    assert_allclose(coef(gamma, X, y, None), LinearRegression().fit(X, y).coef_)


def test_many_levels_take_little_memory():
    rng = np.random.default_rng(0)
    codes = rng.integers(10_000, size=200_000)
    X = rng.normal(size=(200_000, 2))
    y = X @ [1, -2] + rng.normal(size=10_000)[codes]
    tracemalloc.start()
    b = coef(0, X, y, pd.Categorical(codes))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(b, [1, -2])
    assert peak < 50e6  # a dummy matrix would take 16 GB


def test_gamma_from_a_quantile():
    assert gamma_from_quantile(0.95) == pytest.approx(1.959964**2)
    assert (gamma_from_quantile(0), gamma_from_quantile(1)) == (0, np.inf)
    with pytest.raises(ValueError, match="quantile must be at most 1"):
        gamma_from_quantile(95)


@pytest.mark.parametrize("gamma", [0, 2, np.inf])
@pytest.mark.parametrize("unit", [1e9, 1e12, 1e16])
def test_large_units_do_not_matter_beside_collinear_features(draw, gamma, unit):
    X, y, A = draw()
    X = np.column_stack([np.eye(3)[np.arange(len(y)) % 3], np.ones(len(y)), X])
    units = np.array([1, 1, 1, 1, 0.01, 1, unit, 1])
    expected = AnchorRegression(gamma).fit(X, y, A).coef_
    assert_allclose(AnchorRegression(gamma).fit(X * units, y, A).coef_ * units, expected, atol=1e-9)


def test_series_in_a_dict_of_anchors_are_matched_by_position(draw):
    X, y, A = draw()
    anchors = {"a": pd.Series(A[:, 0], index=np.arange(len(y))[::-1]), "b": pd.Series(A[:, 1])}
    assert_allclose(AnchorRegression().fit(X, y, anchors).coef_, AnchorRegression().fit(X, y, A).coef_)
