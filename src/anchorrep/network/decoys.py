"""Count the false pairs with decoys, as proteomics counts false peptides.

A decoy stands in for a real pair. It has that pair's tissues and null, but in each tissue it takes the z of
some other pair, the same one at every γ. So it is as strong in any one tissue as real pairs are. It agrees
across tissues only by chance, or through the noise that the tissues share, which it is given.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anchorrep.evidence.combine import Combination, Stack, leave_one_out, nearest_zero, stacks
from anchorrep.evidence.donors import Singles
from anchorrep.evidence.tissue import WhiteTissue
from anchorrep.helpers.arrays import Floats, Ints, ranges
from anchorrep.network.noise import Spread, bulk_correlations, cholesky, evening_rotation
from anchorrep.network.sample import PairSample
from anchorrep.network.tested import TestedPairs

# With fewer tested pairs, neither the tails of z nor the shared noise can be measured. It takes 46 genes.
MIN_PAIRS = 1000

_SAMPLED_PAIRS = 1_000_000
_SAMPLED_COVARIANCES = 50_000_000  # pairs × tissues², which limits the sample where tissues are many
_DECOYS = 10_000_000
_DECOY_VALUES = 80_000_000  # decoys × tissues. Where tissues are few, decoys are cheap, and more are drawn
_MOST_DECOYS_A_PAIR = 16
_VALUES_AT_ONCE = 500_000
_CACHED_VALUES = 100_000  # so many stay in the CPU's cache while they are transposed
_PAIRS_FOR_A_MEAN = 5000


@dataclass(frozen=True)
class Tail:
    """The largest |z| of some pairs that were drawn to stand for all `n_tests` tested ones."""

    sizes: Singles  # ascending
    n_drawn: int
    n_tests: int

    def count(self, size: Floats) -> Ints:
        """How many of the drawn pairs have at least each |z|."""
        return len(self.sizes) - np.searchsorted(self.sizes, size)

    @property
    def weight(self) -> float:
        """How many tested pairs each drawn one stands for."""
        return self.n_tests / self.n_drawn

    def false_pairs(self, size: Floats) -> Floats:
        """For decoys: how many tested pairs reach each |z| by chance. The added 1 keeps that cautious."""
        return (1 + self.count(size)).astype(float) * self.weight


class Tails(NamedTuple):
    """How often each size of z is reached, by the decoys and by real pairs."""

    decoys: Tail
    real: Tail  # of the sampled pairs as they are, to draw beside the decoys


def draw_decoys(tissues: Sequence[WhiteTissue], tested: TestedPairs, least: float, seed: int) -> Tails:
    """Make decoys of a sample of the tested pairs, and keep each |z| that reaches `least`."""
    # The most precise tissue comes first, so that nothing depends on what the tissues are called.
    tissues = sorted(tissues, key=lambda tissue: tissue.layers[0].sigma)
    first_stack, *other_stacks = stacks(tissues)
    rng = np.random.default_rng([abs(seed), seed < 0])
    sample = PairSample.draw(tested, min(_SAMPLED_PAIRS, _SAMPLED_COVARIANCES // len(tissues) ** 2), rng)
    wanted = min(max(_DECOYS, _DECOY_VALUES // len(tissues)), _MOST_DECOYS_A_PAIR * tested.count)
    n_rounds = -(-wanted // len(sample.i))

    at_gamma = _SampleAtGamma(first_stack, sample)
    spread = Spread.draw(at_gamma.unexplained_bulk(), len(sample.i), rng)
    relabelling = _Relabelling(at_gamma.z, n_rounds, rng)
    real = at_gamma.real_pairs()
    # Every decoy is tried at the first γ. Few reach `least` there, and only those are tried at the others.
    pair, turn, decoys = _first_pass(at_gamma, relabelling, spread, least)
    for stack in other_stacks:
        del at_gamma
        at_gamma = _SampleAtGamma(stack, sample)
        real = _the_weaker(real, at_gamma.real_pairs())
        decks = relabelling.shuffle(at_gamma.z)
        for part in _parts(len(pair), len(tissues) ** 2):
            borrowed = relabelling.borrow(decks, pair[part], turn[None, part])
            decoys[part] = _the_weaker(decoys[part], at_gamma.decoys(pair[part], borrowed, spread)[0])
    return Tails(
        decoys=Tail(_sizes_from(least, decoys), n_rounds * len(sample.i), tested.count),
        real=Tail(_sizes_from(least, real), len(sample.i), tested.count),
    )


class _Relabelling:
    """Which sampled pair lends its z to which decoy, in each tissue.

    Each tissue has the pairs that it tested in an order of its own. In each round it deals them out to the
    sampled pairs from another starting point, so there are `n_rounds` decoys for each of those.
    """

    def __init__(self, z: Singles, n_rounds: int, rng: np.random.Generator) -> None:
        self.n_rounds = n_rounds
        self._lenders = [rng.permutation(np.flatnonzero(row).astype(np.int32)) for row in z]
        self._starts = rng.integers(z.shape[1], size=(len(z), n_rounds))

    def shuffle(self, z: Singles) -> list[Singles]:
        """Each tissue's deck: its row of z (tissues × the sample), in the order in which it is dealt out."""
        return [row.take(lenders) for row, lenders in zip(z, self._lenders, strict=True)]

    def borrow(self, decks: list[Singles], pairs: Ints, rounds: Ints) -> Singles:
        """Tissues × rounds × pairs: the z that the decoys get. `rounds` is rounds × 1, or 1 × pairs."""
        borrowed = np.zeros((len(decks), len(rounds), len(pairs)), np.float32)
        for t, deck in enumerate(decks):
            if len(deck):
                deck.take(self._starts[t, rounds] + pairs, mode="wrap", out=borrowed[t])
        return borrowed


class _SampleAtGamma:
    """The sampled pairs at one γ. `z` is tissues × pairs, with a variance of 1 for unrelated genes."""

    def __init__(self, stack: Stack, sample: PairSample) -> None:
        self._sample = sample
        self._stack = stack
        self._squares = stack.squares.astype(np.float32)
        self._loadings = Combination(stack).loadings if stack.donors.count else None
        self.z = np.array([sample.z(layer) for layer in stack.layers])
        for t in np.flatnonzero(stack.donors.replicated).tolist():
            assert self._loadings is not None
            of_replicates = np.maximum(self._loadings[sample.i, t, t] * self._loadings[sample.j, t, t], 0)
            self.z[t] /= np.sqrt(1 + of_replicates / self._squares[t])
        self.bulk = bulk_correlations(self.z)
        self._of_donors = self._mean_correlations()
        self._rotation = evening_rotation(np.maximum(self.bulk, self._of_donors))

    def unexplained_bulk(self) -> Singles:
        """Tissues × tissues: the bulk correlation, less the mean of what the known donors explain."""
        return np.maximum(self.bulk - self._of_donors, 0)

    def real_pairs(self) -> Singles:
        """The combined z of each sampled pair, but for the allowance for skew."""
        combined = np.empty(self.z.shape[1], np.float32)
        for part in _parts(len(combined), len(self.z) ** 2):
            pairs = np.arange(part.start, part.stop)
            covariance = self._covariance(pairs)
            terms = self.z[:, part] * np.sqrt(_diagonal(covariance))
            combined[part] = self._combine(pairs, terms[:, None], covariance)[0]
        return combined

    def decoys(self, pairs: Ints, borrowed: Singles, spread: Spread) -> Singles:
        """Rounds × pairs: the combined z of these pairs' decoys, given the z that they borrowed."""
        covariance = self._covariance(pairs)
        deviations = np.sqrt(_diagonal(covariance))
        of_the_bulk = spread.around(self.bulk, pairs) * deviations[:, None] * deviations
        factor = cholesky(np.maximum(covariance, of_the_bulk))
        borrowed = np.tensordot(self._rotation, borrowed, axes=1)
        terms = np.empty_like(borrowed)
        for t in range(len(terms)):
            np.einsum("up,urp->rp", factor[t, : t + 1], borrowed[: t + 1], out=terms[t])
        # Where a tissue says nothing of the real pair, it says nothing of its decoys.
        terms *= self.z[:, None, pairs] != 0
        return self._combine(pairs, terms, covariance)

    def _mean_correlations(self) -> Singles:
        """Tissues × tissues: the correlation that the known donors give to the z of an average pair."""
        n_pairs = self.z.shape[1]
        covariance = self._covariance(np.arange(0, n_pairs, max(n_pairs // _PAIRS_FOR_A_MEAN, 1)))
        deviations = np.sqrt(_diagonal(covariance))
        return (covariance / (deviations[:, None] * deviations)).mean(axis=2)

    def _covariance(self, pairs: Ints) -> Singles:
        """Tissues × tissues × pairs: ω_t ω_u R_tu. Without shared donors or gaps, one matrix serves all."""
        i, j = self._sample.i[pairs], self._sample.j[pairs]
        covariance = np.diag(self._squares[:, 0])[:, :, None]
        if self._loadings is not None:
            covariance = covariance + _from_donors(self._loadings, i, j)
        if self._stack.has_gaps:
            roots = np.sqrt(self._stack.widening(i, j), dtype=np.float32)
            covariance = covariance * roots[:, None] * roots
        return covariance

    def _combine(self, pairs: Ints, terms: Singles, covariance: Singles) -> Singles:
        """Rounds × pairs: the weakest z with any tissue left out, from ω z (tissues × rounds × pairs)."""
        across = covariance.sum(axis=1) - _diagonal(covariance)
        has_both = self._stack.coverage.has_both(self._sample.i[pairs], self._sample.j[pairs])
        own = _diagonal(covariance) * has_both
        z = leave_one_out(terms, own[:, None], across[:, None])
        return nearest_zero(z.min(axis=0), z.max(axis=0))


def _first_pass(
    at_gamma: _SampleAtGamma, relabelling: _Relabelling, spread: Spread, least: float
) -> tuple[Ints, Ints, Singles]:
    """The decoys whose |z| reaches `least`: each one's place in the sample, its round, and that z."""
    n_tissues, n_pairs = at_gamma.z.shape
    all_rounds = np.arange(relabelling.n_rounds)[:, None]
    decks = relabelling.shuffle(at_gamma.z)
    kept_pairs, kept_rounds, kept_z = [], [], []
    for part in _parts(n_pairs, n_tissues * max(n_tissues, relabelling.n_rounds)):
        pairs = np.arange(part.start, part.stop)
        z = at_gamma.decoys(pairs, relabelling.borrow(decks, pairs, all_rounds), spread)
        rounds, places = np.nonzero(np.abs(z) >= least)
        kept_pairs.append(pairs[places])
        kept_rounds.append(rounds)
        kept_z.append(z[rounds, places])
    return np.concatenate(kept_pairs), np.concatenate(kept_rounds), np.concatenate(kept_z)


def _from_donors(loadings: Singles, i: Ints, j: Ints) -> Singles:
    """Tissues × tissues × pairs: the positive part of the product of the loadings of the genes i and j."""
    added = np.empty((*loadings.shape[1:], len(i)), np.float32)
    for part in ranges(len(i), max(_CACHED_VALUES // loadings[0].size, 16)):
        products = loadings.take(i[part], axis=0) * loadings.take(j[part], axis=0)
        added[:, :, part] = np.maximum(products, 0).transpose(1, 2, 0)
    return added


def _parts(count: int, values_each: int) -> Iterator[slice]:
    return ranges(count, max(_VALUES_AT_ONCE // values_each, 1024))


def _diagonal(matrices: Singles) -> Singles:
    """Tissues × pairs, of tissues × tissues × pairs."""
    return matrices.diagonal().T


def _the_weaker(first: Singles, second: Singles) -> Singles:
    return nearest_zero(np.minimum(first, second), np.maximum(first, second))


def _sizes_from(least: float, z: Singles) -> Singles:
    sizes = np.abs(z)
    return np.sort(sizes[sizes >= least])
