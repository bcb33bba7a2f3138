from collections import Counter

import numpy as np
import pandas as pd
import pytest

from anchorrep.study.shared import SharedGenes
from anchorrep.tally import shuffle
from anchorrep.tally.pairs import count_table, find_pairs, pair_table


def study(n_genes, targets):
    return SharedGenes([f"G{i}" for i in range(n_genes)], list(targets), None)


def test_pairs_by_eye(ranking, tally_of):
    lasso = ranking(2, [[2, 3], [4]], [[3, 2], [5]], [[2], []])
    lasso[2].score[0, 0] *= -1
    lasso[0].score[0, 1] *= -1
    tally = tally_of({"lasso": lasso}, study(6, [0, 1]))
    table = pd.concat(pair_table(tally))
    assert table.drop(columns=["fdr", "distance"]).values.tolist() == [
        ["lasso", "G2", "G0", "g2", "g0", 3, 1.33, 1, 0.667, "X,Y,Z"],
        ["lasso", "G3", "G0", "g3", "g0", 2, 1.5, 0, 0.5, "X,Y"],
    ]
    assert count_table(tally)["pairs"].tolist() == [1, 1]


def test_the_computed_null_is_what_real_shuffles_give(ranking):
    rng = np.random.default_rng(0)
    weights = 1 / np.arange(1, 31)
    lists = [[20 + rng.choice(30, 3, False, weights / weights.sum()) for _ in range(20)] for _ in range(4)]
    seen = np.zeros(5)
    for _ in range(1000):
        dealt = Counter((y, g) for rows in lists for y, row in enumerate(rng.permutation(rows)) for g in row)
        seen += np.bincount(list(dealt.values()), minlength=5) / 1000
    assert find_pairs(ranking(3, *lists), study(50, range(20))).expected[2:] == pytest.approx(
        seen[2:], rel=0.04
    )


def test_a_hub_is_not_a_discovery_though_a_pair_of_its_own_is(ranking):
    # Gene 0 is on every list but its own. Target 1 alone has gene 99, and the rest never recurs.
    lists = [[[0 if y else 98, 99 if y == 1 else 100 + 20 * t + y] for y in range(20)] for t in range(4)]
    pairs = find_pairs(ranking(2, *lists), study(200, range(20)))
    assert (pairs.fdr[pairs.gene == 0] == 1).sum() == 19
    assert pairs.fdr[pairs.gene == 99] == pytest.approx(20 * (1 / 20) ** 4, rel=0.1)  # rounded up


def test_a_sample_of_targets_gives_the_null_of_all(ranking, monkeypatch):
    rng = np.random.default_rng(0)
    lengths = rng.integers(0, 9, size=900)
    lists = ranking(8, *[[900 + rng.choice(300, n, False) for n in lengths] for _ in range(3)])
    sampled = find_pairs(lists, study(1200, range(900))).expected
    monkeypatch.setattr(shuffle, "NULL_TARGETS", 900)
    assert sampled == pytest.approx(find_pairs(lists, study(1200, range(900))).expected, rel=0.02)


def noise(rng):
    return rng.random((60, 60))


def mirrored(rng):
    scores = rng.random((60, 60))
    return np.maximum(scores, scores.T)


def hubs(rng):
    return rng.random((60, 60)) + 1 / np.arange(1, 61)


def false_share(ranking, rng, draw, lengths, planted=0):
    """Every gene is a target, and target y < `planted` has gene y + 30 in about 4 of 5 tissues."""
    tissues = []
    for _ in range(5):
        scores = draw(rng)
        scores[np.arange(planted), np.arange(planted) + 30] += 9 * (rng.random(planted) < 0.8)
        np.fill_diagonal(scores, -1)
        tissues.append([row[:n] for row, n in zip(np.argsort(-scores, axis=1), lengths, strict=True)])
    pairs = find_pairs(ranking(8, *tissues), study(60, range(60)))
    true = ((pairs.gene == pairs.target + 30) & (pairs.target < planted))[pairs.fdr <= 0.1]
    return np.sum(~true) / max(len(true), 1), true.sum()


@pytest.mark.parametrize(
    ("draw", "lengths"),
    [
        (noise, [4] * 60),
        (mirrored, [4] * 60),
        (hubs, [1, 8] * 30),
        (noise, [8] * 10 + [1] * 20 + [0] * 30),  # a plain shuffle of the lists would fail here
    ],
)
def test_the_false_discovery_rate_holds_on_pure_noise(ranking, draw, lengths):
    rng = np.random.default_rng(0)
    shares = [false_share(ranking, rng, draw, lengths)[0] for _ in range(100)]
    assert np.mean(shares) <= 0.1 + 2 * 0.03  # two standard errors


def test_the_false_discovery_rate_holds_and_finds_planted_pairs(ranking):
    rng = np.random.default_rng(0)
    share, found = np.mean(
        [false_share(ranking, rng, noise, [3] * 60, planted=30) for _ in range(50)], axis=0
    )
    assert 0.02 <= share <= 0.1
    assert found >= 20
