import numpy as np
import pytest
from scipy.stats import rankdata

from anchorrep.helpers.order import median, ranks


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("shape", [(1,), (2,), (301,), (1, 1), (7, 40), (0, 3)])
def test_medians_and_ranks_are_numpys_and_scipys_to_the_bit(shape, dtype):
    values = np.random.default_rng(0).normal(size=shape).round(1).astype(dtype)
    values[values > 1.5] = np.inf
    given = values.copy()
    assert np.array_equal(ranks(values), rankdata(values, axis=-1))
    for axis in np.flatnonzero(shape):
        assert np.array_equal(median(values, axis), np.median(values, axis))
        assert median(values, axis).dtype == dtype
    assert np.array_equal(values, given)
