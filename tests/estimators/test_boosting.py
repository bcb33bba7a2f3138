import numpy as np
import pandas as pd
import pytest
import sklearn
from numpy.testing import assert_allclose
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from anchorrep import AnchorBoosting, AnchorBoostingCV


@pytest.fixture(params=["numeric", "categorical", "mixed"])
def case(request, draw_levels):
    """X, y, anchors of each kind, and the n × n projection on those and the intercept."""
    X, y, site = draw_levels()
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"site": site, "batch": rng.choice(list("abc"), len(y))})
    table["age"] = X[:, 0] + rng.normal(size=len(y))
    columns = {"numeric": ["age"], "categorical": ["site"], "mixed": ["site", "batch", "age"]}
    anchors = table[columns[request.param]]
    A = pd.get_dummies(anchors, dtype=float).assign(intercept=1.0).to_numpy()
    return X, y, anchors, A @ np.linalg.pinv(A, rcond=1e-10)


def test_gamma_one_is_ordinary_boosting(case):
    X, y, anchors, _ = case
    settings = {"n_estimators": 20, "min_samples_leaf": 10}
    ours = AnchorBoosting(1, **settings).fit(X, y, anchors=anchors)
    ordinary = GradientBoostingRegressor(**settings, random_state=0).fit(X, y)
    assert_allclose(ours.predict(X + 0.1), ordinary.predict(X + 0.1), rtol=1e-9)


@pytest.mark.parametrize("gamma", [0, 50])
def test_without_anchors_every_gamma_is_ordinary_boosting(draw, gamma):
    X, y, _ = draw()
    ordinary = GradientBoostingRegressor(n_estimators=10, random_state=0).fit(X, y)
    assert_allclose(AnchorBoosting(gamma, n_estimators=10).fit(X, y).predict(X), ordinary.predict(X))


@pytest.mark.parametrize(("gamma", "learning_rate"), [(0, 1), (0.3, 0.1), (5, 0.5), (100, 0.1), (1e6, 1)])
def test_the_loss_falls_at_every_step(case, gamma, learning_rate):
    X, y, anchors, projection = case
    model = AnchorBoosting(gamma, n_estimators=15, learning_rate=learning_rate).fit(X, y, anchors=anchors)
    stages = [np.full(len(y), y.mean()), *model.staged_predict(X)]
    residuals = y - np.array(stages)
    between = residuals @ projection
    losses = np.mean((residuals - between) ** 2 + gamma * between**2, axis=1)
    assert (np.diff(losses) < 0).all()
    assert_allclose(model.train_loss_, losses, rtol=1e-8)
    assert_allclose(residuals.mean(axis=1), 0, atol=1e-8)
    assert_allclose(model.predict(X), stages[-1])


@pytest.mark.parametrize("gamma", [0, 0.5, 100])
def test_the_leaves_minimise_the_loss_together(case, gamma):
    X, y, anchors, projection = case
    model = AnchorBoosting(gamma, n_estimators=1, learning_rate=1).fit(X, y, anchors=anchors)
    leaves = pd.get_dummies(model.trees_[0].apply(X), dtype=float).to_numpy()
    transform = np.eye(len(y)) + (gamma**0.5 - 1) * projection
    best = leaves @ np.linalg.lstsq(transform @ leaves, transform @ y, rcond=1e-8)[0]
    assert_allclose(model.predict(X), best - best.mean() + y.mean(), atol=1e-8)


def test_at_gamma_zero_what_the_anchors_explain_is_not_learnt():
    site = np.repeat(np.arange(8), 10)
    y = 3.0 * site + np.random.default_rng(0).normal(size=80)
    model = AnchorBoosting(0, n_estimators=5).fit(site[:, None], y, anchors=site.astype(str))
    assert_allclose(model.predict(site[:, None]), y.mean())


def test_equal_weights_are_as_if_the_small_levels_were_repeated(draw):
    X, y, _ = draw(n=90)
    site = np.repeat(["large", "small"], [60, 30])
    rows = np.concatenate([np.arange(90), np.arange(60, 90)])
    weighted = AnchorBoosting(5, n_estimators=5, equal_weights=True).fit(X, y, anchors=site)
    repeated = AnchorBoosting(5, n_estimators=5).fit(X[rows], y[rows], anchors=site[rows])
    assert_allclose(weighted.predict(X), repeated.predict(X))
    assert_allclose(weighted.train_loss_, repeated.train_loss_)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_units_of_y_do_not_matter(draw, unit):
    X, y, A = draw()
    model = AnchorBoosting(5, n_estimators=5)
    expected = model.fit(X, y, anchors=A).predict(X)
    assert_allclose(model.fit(X, unit * y, anchors=A).predict(X) / unit, expected)


def test_a_large_gamma_predicts_better_under_a_shift():
    rng = np.random.default_rng(0)

    def sample(shift):
        hidden = rng.normal(size=len(shift))
        x = shift + hidden + rng.normal(size=len(shift))
        return x[:, None], x + np.sin(2 * x) + 2 * hidden + rng.normal(size=len(shift))

    anchor = rng.normal(size=2000)
    X, y = sample(anchor)
    X_shifted, y_shifted = sample(np.full(2000, 2.5))
    errors = {}
    for gamma in (1, 6):
        model = AnchorBoosting(gamma, n_estimators=50, min_samples_leaf=20).fit(X, y, anchors=anchor)
        errors[gamma] = np.mean((y_shifted - model.predict(X_shifted)) ** 2)
    assert errors[6] < 0.9 * errors[1]


def test_anchors_pass_through_a_pipeline(draw_levels):
    X, y, site = draw_levels()
    model = AnchorBoosting(n_estimators=1)
    with sklearn.config_context(enable_metadata_routing=True):
        make_pipeline(FunctionTransformer(), model).fit(X, y, anchors=site)
    assert model.anchor_rank_ == 14


def test_cross_validation_takes_a_quantile_over_unseen_levels(draw_levels):
    X, y, site = draw_levels()
    gammas = [4, 0, 1]

    def fit(gamma, rows):
        return AnchorBoosting(gamma, n_estimators=5).fit(X[rows], y[rows], anchors=site[rows])

    expected = np.zeros(len(gammas))
    for block in np.array_split(pd.unique(site), 3):
        test = np.isin(site, block)
        for g, gamma in enumerate(gammas):
            errors = pd.Series((y[test] - fit(gamma, ~test).predict(X[test])) ** 2)
            expected[g] += errors.groupby(site[test]).mean().quantile(0.8) / 3

    model = AnchorBoostingCV(gammas, estimator=AnchorBoosting(n_estimators=5), quantile=0.8, cv=3)
    model.fit(X, y, anchors=site)
    assert_allclose(model.cv_loss_, expected)
    assert model.gamma_ == gammas[np.argmin(expected)]
    assert_allclose(model.predict(X), fit(model.gamma_, slice(None)).predict(X))
