"""How much the anchors explain. A `basis` is `anchor_basis`'s, with the intercept first."""

import numpy as np
from scipy.special import gammainc

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.quality.finding import Finding


def explained(basis: Floats, values: Floats) -> float:
    """The share of the values' variance in the span of the anchors."""
    centred = values - values.mean(axis=0)
    return float(np.square(basis[:, 1:].T @ centred).sum() / np.square(centred).sum())


def by_chance(rank: int, n_samples: int) -> float:
    """The share that as many unrelated anchors would explain."""
    return rank / max(n_samples - 1, 1)


def accounts_for(basis: Floats, pattern: Floats | Bools) -> bool:
    """Whether the anchors explain at least half of what chance leaves of one value for each sample."""
    left_by_anchors = 1 - explained(basis, pattern.astype(float))
    left_by_chance = 1 - by_chance(basis.shape[1] - 1, len(basis))
    return left_by_anchors <= left_by_chance / 2


def already_removed(share: float, rank: int, n_samples: int, dimensions: float) -> Finding | None:
    """Even unrelated anchors explain something; far less than that means that they were regressed out.

    `dimensions` is how many independent genes the data amount to, which decides how far chance can stray.
    """
    chance, freedom = by_chance(rank, n_samples), rank * dimensions
    if not rank or share > chance / 2:
        return None
    p_value = gammainc(freedom / 2, freedom / 2 * share / chance)  # the lower tail of χ²
    if p_value > 1e-5:
        return None
    return Finding(
        f"The anchors explain next to none of the expression ({share:.1%} of its variance, where unrelated "
        f"ones would explain {chance:.1%}), so γ (gamma) changes nothing and the anchor lists will be the "
        "Lasso's. The covariates seem to have been regressed out already. Give the expression as it was "
        "before that."
    )
