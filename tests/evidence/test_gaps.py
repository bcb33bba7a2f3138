import numpy as np
import pytest

from anchorrep.evidence.gaps import Gaps, zero_the_residuals_of_gaps
from anchorrep.projection import anchor_basis

N_SAMPLES = 100
SAMPLES = np.arange(N_SAMPLES)


@pytest.fixture(scope="module")
def basis():
    return anchor_basis(np.random.default_rng(0).normal(size=(N_SAMPLES, 14)))


def residuals_of_noise(lacking, basis, seed):
    """Of 4,000 unrelated genes that lack the same samples, and that the anchors drive."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(N_SAMPLES, 4000)) + 30 * basis[:, [1]]
    X -= X[~lacking].mean(axis=0)
    X[lacking] = 0
    explained = basis.T @ X
    zero_the_residuals_of_gaps(X, np.broadcast_to(lacking[:, None], X.shape), basis)
    np.testing.assert_allclose(basis.T @ X, explained, atol=1e-6)
    residuals = X - basis @ explained
    np.testing.assert_allclose(residuals[lacking], 0, atol=1e-6)
    return residuals / np.linalg.norm(residuals, axis=0)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (SAMPLES < 50, SAMPLES < 50),
        (SAMPLES < 50, SAMPLES < 20),
        (SAMPLES < 50, (SAMPLES >= 10) & (SAMPLES < 60)),
        (SAMPLES < 50, SAMPLES % 2 == 0),
        (SAMPLES < 50, SAMPLES < 0),
    ],
)
def test_the_widening_is_that_of_the_null(basis, first, second):
    cosines = (residuals_of_noise(first, basis, 1) * residuals_of_noise(second, basis, 2)).sum(axis=0)
    measured = np.mean(np.arctanh(cosines) ** 2) * (N_SAMPLES - 15 - 2)
    gaps = Gaps.of(np.column_stack([first, second]))
    assert gaps.widening(np.array([0]), np.array([1]), 15)[0] == pytest.approx(measured, rel=0.1)


def test_samples_are_counted_across_words():
    missing = np.random.default_rng(0).random((131, 7)) < 0.4
    genes = np.arange(7)
    measured = (~missing).astype(int)
    np.testing.assert_array_equal(Gaps.of(missing).n_with_both(genes[:, None], genes), measured.T @ measured)
