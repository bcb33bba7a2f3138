import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorrep.projection import Projection, anchor_basis, transform

seeds = st.integers(0, 10**6)


def dummies(numeric, factors):
    return np.column_stack([np.ones(len(numeric)), numeric, *(np.eye(f.max() + 1)[f] for f in factors)])


def regress(design, X, weights):
    root = np.sqrt(weights)[:, None]
    return design @ np.linalg.lstsq(root * design, root * X, rcond=1e-10)[0]


@given(seeds, st.integers(0, 3), st.lists(st.integers(1, 12), max_size=3), st.booleans())
def test_it_is_regression_on_a_dummy_matrix(seed, n_numeric, levels, weighted):
    rng = np.random.default_rng(seed)
    numeric, X = rng.normal(size=(60, n_numeric)), rng.normal(size=(60, 3))
    factors = [rng.integers(count, size=60) for count in levels]
    weights = rng.uniform(0.1, 3, 60) if weighted else np.ones(60)
    projection, design = Projection(numeric, factors, weights), dummies(numeric, factors)
    expected = regress(design, X, weights)
    np.testing.assert_allclose(projection.project(X), expected, atol=1e-10)
    assert projection.rank == np.linalg.matrix_rank(design)
    coordinates = projection.coordinates(X)
    np.testing.assert_allclose(coordinates.T @ coordinates, expected.T * weights @ expected, atol=1e-9)


@given(seeds)
def test_nested_and_redundant_anchors_add_nothing(seed):
    rng = np.random.default_rng(seed)
    day, X = rng.permutation(210) % 30, rng.normal(size=(210, 2))
    numeric = np.column_stack([1.7e9 + 86400.0 * day, np.full(210, 0.1)])
    projection = Projection(numeric, [day // 7, day, day])
    assert projection.rank == 30
    np.testing.assert_allclose(projection.project(X), Projection(numeric[:, :0], [day]).project(X))


def test_factors_that_are_barely_connected():
    rows = np.arange(1200)
    factors = [rows // 4, (rows + 1) // 4]  # a chain, on which alternating group means would crawl
    X = np.random.default_rng(0).normal(size=(1200, 1))
    expected = regress(dummies(X[:, :0], factors), X, np.ones(1200))
    np.testing.assert_allclose(Projection(X[:, :0], factors).project(X), expected, atol=1e-9)


@given(seeds, st.integers(0, 2))
def test_rows_without_weight_are_predicted(seed, n_factors):
    rng = np.random.default_rng(seed)
    numeric, X = rng.normal(size=(80, 2)), rng.normal(size=(80, 2))
    factors = [rng.permutation(80) % count for count in (4, 3)[:n_factors]]
    weights = (np.arange(80) >= 15).astype(float)
    expected = regress(dummies(numeric, factors), X, weights)
    np.testing.assert_allclose(Projection(numeric, factors, weights).project(X), expected, atol=1e-10)


def test_an_unseen_level_gets_the_overall_mean():
    X = np.array([[1.0], [3.0], [8.0], [100.0]])
    projection = Projection(X[:, :0], [np.array([0, 0, 2, 1])], np.array([1.0, 1, 1, 0]))
    np.testing.assert_allclose(projection.project(X).ravel(), [2, 2, 8, 4])


@given(seeds, st.floats(0, 20))
def test_the_basis_ignores_units_constants_and_copies(seed, gamma):
    rng = np.random.default_rng(seed)
    A, X = rng.normal(size=(40, 3)), rng.normal(size=(40, 5))
    basis = anchor_basis(np.column_stack([A * [1e-9, 1, 1e9], np.full(40, 0.1), A[:, 0] - A[:, 1]]))
    np.testing.assert_allclose(basis.T @ basis, np.eye(4), atol=1e-12)
    centred = X - X.mean(axis=0)
    fitted = regress(dummies(A, []), centred, np.ones(40))
    expected = centred - fitted + gamma**0.5 * fitted
    np.testing.assert_allclose(transform(X, basis, gamma), expected, atol=1e-10)
    np.testing.assert_allclose(Projection(A).transform(X, gamma), expected, atol=1e-10)


def test_too_many_crossed_levels_are_refused():
    rows = np.arange(30_000)
    with pytest.raises(ValueError, match="besides the largest have 12000 levels"):
        Projection(np.empty((30_000, 0)), [rows % 12_000, rows // 2])


def test_numeric_anchors_load_only_numpy():
    code = (
        "import sys, numpy; from anchorrep.projection import anchor_basis; anchor_basis(numpy.eye(3));"
        "assert not {'scipy', 'pandas', 'sklearn'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
