import numpy as np

from anchorrep.prepare.slopes import shrunken_slopes


def errors(spread):
    """The mean squared errors of our slopes and of least squares, where the true ones vary by `spread`."""
    rng = np.random.default_rng(0)
    predictors = rng.normal(size=(500, 2, 40))
    true = rng.normal(0.3, spread, (500, 2))
    responses = np.einsum("gp,gps->gs", true, predictors) + rng.normal(size=(500, 40))
    lengths = np.linalg.norm(responses, axis=1, keepdims=True)
    ours = shrunken_slopes(predictors, responses / lengths, 40) * lengths
    plain = np.array([np.linalg.lstsq(x.T, y)[0] for x, y in zip(predictors, responses, strict=True)])
    return np.mean((ours - true) ** 2), np.mean((plain - true) ** 2)


def test_slopes_that_are_alike_are_found_far_better_than_by_least_squares():
    ours, plain = errors(spread=0)
    assert ours < plain / 5


def test_slopes_that_differ_are_found_no_worse():
    ours, plain = errors(spread=0.5)
    assert ours <= plain


def test_genes_with_nothing_to_explain_get_no_slope():
    assert not shrunken_slopes(np.zeros((5, 3, 10)), np.zeros((5, 10)), 1).any()
