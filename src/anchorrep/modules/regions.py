"""Whether a module lies on one stretch of a chromosome, as a gene cluster or a copy-number change does."""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from anchorrep.helpers.arrays import Ints
from anchorrep.study.positions import Positions

_LEAST_GENES = 3
_LARGEST_CHANCE = 0.001


class Place(NamedTuple):
    """Where a module's genes lie."""

    chromosome_share: float  # of its genes with a position, those on its commonest chromosome; NaN if none
    stretch: Ints  # its genes on the one stretch that has most of them, in their order there; or empty


def place_module(genes: Ints, positions: Positions) -> Place:
    """A stretch counts if it has over half of the module's genes, and random genes would seldom crowd so.

    Chance goes by the tested genes on the stretch, not by bases, so it also suits one small chromosome.
    """
    nowhere = np.empty(0, np.int64)
    placed = genes[positions.placed[genes]]
    if not len(placed):
        return Place(np.nan, nowhere)
    commonest = np.bincount(positions.chromosome[placed]).argmax()
    together = placed[positions.chromosome[placed] == commonest]
    together = together[np.argsort(positions.start[together], kind="stable")]
    share = len(together) / len(placed)

    starts = np.sort(positions.start[positions.chromosome == commonest])
    genes_before = np.searchsorted(starts, positions.start[together], side="left")
    genes_up_to = np.searchsorted(starts, positions.start[together], side="right")
    stretch, least_chance = nowhere, _LARGEST_CHANCE
    for count in range(max(len(genes) // 2 + 1, _LEAST_GENES), len(together) + 1):
        # The tested genes that each run of `count` of the module's genes spans, after its first.
        spans = genes_up_to[count - 1 :] - genes_before[: len(together) - count + 1] - 1
        first = int(spans.argmin())
        share_of_genome = spans[first] / np.count_nonzero(positions.placed)
        chance = len(placed) * bdtrc(count - 2, len(placed) - 1, share_of_genome)
        if chance <= least_chance:
            stretch, least_chance = together[first : first + count], chance
    return Place(share, stretch)
