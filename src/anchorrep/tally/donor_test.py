"""The network's test at one γ and with no tissue left out, for the pairs that the lists hold.

Shuffling the targets takes the tissues to be independent. They are not if they share donors who own some of
the genes' variance, and then a listed pair must also pass this test, which allows for them.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import chdtrc, stdtr

from anchorrep.evidence.combine import Combination, Stack, stacks, two_sided
from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.tissue import WhiteTissue
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.study.shared import SharedGenes

# How often each of the two checks may take donors who own nothing for ones who do.
_FALSE_ALARM = 1e-4

_GENES_AT_ONCE = 32  # few enough that their sums stay in the cache
_TINY = 1e-30  # so that a gene with no variance divides nothing by 0

# Given targets and genes: for each pair, how many of all such pairs chance would make as strong.
DonorTest = Callable[[Ints, Ints], Floats]


def donor_test(tissues: Sequence[WhiteTissue], shared: SharedGenes, threads: int = 1) -> DonorTest | None:
    """The test for these whitened tissues, which have one γ each.

    It is None if no variance is seen to belong to shared donors, since shuffling is then enough.
    """
    (stack,) = stacks(tissues)
    if not _donors_matter(stack):
        return None
    together = Combination(stack, threads)
    order = GeneOrder.of(shared)
    row = order.row
    n_targets_that_predict = np.sum(row[shared.targets] < order.n_predictors)  # none predicts itself
    n_tests = len(shared.targets) * order.n_predictors - n_targets_that_predict

    def test(target: Ints, gene: Ints) -> Floats:
        z = np.empty(len(target))
        for part, evidence in together.evidence(row[target], row[gene]):
            z[part] = evidence.z()
        return two_sided(z) * n_tests

    return test


def _donors_matter(stack: Stack) -> bool:
    """Whether a donor's samples agree across tissues, in any one gene or in all together."""
    n_genes = len(stack.layers[0].h)
    n_donors = int(stack.donors.shared.sum())
    if n_donors < 2:
        return False
    by_donor = np.zeros(n_donors)
    for start in range(0, n_genes, _GENES_AT_ONCE):
        part = slice(start, min(start + _GENES_AT_ONCE, n_genes))
        # Genes × donors. The sums over tissues of w and w², and over pairs of tissues of their products.
        total, squares, agreement, variance = np.zeros((4, part.stop - start, n_donors))
        for t, layer in enumerate(stack.layers):
            w = stack.donors.sums(t, layer.w[part])[:, stack.donors.shared]
            agreement += w * total
            variance += w**2 * squares
            total += w
            squares += w**2
        by_donor += agreement.sum(axis=0)
        # Were each w as likely to have the other sign, a gene's Σ total² would be a multiple of a χ².
        scale = 2 * variance.sum(axis=1) / np.maximum(squares.sum(axis=1), _TINY) + _TINY
        varies = variance.any(axis=1)
        p = chdtrc(squares.sum(axis=1) / scale, (total**2).sum(axis=1) / scale)
        if (p[varies] * n_genes < _FALSE_ALARM).any():
            return True
    # Genes are not independent, but donors are: a t-test over them.
    error = by_donor.std(ddof=1) / n_donors**0.5 + _TINY
    return bool(stdtr(n_donors - 1, -by_donor.mean() / error) < _FALSE_ALARM)
