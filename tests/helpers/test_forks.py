import os
import sys
from functools import partial

import pytest

from anchorrep.helpers.forks import in_forks

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")  # pytest has threads


@pytest.mark.parametrize("cores", [1, 2])
def test_large_results_come_in_order(cores):
    def task(number):
        return os.getpid(), bytes([number]) * 10**6

    processes, results = zip(*in_forks((partial(task, number) for number in range(5)), cores), strict=True)
    assert list(results) == [bytes([number]) * 10**6 for number in range(5)]
    assert (os.getpid() not in processes) == (cores > 1 and sys.platform == "linux")


def test_an_error_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        list(in_forks([lambda: 1 / 0], 2))
