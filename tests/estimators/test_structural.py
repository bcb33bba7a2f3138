import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from anchorrep import AnchorRegression, StructuralModel, worst_case_risk

# The variables are X, Y and H.
X_CAUSES_Y = [[0, 0, 1], [1, 0, 2], [0, 0, 0]]
Y_CAUSES_X = [[0, 1, 1], [0, 0, 2], [0, 0, 0]]


def test_example_2():
    model = StructuralModel(X_CAUSES_Y, [1, 0, 0], 1)
    rademacher = np.random.default_rng(0).choice([-1, 1], 200_000)
    sample = model.sample(200_000, anchors=rademacher, random_state=1)
    for gamma, expected in {0: 2, 1: 5 / 3, np.inf: 1}.items():
        assert_allclose(model.coef(gamma), [expected])
        assert_allclose(AnchorRegression(gamma).fit(*sample).coef_, [expected], atol=0.02)
    # Y − bX = (1 − b)(t + ε_X) + (3 − b) H + ε_Y
    assert model.risk([1.5], shift=[1.8, 0, 0]) == pytest.approx(0.25 * (1.8**2 + 1) + 1.5**2 + 1)
    assert model.risk([1.5]) == pytest.approx(0.25 * 2 + 1.5**2 + 1)


# b(γ) = (Cov(X, Y | A) + γ c_x c_y) / (Var(X | A) + γ c_x²), with c the total effects of A.
@pytest.mark.parametrize(
    ("B", "M", "path", "limit", "invariant_risk"),
    [
        (X_CAUSES_Y, [1, 0, 0], lambda g: (4 + g) / (2 + g), 1, 5),  # Y − X = 2H + ε_Y
        (Y_CAUSES_X, [0, 1, 0], lambda g: (7 + g) / (11 + g), 1, 2),  # Y − X = −H − ε_X
        (X_CAUSES_Y, [0, 0, 1], lambda g: (4 + 3 * g) / (2 + g), 3, 5),  # Y − 3X = ε_Y − 2ε_X
    ],
)
def test_the_three_appendix_examples(B, M, path, limit, invariant_risk):
    model = StructuralModel(B, M, 1)
    for gamma in (0, 0.3, 1, 5, 1e6):
        assert_allclose(model.coef(gamma), [path(gamma)])
        # The strongest shift in C^γ is √γ, where the paper's text says γ for two of the examples.
        assert model.worst_case_risk([0.2], gamma) == pytest.approx(
            model.risk([0.2], gamma**0.5 * np.array(M))
        )
    assert_allclose(model.coef(np.inf), [limit])
    assert model.risk([limit], 100 * np.array(M)) == pytest.approx(invariant_risk)
    assert model.worst_case_risk([limit], np.inf) == pytest.approx(invariant_risk)
    assert model.worst_case_risk([limit + 0.01], np.inf) == np.inf


def test_only_the_graph_with_one_anchor_allows_invariance():
    B = [[0, 0, 0, 1], [2, 0, 0, 0], [1, 0, 0, 2], [0, 0, 0, 0]]
    assert not StructuralModel(B, [[1, 1], [0, 0], [0, 0], [2, 0]], 2).projectable
    assert StructuralModel(B, [1, 0, 0, 2], 2).projectable


def cyclic(seed):
    rng = np.random.default_rng(seed)
    B = rng.normal(size=(5, 5))
    root = rng.normal(size=(2, 2))
    return 0.7 * B / np.linalg.norm(B, 2), rng.normal(size=(5, 2)), rng.uniform(0.5, 2, 5), root


@given(st.integers(0, 10**6), st.floats(0, 20))
def test_theorem_1(seed, gamma):
    B, M, noise, root = cyclic(seed)
    model = StructuralModel(B, M, 3, noise_cov=noise, anchor_cov=root @ root.T)
    b = np.random.default_rng(seed).normal(size=3)
    # The right side, by search: walk the edge of C^γ, and let the equations run to their equilibrium.
    angles = np.linspace(0, np.pi, 5000)
    causes = np.hstack([gamma**0.5 * M @ root @ [np.cos(angles), np.sin(angles)], np.diag(noise**0.5)])
    state = causes
    for _ in range(80):
        state = B @ state + causes
    squares = (state[3] - b @ state[:3]) ** 2
    supremum = squares[:-5].max() + squares[-5:].sum()
    assert model.worst_case_risk(b, gamma) == pytest.approx(supremum, rel=1e-6)
    assert model.risk(b, causes[:, squares[:-5].argmax()]) == pytest.approx(supremum)
    best = model.coef(gamma)
    for step in 1e-3 * np.vstack([np.eye(3), -np.eye(3)]):
        assert model.worst_case_risk(best + step, gamma) > model.worst_case_risk(best, gamma)


def test_samples_follow_the_population():
    B, M, noise, root = cyclic(0)
    model = StructuralModel(B, M, 3, noise_cov=noise, anchor_cov=root @ root.T)
    b, n = model.coef(4), 200_000
    sample = model.sample(n, random_state=0)
    assert_allclose(AnchorRegression(4).fit(*sample).coef_, b, atol=0.02)
    assert worst_case_risk(*sample, -b, 4) == pytest.approx(model.worst_case_risk(-b, 4), rel=0.02)
    for shift in ([0, 1, -2, 0.5, 3], np.random.default_rng(1).uniform(-3, 3, (n, 5))):
        X, y, _ = model.sample(n, shift=shift, random_state=2)
        assert np.mean((y - X @ b) ** 2) == pytest.approx(model.risk(b, shift), rel=0.02)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"B": [[0, 1, 0], [1, 0, 0], [0, 0, 0]]}, "singular"),
        ({"B": [[0, 1, 0], [1, 0, 0]]}, "B must be square"),
        ({"M": [1, 0]}, "M must have a row for each"),
        ({"M": [1, 0, np.nan]}, "M contains NaN"),
        ({"n_features": 3}, "n_features must be"),
        ({"noise_cov": [1, -1, 1]}, "positive semi-definite"),
        ({"anchor_cov": [1, 1]}, "anchor_cov must be"),
    ],
)
def test_a_bad_model_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        StructuralModel(**{"B": X_CAUSES_Y, "M": [1, 0, 0], "n_features": 1} | change)
