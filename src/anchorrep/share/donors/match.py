"""Which samples of two tissues come from one donor, given how alike they are.

Throughout, z is the `likeness` of the first tissue's samples (rows) and the second's (columns).
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.share.donors.pairings import Pair, Pairing, pair_up
from anchorrep.study.tissue import TissueInfo

_MATCH = 5.0  # the z above which two samples match, if each is the other's best
_CONFIRMED = 4.0  # the `_agreement` above which the data bear a pairing out
_LEAST_PAIRS = 5

# The data alone are believed if they match this share of the smaller tissue. Independent cohorts reach 4%.
_ENOUGH = 1 / 3

# So that one copied sample cannot confirm a pairing of strangers.
_LARGEST_Z = 3.0


class Swap(NamedTuple):
    """Two samples that are said to be one donor's, and the pairs in which the data put them instead."""

    named: Pair
    matches: tuple[Pair, Pair]


class Outcome(NamedTuple):
    """What comparing the samples of two tissues says of their donors."""

    new: Pairing | None  # the pairs that the donors' IDs do not give
    overrules_ids: bool  # whether equal IDs stand for different people
    swaps: list[Swap]


def match_samples(first: TissueInfo, second: TissueInfo, pairings: Iterable[Pairing], z: Floats) -> Outcome:
    """Prefer one of the proposed `pairings`, if the data bear it out. Otherwise go by the data alone."""
    named = pair_up(first.donors, second.donors)
    ids_stand = len(named) < _LEAST_PAIRS or _agreement(z, named) > _CONFIRMED
    common = set(first.donors) & set(second.donors)

    def only_new(pairs: list[Pair]) -> list[Pair]:
        if ids_stand:
            return [(a, b) for a, b in pairs if common.isdisjoint([first.donors[a], second.donors[b]])]
        return [(a, b) for a, b in pairs if first.donors[a] != second.donors[b]]

    proposed = [Pairing(each.found_by, only_new(each.pairs)) for each in pairings]
    best = max(proposed, key=lambda pairing: _agreement(z, pairing.pairs))
    matches = _best_matches(z)
    by_data = Pairing("data", only_new(matches))
    n_smaller = min(len(set(first.donors)), len(set(second.donors)))
    data_suffice = len(by_data.pairs) >= max(_ENOUGH * n_smaller, _LEAST_PAIRS)
    # A pairing that is right only in part, as when a tissue was numbered afresh, loses to the data.
    n_left_out = len(set(by_data.pairs) - set(best.pairs))
    loses_to_data = data_suffice and n_left_out > len(by_data.pairs) / 2
    claimed = named if ids_stand else []
    new = None
    if _agreement(z, best.pairs) > _CONFIRMED and not loses_to_data:
        new = best
        claimed = best.pairs + claimed
    elif data_suffice:
        new = by_data
    return Outcome(new, new is not None and not ids_stand, _swaps(first, second, z, claimed, matches))


def _best_matches(z: Floats) -> list[Pair]:
    best_of_row, best_of_column = z.argmax(axis=1).tolist(), z.argmax(axis=0).tolist()
    return [(a, b) for a, b in enumerate(best_of_row) if best_of_column[b] == a and z[a, b] > _MATCH]


def _agreement(z: Floats, pairs: list[Pair]) -> float:
    """A z-score for the paired samples being more alike than those of neighbouring pairs are.

    It adds up all pairs, so it sees donors who own far too little to be matched one by one. The neighbours
    guard against cohorts that are merely sorted alike, such as with cases before controls.
    """
    if len(pairs) < _LEAST_PAIRS:
        return 0.0
    a, b = np.transpose(pairs)
    paired, with_next, with_last = np.clip(
        [z[a, b], z[a, np.roll(b, 1)], z[np.roll(a, 1), b]], -_LARGEST_Z, _LARGEST_Z
    )
    excess = paired - (with_next + with_last) / 2  # whose variance is 1.5 by chance
    return float(excess.sum() / np.sqrt(1.5 * len(pairs)))


def _swaps(
    first: TissueInfo, second: TissueInfo, z: Floats, claimed: list[Pair], matches: list[Pair]
) -> list[Swap]:
    """The claimed pairs of which each sample matches someone else, and at least twice as well."""
    # Where the data seldom find the right partner, a wrong one says nothing.
    if len(set(claimed) & set(matches)) < _ENOUGH * len(claimed):
        return []
    match_of_row = dict(matches)
    match_of_column = {b: a for a, b in matches}
    swaps = []
    for a, b in claimed:
        if a not in match_of_row or b not in match_of_column:
            continue
        other_b, other_a = match_of_row[a], match_of_column[b]
        are_others = second.donors[other_b] != second.donors[b] and first.donors[other_a] != first.donors[a]
        if are_others and 2 * z[a, b] < min(z[a, other_b], z[other_a, b]):
            swaps.append(Swap((a, b), ((a, other_b), (other_a, b))))
    return swaps
