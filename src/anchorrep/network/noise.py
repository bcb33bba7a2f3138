"""The noise that tissues share, which makes their z agree even for unrelated genes."""

from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from anchorrep.evidence.donors import Singles
from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.order import median

_BULK_VALUES = 1_300_000  # pairs × tissues. That gives the bulk to ±0.002 for 2 tissues, and ±0.005 for 13
_LEAST_BULK_PAIRS = 100

# The least share of a tissue's variance that the tissues before it leave unexplained.
_LEAST_OWN_SHARE = 1e-3


def bulk_correlations(z: Singles) -> Singles:
    """Tissues × tissues: how the z (tissues × pairs) of the ordinary pair agree, with 0 on the diagonal.

    It comes from medians, so the few pairs that are real do not move it. It needs no IDs, and so covers
    relatives and shared batches too. A z of exactly 0 is that of a pair which the tissue did not test.
    """
    z = np.ascontiguousarray(z[:, :: max(z.size // _BULK_VALUES, 1)])
    is_tested = z != 0
    bulk = np.zeros((len(z), len(z)), np.float32)
    for t, u in combinations(range(len(z)), 2):
        in_both = is_tested[t] & is_tested[u]
        if np.count_nonzero(in_both) < _LEAST_BULK_PAIRS:
            continue
        of_sum = median(np.abs(z[t] + z[u])[in_both]) ** 2
        of_difference = median(np.abs(z[t] - z[u])[in_both]) ** 2
        bulk[t, u] = bulk[u, t] = (of_sum - of_difference) / (of_sum + of_difference)
    return bulk


@dataclass(frozen=True)
class Spread:
    """How far each sampled pair's shared noise lies from the bulk's.

    The bulk correlation is an average. Relatives and batches own more of some genes than of others, and most
    false pairs join two such genes. Known donors are measured gene by gene, but these cannot be. So each pair
    is given a multiple of them, as if each of its genes had anything from none to twice the average share.
    """

    unexplained: Singles  # tissues × tissues: the bulk at γ = 0, beyond what the known donors explain
    multiples: Singles  # by pair, with a mean of 1

    @classmethod
    def draw(cls, unexplained: Singles, n_pairs: int, rng: np.random.Generator) -> Self:
        shares = 2 * rng.random((2, n_pairs), np.float32)
        return cls(unexplained, shares[0] * shares[1])

    def around(self, bulk: Singles, pairs: Ints) -> Singles:
        """Tissues × tissues × pairs: each pair's correlations, given the bulk's at any γ."""
        return bulk[:, :, None] + self.unexplained[:, :, None] * (self.multiples[pairs] - 1)


def cholesky(covariance: Singles) -> Singles:
    """The lower triangular L with L Lᵀ = covariance, for each pair. Both are tissues × tissues × pairs.

    The entries are separate estimates, so no real noise need have them all, and LAPACK would give up. Here an
    entry of L that would explain more than is left of a tissue's variance is cut to what is left.
    """
    factor = np.zeros_like(covariance)
    variance = covariance.diagonal().T
    own = _LEAST_OWN_SHARE * variance
    left = variance - own
    for t in range(len(factor)):
        factor[t, t] = np.sqrt(own[t] + left[t])
        later = slice(t + 1, None)
        explained = np.einsum("ukp,kp->up", factor[later, :t], factor[t, :t])
        limit = np.sqrt(left[later])
        factor[later, t] = np.clip((covariance[later, t] - explained) / factor[t, t], -limit, limit)
        left[later] = np.maximum(left[later] - factor[later, t] ** 2, 0)
    return factor


def evening_rotation(correlations: Singles) -> Singles:
    """The orthogonal Q that makes L Q symmetric, where L is the `cholesky` factor of these correlations.

    L Q gives noise the same covariance as L does. But L alone passes all that two tissues share from the
    earlier to the later, so a pair that is strong in the first only would seem to replicate. L Q treats the
    tissues alike.
    """
    left, _, right = np.linalg.svd(cholesky(correlations[:, :, None])[:, :, 0])
    return (left @ right).T
