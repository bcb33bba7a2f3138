from itertools import combinations

import numpy as np
import pytest

from anchorrep.config.schema import ModulesSettings
from anchorrep.modules.communities import Graph, find_modules


def graph_of(pairs, n_genes=100):
    """`pairs` maps (a, b) to z."""
    a, b = np.array(list(pairs), dtype=np.int64).reshape(-1, 2).T
    return Graph(n_genes, a, b, np.array(list(pairs.values()), dtype=float))


def clique(genes, z=6.0):
    return dict.fromkeys(combinations(genes, 2), z)


def members(pairs, **settings):
    found = find_modules(graph_of(pairs), ModulesSettings(**settings), seed=1)
    return [sorted(genes.tolist()) for genes in found.members]


def test_modules_are_numbered_by_size_and_then_by_their_first_gene():
    pairs = (
        clique(range(50, 56))
        | clique(range(6))
        | clique(range(20, 30))
        | clique(range(90, 94))
        | {(0, 20): 3}
    )
    assert members(pairs) == [list(range(20, 30)), list(range(6)), list(range(50, 56))]
    assert members(pairs, min_size=4)[3] == [90, 91, 92, 93]


def test_what_hangs_on_pairs_at_the_threshold_is_not_firm():
    chain = {(gene, gene + 1): 3.0 for gene in range(40, 47)}
    pairs = clique(range(8)) | {(0, 30): 3.0, (1, 31): 7.0} | chain
    assert members(pairs) == [[*range(8), 31]]
    assert members(pairs, min_firmness=0) == [[*range(8), 30, 31], list(range(40, 48))]
    found = find_modules(graph_of(pairs), ModulesSettings(), seed=1)
    assert found.firmness[:8].min() == 1 and 0.3 < found.firmness[30] < 0.7
    assert found.degree[[1, 0, 31, 30]].tolist() == [8, 7, 1, 0] and found.members[0][0] == 1


def test_a_higher_resolution_splits_what_few_pairs_join():
    bridge = {(a, a + step): 6.0 for a in range(10) for step in (10, 19 - 2 * a)}
    pairs = clique(range(10)) | clique(range(10, 20)) | bridge | {(98, 99): 3.0}
    assert [len(genes) for genes in members(pairs, resolution=0.002)] == [20]
    assert [len(genes) for genes in members(pairs, resolution=1)] == [10, 10]


def test_the_seed_decides_and_the_order_of_the_pairs_does_not():
    rng = np.random.default_rng(0)
    pairs = {pair: 3 + rng.exponential() for pair in combinations(range(100), 2) if rng.random() < 0.04}
    backwards = dict(reversed(pairs.items()))
    first, second, other = (
        find_modules(graph_of(each), ModulesSettings(min_firmness=0.4), seed)
        for each, seed in [(pairs, 1), (backwards, 1), (pairs, -2)]
    )
    assert len(first) > 1 and first.degree[first.module >= 0].min() >= 1
    assert np.array_equal(first.module, second.module) and np.array_equal(first.firmness, second.firmness)
    assert not np.array_equal(first.firmness, other.firmness)


@pytest.mark.parametrize("pairs", [{}, {(3, 4): 5.0}])
def test_too_few_pairs_give_no_module(pairs):
    assert members(pairs) == []
