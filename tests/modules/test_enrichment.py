import numpy as np
import pytest

from anchorrep.modules.enrichment import _rates


def test_modules_that_match_well_do_not_lower_the_rate_of_a_weak_match():
    p, module = np.r_[np.full(500, 1e-12), 1e-3], np.r_[np.repeat(np.arange(5), 100), 5]
    assert _rates(p, module, n_sets=1000, n_modules=6)[-1] == 1


def test_many_modules_raise_the_rate_of_a_lone_match():
    assert _rates(np.array([1e-6]), np.array([3]), n_sets=1000, n_modules=200) == pytest.approx([0.2])
