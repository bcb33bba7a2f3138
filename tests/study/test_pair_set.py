from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from anchorrep.study.pair_set import PairSet
from anchorrep.study.positions import Positions
from anchorrep.study.tissue import TissueInfo


def info(**places):
    chromosomes, starts, ends = map(list, zip(*places.values(), strict=True))
    return TissueInfo(
        "T",
        [],
        [],
        list(places),
        [""] * len(places),
        [],
        0,
        chromosomes=chromosomes,
        starts=starts,
        ends=ends,
    )


def test_a_pair_has_no_direction_and_counts_once():
    pairs = PairSet.of(5, [(np.array([3, 1, 2, -1]), np.array([1, 3, 2, 0])), (np.array([1]), np.array([0]))])
    assert len(pairs) == 2
    assert pairs.has(np.array([[1], [4]]), np.array([0, 3, 2, -1])).tolist() == [[1, 1, 0, 0], [0] * 4]
    assert np.transpose(pairs.partners(np.array([4, 1, 3]))).tolist() == [[1, 0], [1, 3], [2, 1]]


def test_distance_is_the_gap_and_any_tissue_may_give_a_position():
    first = info(A=("1", 100, 200), B=("1", 150, 900), C=("", -1, -1), D=("2", 100, 200), E=("", -1, -1))
    second = info(A=("5", 1, 2), B=("", -1, -1), C=("1", 1000, 1100), D=("", -1, -1), E=("", -1, -1))
    positions = Positions.of("ABCDE", [first, second])
    distance = positions.distance(np.array([0, 2, 1, 0, 4]), np.array([1, 0, 2, 3, 4]))
    np.testing.assert_array_equal(distance, [0, 800, 100, np.nan, np.nan])


@given(st.integers(0, 1000), st.sampled_from([0, 5, 40, 10**12]))
def test_the_neighbours_are_the_pairs_within_the_distance(seed, bases):
    rng = np.random.default_rng(seed)
    start = rng.integers(1, 200, 25)
    positions = Positions(rng.integers(-1, 3, 25), start, start + rng.geometric(0.05, 25))
    found = sorted(map(sorted, zip(*positions.within(bases), strict=True)))
    assert found == [[a, b] for a, b in combinations(range(25), 2) if positions.distance(a, b) <= bases]
