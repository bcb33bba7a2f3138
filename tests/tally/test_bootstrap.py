import numpy as np
import pytest
from scipy import stats

from anchorrep.tally.bootstrap import Bootstrap


@pytest.mark.parametrize(
    ("n", "counts", "most"),
    [
        (30, stats.nbinom(2, 0.2), 0.97),  # skewed, as overlaps are
        (200, stats.nbinom(2, 0.2), 0.97),
        (30, stats.skellam(3, 1), 0.97),  # a difference
        (30, stats.poisson(0.01), 1),  # pure noise: most samples hold no match at all
        (200, stats.poisson(0.02), 1),
    ],
)
def test_intervals_cover(n, counts, most):
    low, high = Bootstrap(n, seed=1).interval(2 * counts.rvs(size=(n, 1500), random_state=0))
    assert 0.93 <= np.mean((low <= 2 * counts.mean()) & (2 * counts.mean() <= high)) <= most


def test_agrees_with_scipy_on_many_targets():
    counts = stats.nbinom(1, 0.1).rvs(size=500, random_state=0)
    expected = stats.bootstrap([counts], np.mean, method="BCa", random_state=0).confidence_interval
    assert np.ravel(Bootstrap(500, seed=-3).interval(counts[:, None])) == pytest.approx(expected, abs=0.08)
