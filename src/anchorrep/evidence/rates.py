"""False discovery rates."""

import numpy as np

from anchorrep.helpers.arrays import Floats


def step_up(expected: Floats) -> Floats:
    """The false discovery rate of each finding, for findings in order, the surest first.

    `expected` is how many false findings chance would make as sure as each. With p × the number of tests,
    these are Benjamini and Hochberg's rates.
    """
    rates = np.minimum(expected / np.arange(1, len(expected) + 1), 1)
    return np.minimum.accumulate(rates[::-1])[::-1]
