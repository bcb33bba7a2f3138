from itertools import permutations

import numpy as np
import pytest

from anchorrep.projection import anchor_basis, transform
from anchorrep.ridge.rho import rho, slack, whiten
from anchorrep.solver.problem import centre


def draw(n, p, seed=0):
    rng = np.random.default_rng(seed)
    anchors = rng.normal(size=(n, 3))
    X = rng.normal(size=(n, p)) + rng.normal(size=(n, 1)) + anchors @ rng.normal(size=(3, p))
    return X * rng.lognormal(size=p) + 5, anchor_basis(anchors)


def all_rho(X, basis, gamma, shrinkage, predictors=None):
    predictors = np.ones(X.shape[1], bool) if predictors is None else predictors
    white = whiten(centre(X), basis, predictors, gamma, shrinkage)
    found = rho(white.w @ white.w.T, white.h[:, None], white.h, predictors[:, None], predictors)
    np.fill_diagonal(found, 0)
    return found


def by_definition(X, basis, gamma, shrinkage, predictors):
    Z = transform(X, basis, gamma)
    u = Z / np.linalg.norm(Z, axis=0)
    n, p = u.shape
    expected = np.zeros((p, p))
    for j, k in permutations(range(p), 2):
        others = u[:, predictors & ~np.isin(np.arange(p), [j, k])]
        V = shrinkage * predictors.sum() / n * np.eye(n) + others @ others.T
        form = u[:, [j, k]].T @ np.linalg.solve(V, u[:, [j, k]])
        expected[j, k] = form[0, 1] / np.sqrt(form[0, 0] * form[1, 1])
    return expected


def partial_correlation(Z):
    inverse = np.linalg.inv(np.corrcoef(Z.T))
    return np.eye(len(inverse)) - inverse / np.sqrt(np.outer(inverse.diagonal(), inverse.diagonal()))


@pytest.mark.parametrize(("n", "p"), [(12, 18), (30, 8)])
@pytest.mark.parametrize("gamma", [0, 0.25, 1, 16])
@pytest.mark.parametrize("shrinkage", [1e-5, 0.5])
@pytest.mark.parametrize("every", [1, 2])
def test_the_definition_for_predictors_and_other_genes(n, p, gamma, shrinkage, every):
    X, basis = draw(n, p)
    predictors = np.arange(p) % every == 0
    expected = by_definition(X, basis, gamma, shrinkage, predictors)
    np.testing.assert_allclose(all_rho(X, basis, gamma, shrinkage, predictors), expected, atol=1e-8)


def test_the_root_is_symmetric_so_that_samples_keep_their_places():
    X, basis = draw(15, 40)
    order, everyone = np.random.default_rng(1).permutation(15), np.ones(40, bool)
    for shrinkage in (1e-7, 0.5):
        w = whiten(centre(X), basis, everyone, 0.25, shrinkage).w
        moved = whiten(centre(X[order]), basis[order], everyone, 0.25, shrinkage).w
        np.testing.assert_allclose(moved, w[:, order], atol=1e-9)


@pytest.mark.parametrize("shrinkage", [1e-8, 1e-13, 1e-300])
@pytest.mark.parametrize("gamma", [0, 1])
def test_little_shrinkage_gives_the_partial_correlation(shrinkage, gamma):
    X, basis = draw(60, 10)
    expected = partial_correlation(transform(X, basis, gamma))
    np.testing.assert_allclose(all_rho(X, basis, gamma, shrinkage), expected, atol=1e-6)
    last_is_no_predictor = np.arange(10) < 9
    found = all_rho(X, basis, gamma, shrinkage, last_is_no_predictor)
    np.testing.assert_allclose(found[9], expected[9], atol=1e-6)


@pytest.mark.parametrize("shrinkage", [1e10, 1e308])
def test_much_shrinkage_gives_the_plain_correlation(shrinkage):
    X, basis = draw(20, 30)
    expected = np.corrcoef(transform(X, basis, 0).T) - np.eye(30)
    np.testing.assert_allclose(all_rho(X, basis, 0, shrinkage), expected, atol=1e-8)


@pytest.mark.parametrize(("n", "p"), [(12, 18), (30, 8)])
def test_duplicates(n, p):
    X, basis = draw(n, p)
    X[:, 1], X[:, 2] = X[:, 0], -3 * X[:, 0]
    expected = by_definition(X, basis, 1, 0.5, np.ones(p, bool))
    np.testing.assert_allclose(all_rho(X, basis, 1, 0.5), expected, atol=1e-10)
    for shrinkage in (0.5, 1e-12):
        found = all_rho(X, basis, 1, shrinkage)
        np.testing.assert_allclose(found[0, 1:3], [1, -1], atol=1e-9)
        np.testing.assert_allclose(found[0, 3:], found[1, 3:], atol=1e-9)


@pytest.mark.parametrize("shrinkage", [1e-12, 0.5])
def test_a_gene_scores_zero_where_it_has_no_variance(shrinkage):
    X, basis = draw(20, 8)
    X[:, 0], X[:, 1] = 0.1, 7 + basis[:, 1]
    adjusted, plain = all_rho(X, basis, 0, shrinkage), all_rho(X, basis, 1, shrinkage)
    assert not adjusted[:2].any()
    assert not plain[0].any()
    assert plain[1, 2:].all()
    assert adjusted[2, 3:].all()


@pytest.mark.parametrize("gamma", [1e30, 1e308])
def test_a_huge_gamma_leaves_what_the_anchors_explain(gamma):
    X, basis = draw(20, 8)
    expected = by_definition(basis @ (basis.T @ X), basis, 1, 0.5, np.ones(8, bool))
    np.testing.assert_allclose(all_rho(X, basis, gamma, 0.5), expected, atol=1e-10)


def test_gamma_does_nothing_without_anchors_or_once_they_are_regressed_out():
    X, basis = draw(20, 8)
    for data, anchors in [(X, basis[:, :1]), (transform(X, basis, 0), basis)]:
        np.testing.assert_allclose(all_rho(data, anchors, 1e40, 0.5), all_rho(data, anchors, 1, 0.5))


def test_the_bound_that_screens_rely_on():
    X, basis = draw(20, 30)
    predictors = np.arange(30) % 3 > 0
    white = whiten(centre(X), basis, predictors, 1, 0.1)
    scaled = white.w / np.sqrt(white.h * slack(white.h, predictors))[:, None]
    assert (np.abs(all_rho(X, basis, 1, 0.1, predictors)) <= np.abs(scaled @ scaled.T) + 1e-14).all()
