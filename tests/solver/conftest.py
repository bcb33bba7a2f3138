from dataclasses import replace

import numpy as np
import pytest

from anchorrep.projection import anchor_basis
from anchorrep.solver.problem import Problem


class Arrays:
    """Small problems, and ways to read their fits."""

    @staticmethod
    def data(seed, n=50, p=80, q=5):
        """Confounded genes, of which the first depends on the next three."""
        rng = np.random.default_rng(seed)
        anchors = rng.normal(size=(n, q))
        X = rng.normal(size=(n, p)) + anchors @ rng.normal(scale=0.5, size=(q, p))
        X[:, 0] += X[:, 1:4] @ [2.0, -1.5, 1.0]
        return X * rng.uniform(0.5, 2, p) + 5, anchors

    @staticmethod
    def problem(X, anchors, folds=5, **settings):
        gammas = np.array([0, 0.1, 0.5, 1.0])
        fold = np.arange(len(X)) % folds
        return replace(Problem(X, anchor_basis(anchors), fold, np.ones(X.shape[1], bool), gammas), **settings)

    @staticmethod
    def dense(fits, p, t=0):
        """Genes × γ."""
        coef = np.zeros((p, len(fits.gammas)))
        rows = slice(*fits.offsets[t : t + 2])
        coef[fits.gene[rows]] = fits.coef[rows]
        return coef

    @staticmethod
    def violation(Z, y, coef, lam, standardize=True):
        """The KKT conditions, straight from their definition."""
        scale = np.sqrt((Z**2).mean(axis=0)) if standardize else 1.0
        ratio = Z.T @ (y - Z @ coef) / (len(Z) * lam * scale)
        return np.where(coef != 0, np.abs(ratio - np.sign(coef)), np.abs(ratio) - 1).max()


@pytest.fixture(scope="session")
def arrays():
    return Arrays
