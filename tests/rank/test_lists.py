import numpy as np

from anchorrep.rank.lists import Lists
from anchorrep.study.shared import SharedGenes


def test_lists_go_by_size_then_key_and_leave_out_zeros():
    shared = SharedGenes(list("ABCDEF"), [5, 0, 1], None)
    lists = Lists.empty(3, 3)
    score = np.array([1, -2, 2, 0.5, 0, 7], dtype=np.float32)
    lists.add(shared, np.array([0, 0, 0, 0, 2, 2]), np.array([1, 2, 3, 4, 2, 3]), score)
    assert lists.gene.tolist() == [[2, 3, 1], [-1, -1, -1], [3, -1, -1]]
    assert lists.score.tolist() == [[-2, 2, 1], [0, 0, 0], [7, 0, 0]]
    assert lists.lengths.tolist() == [3, 0, 1]


def test_pooled_pairs_reach_100_whatever_top_k_is_and_tie_by_key():
    rng = np.random.default_rng(0)
    shared = SharedGenes([f"G{i:02}" for i in range(80)], [7, 3, 5], None)
    score = rng.integers(-9, 10, size=(3, 80)).astype(np.float32)
    lists = Lists.empty(3, 1)
    for row in range(3):
        lists.add(shared, np.full(80, row), np.arange(80), score[row])
    pairs = sorted(
        (-abs(score[row, g]), 80 * y + g) for row, y in enumerate(shared.targets) for g in range(80)
    )
    assert lists.pooled.tolist() == [pair for _, pair in pairs[:100]]
