from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import Lasso

from anchorrep.config import parse_config
from anchorrep.projection import transform
from anchorrep.rank.coefficients import coefficient_scores
from anchorrep.solver import batched, paths
from anchorrep.solver.design import View, build_design
from anchorrep.solver.kernels.reserve import RESPONSE
from anchorrep.solver.kernels.state import SLOTS
from anchorrep.solver.run import fit_targets
from anchorrep.study.fits import KKT_BOUND, Fits, Status

seeds = st.integers(0, 2**32 - 1)
cv_anchors = st.sampled_from(["per_fold", "global"])
both_backends = pytest.mark.parametrize("backend", ["batched", "sklearn"])


def plain_lasso(X, lam, standardize):
    """scikit-learn's coordinate descent, for the first column on the rest."""
    scale = X[:, 1:].std(axis=0) if standardize else 1.0
    model = Lasso(alpha=lam, tol=1e-12, max_iter=1_000_000).fit(X[:, 1:] / scale, X[:, 0])
    return np.r_[0.0, model.coef_ / scale]


def residuals(X, anchors):
    A = np.column_stack([np.ones(len(X)), anchors])
    return X - A @ np.linalg.lstsq(A, X)[0]


def assert_backends_agree(arrays, problem, targets=(0,)):
    ours, theirs = (fit_targets(problem, targets, backend=name) for name in ("batched", "sklearn"))
    assert ours.status.tolist() == theirs.status.tolist() == [Status.OK] * len(targets)
    assert ours.lambda_index.tolist() == theirs.lambda_index.tolist()
    np.testing.assert_allclose(ours.cv_error, theirs.cv_error, rtol=1e-6)
    np.testing.assert_allclose(ours.null_error, theirs.null_error, rtol=1e-9)
    for t in range(len(targets)):
        p = problem.X.shape[1]
        np.testing.assert_allclose(arrays.dense(ours, p, t), arrays.dense(theirs, p, t), atol=1e-6)
    return ours


@given(seeds, st.booleans())
def test_gamma_one_is_the_plain_lasso_and_gamma_zero_the_lasso_on_residuals(arrays, seed, standardize):
    X, anchors = arrays.data(seed)
    fits = fit_targets(arrays.problem(X, anchors, standardize=standardize), [0])
    coef, lam = arrays.dense(fits, X.shape[1]), fits.chosen(fits.lambdas)[0]
    np.testing.assert_allclose(coef[:, -1], plain_lasso(X, lam, standardize), atol=1e-6)
    np.testing.assert_allclose(coef[:, 0], plain_lasso(residuals(X, anchors), lam, standardize), atol=1e-6)


@settings(max_examples=10)
@given(seeds, cv_anchors, st.booleans(), st.sampled_from([0, 3, 10]), st.sampled_from([12, 80]))
def test_the_back_ends_agree(arrays, seed, anchors, standardize, patience, p):
    options = {"cv_anchors": anchors, "standardize": standardize, "patience": patience}
    problem = arrays.problem(*arrays.data(seed, n=47, p=p), predictors=np.arange(p) % 5 != 4, **options)
    fits = assert_backends_agree(arrays, problem, [0, 4])
    assert problem.predictors[fits.gene].all()


@given(seeds, cv_anchors)
def test_the_anchor_score_is_at_most_the_lasso_score(arrays, seed, cv):
    config = parse_config({})
    problem = arrays.problem(*arrays.data(seed), cv_anchors=cv, gammas=np.array(config.gammas))
    fits = fit_targets(problem, [0, 1, 2, 3])
    lasso, anchor = (
        coefficient_scores(fits, ranking.reduce, ranking.gammas(config.gamma))
        for ranking in (config.rankings["lasso"], config.rankings["anchor"])
    )
    assert (np.abs(anchor) <= np.abs(lasso)).all()
    assert (anchor * lasso >= 0).all()
    assert ((anchor != 0) & (anchor != lasso)).any()


@given(seeds, cv_anchors)
def test_only_the_span_of_the_anchors_matters(arrays, seed, cv):
    X, anchors = arrays.data(seed)
    anchors[:, 0] = np.arange(len(X)) == 7  # constant on the training rows of one fold
    mixing = np.random.default_rng(seed).normal(size=(5, 8)) * np.logspace(-4, 4, 8)
    other = np.column_stack([anchors @ mixing + 2, np.full(len(X), 0.1)])
    first, second = (fit_targets(arrays.problem(X, A, cv_anchors=cv), [0]) for A in (anchors, other))
    np.testing.assert_allclose(first.cv_error, second.cv_error, rtol=1e-6)
    np.testing.assert_allclose(arrays.dense(first, 80), arrays.dense(second, 80), atol=1e-6)


@both_backends
@settings(max_examples=8)
@given(seed=seeds, cv=cv_anchors, standardize=st.booleans())
def test_copies_and_constant_columns_change_nothing(arrays, backend, seed, cv, standardize):
    X, anchors = arrays.data(seed)
    padded = np.column_stack([X, X[:, 1:], -X[:, 1:], np.full(len(X), 0.1), np.zeros(len(X))])
    first, second = (
        fit_targets(
            arrays.problem(genes, anchors, cv_anchors=cv, standardize=standardize), [0], backend=backend
        )
        for genes in (X, padded)
    )
    np.testing.assert_allclose(first.cv_error, second.cv_error, rtol=1e-6)
    np.testing.assert_allclose(arrays.dense(first, 240), arrays.dense(second, 240), atol=1e-6)


@settings(max_examples=5)
@given(seeds, cv_anchors)
def test_a_gene_that_the_anchors_explain_has_no_coefficient_at_gamma_zero(arrays, seed, cv):
    X, anchors = arrays.data(seed)
    X[:, 1] = anchors @ [1, 2, 3, 4, 5]
    X[:, 0] += X[:, 1]
    problem = arrays.problem(X, anchors, cv_anchors=cv)
    coef = arrays.dense(assert_backends_agree(arrays, problem), 80)
    assert coef[1, 0] == 0
    assert coef[1, -1] > 0
    for backend in ("batched", "sklearn"):
        fits = fit_targets(problem, [1], backend=backend)
        assert (fits.status[0], fits.lambda_index[0], len(fits.gene)) == (Status.NO_VARIANCE, -1, 0)


@settings(max_examples=8)
@given(seeds, cv_anchors)
def test_a_target_or_a_gene_that_is_constant_on_a_folds_training_rows(arrays, seed, cv):
    X, anchors = arrays.data(seed)
    X[np.arange(len(X)) % 5 != 2, :2] = 3.0
    X[np.arange(len(X)) % 5 == 1, 5] = 3.0  # and one that is constant on the held-out rows
    fits = assert_backends_agree(arrays, arrays.problem(X, anchors, cv_anchors=cv), [0, 5])
    assert np.isfinite(fits.chosen(fits.cv_error)).all()


@given(seeds)
def test_an_active_set_at_the_rank_of_the_design(arrays, seed):
    X, anchors = arrays.data(seed, n=24, p=400, q=14)
    problem = arrays.problem(X, anchors, folds=8, cv_anchors="global", patience=0)
    fits = fit_targets(problem, list(range(10, 20)))
    assert fits.kkt_violation.max() < 1e-7
    Z, selected = residuals(X, anchors), []
    for t, lam in enumerate(fits.chosen(fits.lambdas)):
        target = fits.target[t]
        coef = np.delete(arrays.dense(fits, 400, t)[:, 0], target)
        assert arrays.violation(np.delete(Z, target, axis=1), Z[:, target], coef, lam) < KKT_BOUND
        selected.append(np.count_nonzero(coef))
    assert max(selected) == 24 - 15


def test_pure_noise_has_no_cv_r2_per_fold_but_a_large_one_when_anchors_are_removed_first(arrays):
    rng = np.random.default_rng(0)
    problem = arrays.problem(rng.normal(size=(120, 2000)), rng.normal(size=(120, 25)), folds=10)
    r2 = {}
    for cv in ("per_fold", "global"):
        fits = fit_targets(replace(problem, cv_anchors=cv), list(range(20)))
        r2[cv] = 1 - fits.chosen(fits.cv_error) / fits.null_error
    assert abs(r2["per_fold"].mean()) < 0.05
    assert np.median(r2["global"]) > 0.5


@pytest.mark.parametrize("cv", ["per_fold", "global"])
def test_large_active_sets_are_exact_whether_or_not_the_gram_matrix_is_shared(arrays, monkeypatch, cv):
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(203, 90))
    X = factors @ rng.normal(size=(90, 500)) + rng.normal(size=(203, 500))
    problem = arrays.problem(X, factors[:, :11], cv_anchors=cv, patience=0, gammas=np.array([0, 0.1, 1, 16]))
    both = []
    for shared in (True, False):
        monkeypatch.setattr(batched, "shares_gram", lambda *_, shared=shared: shared)
        fits = fit_targets(problem, [0])
        coef, lam = arrays.dense(fits, 500)[1:], fits.chosen(fits.lambdas)[0]
        assert np.count_nonzero(coef, axis=0).min() > 2 * SLOTS
        assert fits.kkt_violation[0] < 1e-7
        for b, gamma in zip(coef.T, problem.gammas, strict=True):
            Z = transform(X - X.mean(axis=0), problem.basis, gamma)
            assert arrays.violation(Z[:, 1:], Z[:, 0], b, lam) < KKT_BOUND
        both.append(fits)
    np.testing.assert_allclose(both[0].cv_error, both[1].cv_error, rtol=1e-9)


def test_with_every_column_active_the_kernels_look_ahead_at_real_columns_only():
    X = np.random.default_rng(0).normal(size=(83, 64))  # so that the design has no spare columns
    design = build_design(X, [np.empty((83, 0))], [View(0, 0.0, rank=83)], np.ones(64, bool), True)
    fits = paths.LassoPaths(design, n_fits=1, n_steps=100)
    most_rows = 0
    for target in range(20):
        fits.schedule(0, target, design.lambda_max(0, [target]) * np.geomspace(1, 1e-4, 100), views=0)
        for stop in range(1, 101):
            fits.batch.fits["stop"] = stop
            fits.walk()
            most_rows = max(most_rows, fits.batch.fits["n_active"][0])
            assert fits.batch.others.max() < 64
    assert most_rows > 64  # with the gaps


@pytest.mark.parametrize("last_step", [40, 45])
def test_a_check_that_was_put_off_finds_an_error_and_later_steps_are_mended(last_step):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 200))
    design = build_design(X, [np.empty((400, 0))], [View(0, 0.0, rank=200)], np.ones(200, bool), True)
    fits = paths.LassoPaths(design, n_fits=2, n_steps=46)
    fits.schedule(0, 0, design.lambda_max(0, [0]) * np.geomspace(1, 0.05, 46), views=0, leader=1)
    fits.batch.fits["grid_length"][1] = 46
    fits.batch.fits["stop"][0] = 40
    fits.walk()
    assert fits.batch.kkt[0].max() < 1e-10

    fits.batch.reserve_rows[0, 0, RESPONSE] += 1e-6
    fits.batch.fits["stop"][0] = last_step + 1
    fits.walk()
    columns, coef = fits.solution(0, 40)
    ratios = (X[:, 0] - X[:, columns] @ coef) @ X[:, columns] / (20 * np.linalg.norm(X[:, columns], axis=0))
    error = np.abs(ratios / (fits.batch.lambdas[0, 40] * design.norms[0]) - np.sign(coef)).max()
    assert error > 1e-5
    assert fits.batch.kkt[0, 40] == pytest.approx(error, rel=1e-4)
    assert fits.batch.kkt[0, 41:].max() <= 1e-8


@settings(max_examples=5)
@given(seeds)
def test_of_columns_that_differ_by_the_anchors_alone_the_first_takes_the_coefficient(arrays, seed):
    X, anchors = arrays.data(seed, n=120, p=100)
    twins = anchors @ np.random.default_rng(seed).normal(size=(5, 99)) - X[:, 1:]
    options = {"cv_anchors": "global", "patience": 0, "gammas": np.array([0.0])}
    fits = fit_targets(arrays.problem(np.column_stack([X, twins, X[:, 1]]), anchors, **options), [0, 1])
    assert fits.offsets[1] >= 3
    assert fits.gene[: fits.offsets[1]].max() < 100
    assert fits.gene[fits.offsets[1] :].tolist() == [100]  # the first twin of the target


@pytest.mark.parametrize("p", [250, 900])  # with a shared Gram matrix, and without
@pytest.mark.parametrize("cv", ["per_fold", "global"])
def test_no_bit_depends_on_threads_batch_size_or_the_other_targets(arrays, cv, p):
    problem = arrays.problem(*arrays.data(1, n=70, p=p), cv_anchors=cv)
    targets = list(range(14))
    expected = fit_targets(problem, targets)
    for threads, batch_size in [(1, 1), (2, 5), (3, 64)]:
        fits = fit_targets(problem, targets, threads=threads, batch_size=batch_size)
        for field in fields(Fits):
            np.testing.assert_array_equal(getattr(fits, field.name), getattr(expected, field.name))
    alone = fit_targets(problem, [9])
    np.testing.assert_array_equal(alone.cv_error[0], expected.cv_error[9])
    np.testing.assert_array_equal(arrays.dense(alone, p), arrays.dense(expected, p, 9))


@given(seeds, st.integers(1, 12))
def test_patience_cuts_the_whole_curve_that_many_points_after_its_last_minimum(arrays, seed, patience):
    problem = arrays.problem(*arrays.data(seed), patience=0)
    whole = fit_targets(problem, [0]).cv_error[0]
    whole = whole[~np.isnan(whole)]
    end = len(whole)
    for point in range(len(whole)):
        if point - whole[: point + 1].argmin() >= patience:
            end = point + 1
            break
    cut = fit_targets(replace(problem, patience=patience), [0])
    np.testing.assert_allclose(cut.cv_error[0, :end], whole[:end], rtol=1e-12)
    assert np.isnan(cut.cv_error[0, end:]).all()
    assert cut.lambda_index[0] == whole[:end].argmin()


def test_a_fit_that_does_not_converge_gives_no_result(arrays, monkeypatch):
    monkeypatch.setattr(paths, "MAX_ROUNDS", 1)
    fits = fit_targets(arrays.problem(*arrays.data(0), gammas=np.array([0, 100.0])), [0])
    assert fits.status.tolist() == [Status.NOT_CONVERGED]
    assert fits.kkt_violation[0] > KKT_BOUND
    assert (fits.lambda_index[0], len(fits.gene)) == (-1, 0)
    assert np.isnan(fits.chosen(fits.lambdas)[0])
