"""How well each module holds in one tissue: whether its genes go together more than random genes do."""

from typing import NamedTuple

import numpy as np

from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.tissue import WhiteTissue
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.modules.communities import Modules


class Preservation(NamedTuple):
    """Each array has an entry for each module. z and p are NaN where it cannot be tested."""

    n_genes: Ints  # those of its genes that can be tested in the tissue
    z: Floats  # in standard deviations of the random sets
    p: Floats  # the share of random sets that do as well

    @classmethod
    def untested(cls, modules: Modules) -> "Preservation":
        return cls(
            np.zeros(len(modules), np.int64), np.full(len(modules), np.nan), np.full(len(modules), np.nan)
        )


def measure_preservation(
    white: WhiteTissue, order: GeneOrder, modules: Modules, n_draws: int, seed: int
) -> Preservation:
    """Compare each module with `n_draws` random sets of as many genes, at γ = 0.

    The measure is the mean cosine of a set's whitened genes, to which the mean z of its pairs is nearly
    proportional. It follows from the length of their sum, so no pair need be looked at.
    """
    w = white.layers[0].w[:][order.row]
    is_testable = np.count_nonzero(w, axis=1) > 0
    present = [genes[is_testable[genes]] for genes in modules.members]
    sizes = np.array([len(genes) for genes in present], dtype=np.int64)
    found = Preservation.untested(modules)._replace(n_genes=sizes)
    # With nearly all genes in it, a module has no random sets to differ from.
    tested = np.flatnonzero((sizes >= 2) & (sizes < np.count_nonzero(is_testable) - 1))
    if not len(tested):
        return found
    by_chance = _random_lengths(w[is_testable], set(sizes[tested].tolist()), n_draws, seed)
    for module in tested:
        length = np.square(w[present[module]].sum(axis=0, dtype=np.float64)).sum()
        random = by_chance[sizes[module]]
        found.z[module] = (length - random.mean()) / random.std()
        found.p[module] = (1 + np.count_nonzero(random >= length)) / (1 + n_draws)
    return found


def _random_lengths(w: np.ndarray, sizes: set[int], n_draws: int, seed: int) -> dict[int, Floats]:
    """By size: the squared length of the sum of so many random rows of w, for each draw.

    A draw grows a gene at a time, and so serves all sizes.
    """
    rng = np.random.default_rng(seed % 2**64)
    drawn = np.array([rng.choice(len(w), max(sizes), replace=False) for _ in range(n_draws)])
    sums = np.zeros((n_draws, w.shape[1]), np.float32)
    lengths = {}
    for size, rows in enumerate(drawn.T, start=1):
        sums += w[rows]
        if size in sizes:
            lengths[size] = np.square(sums).sum(axis=1, dtype=np.float64)
    return lengths
