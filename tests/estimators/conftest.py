import numpy as np
import pytest


@pytest.fixture(scope="session")
def draw():
    """Confounded data with numeric anchors and a mean far from 0."""

    def draw(seed=0, n=120, p=4, q=2):
        rng = np.random.default_rng(seed)
        A, hidden = rng.normal(size=(n, q)), rng.normal(size=n)
        X = 3 + A @ rng.normal(size=(q, p)) + np.outer(hidden, rng.normal(size=p)) + rng.normal(size=(n, p))
        y = 5 + X[:, 0] - X[:, -1] / 2 + 2 * hidden + A[:, 0] + rng.normal(size=n)
        return X, y, A

    return draw


@pytest.fixture(scope="session")
def draw_levels():
    """Data shifted by a categorical anchor whose levels differ in size."""

    def draw_levels(seed=0, levels=15, p=3):
        rng = np.random.default_rng(seed)
        codes = np.repeat(np.arange(levels), rng.integers(3, 25, levels))
        shifts = rng.normal(size=(levels, p + 1))[codes]
        hidden = rng.normal(size=len(codes))
        X = 2 + shifts[:, :p] + hidden[:, None] + rng.normal(size=(len(codes), p))
        y = X[:, 0] + 2 * hidden + shifts[:, p] + rng.normal(size=len(codes))
        return X, y, np.array([f"site {code}" for code in codes])

    return draw_levels


@pytest.fixture(scope="session")
def by_definition():
    """The paper's transformed data, made with the n × n projection that the package avoids."""

    def by_definition(X, y, A, gamma):
        centred = A - A.mean(axis=0)
        W = np.eye(len(y)) + (gamma**0.5 - 1) * centred @ np.linalg.pinv(centred, rcond=1e-10)
        return W @ (X - X.mean(axis=0)), W @ (y - y.mean())

    return by_definition
