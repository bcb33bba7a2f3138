"""The test of the modules' scores against a trait, in one tissue or in several that may share donors.

In each tissue the measured anchors are regressed out of the scores y and of the trait's columns x, and y is
scaled to variance 1. The statistic is U = Σ xᵀy over the tissues. Its variance is Σ xᵀx, plus what the
samples of one donor add by having like scores. In one tissue with one sample to a donor, this is the F test
of a linear model.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.projection import anchor_basis

_LEAST_FREEDOM = 3  # what must be left once the anchors and the trait are fitted
_ROUNDING = 1e-9  # a share of a variance that is as good as none


class DonorSums(NamedTuple):
    """A tissue's values, summed over each donor's samples. Every array has a row for each donor."""

    donor: Ints  # ascending, in a numbering that all tissues share
    n_samples: Floats
    y: Floats
    x: Floats
    basis: Floats  # of the intercept and the anchors

    def rows(self, places: Ints) -> "DonorSums":
        return DonorSums(
            self.donor[places], self.n_samples[places], self.y[places], self.x[places], self.basis[places]
        )


@dataclass(frozen=True)
class Adjusted:
    """The samples of one tissue that have the trait, with the anchors regressed out."""

    y: Floats  # samples × modules; 0 for a module that has no score, or none beyond the anchors
    x: Floats  # samples × the trait's columns
    freedom: int  # the samples, less the intercept and the anchors
    group_sizes: Floats  # the sum of each column of x before it was adjusted
    sums: DonorSums

    @property
    def has_module(self) -> Bools:
        return np.count_nonzero(self.y, axis=0) > 0


class Association(NamedTuple):
    """Each array has an entry for each module."""

    n_samples: Ints  # 0 where no test could be made
    correlation: Floats  # partial, without its sign; with several groups, the multiple correlation
    u: Floats  # modules × the trait's columns
    group_sizes: Floats  # likewise
    p: Floats


def adjust(scores: Floats, trait: Floats, anchors: Floats, donors: Ints) -> Adjusted | None:
    """Regress the anchors out. It is None if that leaves nothing of the trait, or too few samples.

    Each argument has a row for each sample. `trait` is a column of numbers, or an indicator for each group.
    """
    if len(scores) <= _LEAST_FREEDOM:
        return None
    basis = anchor_basis(anchors)
    freedom = len(basis) - basis.shape[1]
    x = _residuals(trait, basis)
    rank = np.linalg.matrix_rank(x.T @ x, rtol=_ROUNDING, hermitian=True)
    if rank == 0 or freedom - rank < _LEAST_FREEDOM:
        return None
    y = _residuals(np.nan_to_num(scores), basis)
    norms = np.linalg.norm(y, axis=0)
    y *= np.sqrt(freedom) / np.where(norms > 0, norms, 1)

    by_donor = np.argsort(donors, kind="stable")
    donor, first, count = np.unique(donors[by_donor], return_index=True, return_counts=True)
    y_sums, x_sums, basis_sums = (np.add.reduceat(values[by_donor], first) for values in (y, x, basis))
    sums = DonorSums(donor, count.astype(float), y_sums, x_sums, basis_sums)
    return Adjusted(y, x, freedom, trait.sum(axis=0), sums)


def _residuals(values: Floats, basis: Floats) -> Floats:
    """What the basis leaves of each column, with exact zeros for a column of which it leaves nothing."""
    centred = values - values.mean(axis=0)
    rest = centred - basis @ (basis.T @ centred)
    is_left = (np.ptp(values, axis=0) > 0) & (rest.var(axis=0) > _ROUNDING * centred.var(axis=0))
    return rest * is_left


def associate(tissues: Sequence[Adjusted]) -> Association:
    """Test every module against one trait, over these tissues together."""
    has_module = np.array([tissue.has_module for tissue in tissues], dtype=float).T  # modules × tissues
    u = np.sum([tissue.y.T @ tissue.x for tissue in tissues], axis=0)
    information = np.tensordot(has_module, [tissue.x.T @ tissue.x for tissue in tissues], axes=1)
    freedom = np.maximum(has_module @ [tissue.freedom for tissue in tissues], 1)
    rank = np.linalg.matrix_rank(information, rtol=_ROUNDING, hermitian=True)

    explained = _squared_length(u, information) / freedom
    variance = information + _donors_variance(tissues)
    credited = np.minimum(_squared_length(u, variance) / freedom, 1)
    p = betainc((freedom - rank) / 2, np.maximum(rank, 1) / 2, 1 - credited)
    return Association(
        n_samples=(has_module @ [len(tissue.y) for tissue in tissues]).astype(np.int64),
        correlation=np.sqrt(np.clip(explained, 0, 1)),
        u=u,
        group_sizes=has_module @ np.array([tissue.group_sizes for tissue in tissues]),
        p=np.clip(p, 1e-300, 1),
    )


def _squared_length(u: Floats, variance: Floats) -> Floats:
    """uᵀ V⁺ u for each module."""
    return np.einsum("mi,mij,mj->m", u, np.linalg.pinv(variance, rtol=_ROUNDING, hermitian=True), u)


def _donors_variance(tissues: Sequence[Adjusted]) -> Floats:
    """Modules × columns × columns: what donors with several samples add to the variance of U.

    They take some away where a trait differs between one donor's samples. That gain is forgone, since it
    would rest on how well the donors' share is estimated.
    """
    n_modules, n_columns = tissues[0].y.shape[1], tissues[0].x.shape[1]
    added = np.zeros((n_modules, n_columns, n_columns))
    for first, second in combinations_with_replacement(tissues, 2):
        _, here, there = np.intersect1d(first.sums.donor, second.sums.donor, return_indices=True)
        one, other = first.sums.rows(here), second.sums.rows(there)
        # The donors' covariance is estimated by its moments: `seen` is what the scores show, and `expected`
        # what they would show at a covariance of 1, once the anchors are regressed out.
        seen = np.einsum("dm,dm->m", one.y, other.y)
        expected = _pairs_left(one, other)
        products = one.x.T @ other.x
        if first is second:  # a sample with itself is counted already
            own = one.n_samples.sum() - np.square(one.basis).sum()
            seen -= own
            expected -= own**2 / first.freedom
            products -= own / first.freedom * (first.x.T @ first.x)
        else:
            products = products + products.T
        if expected > 1e-6:
            added += np.maximum(seen / expected, 0)[:, None, None] * products
    values, vectors = np.linalg.eigh(added)
    return (vectors * np.maximum(values, 0)[:, None, :]) @ vectors.transpose(0, 2, 1)


def _pairs_left(one: DonorSums, other: DonorSums) -> float:
    """The pairs of samples, one from each tissue, that have one donor, less what the anchors take away."""
    lost = one.n_samples @ np.square(other.basis).sum(axis=1)
    lost += other.n_samples @ np.square(one.basis).sum(axis=1)
    lost_twice = np.square(one.basis.T @ other.basis).sum()
    return float(one.n_samples @ other.n_samples - lost + lost_twice)
