import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from anchorrep import StructuralModel, anchor_stability, projectability, worst_case_risk

CONFOUNDED = [[0, 0, 1], [1, 0, 2], [0, 0, 0]]


def test_stability_tells_a_cause_from_a_confounded_feature():
    # The second anchor also acts on y directly, which takes the coefficient of "flips" from 1 to −1.
    rng = np.random.default_rng(0)
    A, noise = rng.normal(size=(50_000, 2)), rng.normal(size=(50_000, 4))
    X = pd.DataFrame({"cause": A[:, 0] + noise[:, 0], "flips": A[:, 1] + noise[:, 1]})
    y = -X.cause + X.flips - 4 * A[:, 1] + noise[:, 2]
    table = anchor_stability(X, y, A)
    assert list(table.index) == ["cause", "flips"]
    assert_allclose(table[["low", "high", "score"]], [[-1, -1, 1], [-1, 1, 0]], atol=0.04)
    assert table.score["flips"] == 0


@pytest.mark.parametrize("gamma", [0, 1, 6])
def test_worst_case_risk_is_the_anchor_loss(draw, by_definition, gamma):
    X, y, A = draw()
    Z, response = by_definition(X, y, A, gamma)
    b = [1, 0, -1, 2]
    assert worst_case_risk(X, y, A, b, gamma) == pytest.approx(np.mean((response - Z @ b) ** 2))


@pytest.mark.parametrize(
    ("M", "expected"),
    [
        ([1, 0, 0], (True, 1, 1)),
        ([[1, -1, 2], [0, 0, 0], [0, 0, 0]], (True, 1, 1)),  # over-identified, but valid instruments
        ([[1, 0], [0, 1], [0, 0]], (False, 1, 2)),
        ([0, 1, 0], (False, 0, 1)),  # the anchor moves Y alone
        ([0, 0, 0], (True, 0, 0)),
    ],
)
def test_projectability_finds_the_populations_ranks(M, expected):
    model = StructuralModel(CONFOUNDED, M, 1)
    found = projectability(*model.sample(2000, random_state=0), significance=0.001)
    assert (found.holds, found.rank_x, found.rank_xy) == expected
    assert model.projectable == found.holds


def test_p_values_are_uniform_when_the_condition_holds():
    M = np.zeros((3, 12))
    M[0] = 1
    model = StructuralModel(CONFOUNDED, M, 1)
    p_values = [projectability(*model.sample(60, random_state=seed)).p_value for seed in range(400)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_projectability_needs_enough_rows(draw):
    with pytest.raises(ValueError, match="at least 34 rows"):
        projectability(*draw(n=20, p=30))
