"""The network's pairs, tested in a tissue that had no part in finding them."""

from typing import NamedTuple

import numpy as np

from anchorrep.evidence.combine import Combination, stacks, two_sided
from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.rates import benjamini_hochberg
from anchorrep.evidence.tissue import WhiteTissue
from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.network.find import Network


class Verdicts(NamedTuple):
    """Each array has an entry for each pair that the tissue can test."""

    pair: Ints  # its place in the network
    rho: Floats  # at γ = 0
    same_sign: Bools  # at γ = 0
    z: Floats  # the least over γ, counted as positive in the direction that was found
    fdr: Floats  # one-sided, over these pairs


def judge_pairs(white: WhiteTissue, order: GeneOrder, network: Network) -> Verdicts:
    """Test the pairs whose genes the tissue has, and in enough samples."""
    is_testable = np.count_nonzero(white.layers[0].w[:], axis=1) > 0
    i, j = order.row[network.gene_a], order.row[network.gene_b]
    pair = np.flatnonzero(is_testable[i] & is_testable[j])
    direction = np.sign(network.z[pair])

    rho = np.empty(len(pair))
    least_z = np.full(len(pair), np.inf)
    for number, stack in enumerate(stacks([white])):
        for part, evidence in Combination(stack).evidence(i[pair], j[pair]):
            least_z[part] = np.minimum(least_z[part], direction[part] * evidence.z())
            if number == 0:
                rho[part] = np.tanh(evidence.fisher[0])
    tail = two_sided(least_z) / 2
    p = np.where(least_z > 0, tail, 1 - tail)
    return Verdicts(pair, rho, direction * rho > 0, least_z, benjamini_hochberg(p))
