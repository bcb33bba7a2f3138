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


def benjamini_hochberg(p: Floats, n_tests: int | None = None) -> Floats:
    """The false discovery rate of each p. `n_tests` also counts the tests whose p of 1 is left out."""
    order = np.argsort(p, kind="stable")
    rates = np.empty(len(p))
    rates[order] = step_up(p[order] * (n_tests or len(p)))
    return rates
