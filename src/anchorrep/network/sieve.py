"""A first, rough test that drops most pairs for little more than the cost of their matrix products.

Let x = cosine / √((1 − h_j)(1 − h_k)). While |x| ≤ `STEEP`, artanh ρ is within 1.03 |x|³ of x. So the sum
over tissues of ω z is within 1.03 Σ ω² |x|³ of Σ ω² x, which takes no logarithm and no division. A pair whose
z reaches some size with each tissue left out needs a least such sum, and shared donors only raise it.
"""

import numpy as np

from anchorrep.evidence.donors import Singles
from anchorrep.helpers.arrays import Bools

# Beyond this |ρ|, artanh magnifies rounding error so much that the pair passes unbounded.
STEEP = 0.95

# Far more than the relative error of the sums over tissues.
HEADROOM = 1.002

_CUBIC_ERROR = 1.03


def gene_scales(h: Singles, weights: Singles) -> Singles:
    """Tissues × genes: the factors of w with which the product of two genes is ω x, given each tissue's ω."""
    return np.sqrt(weights[:, None] / np.maximum(1 - h, np.finfo(np.float32).eps))


def least_deviations(weights: Singles, has_rows: Bools, has_columns: Bools) -> Singles | float:
    """For each cell of a tile: the least Σ ω z that gives a z of 1 whichever tissue is left out.

    `has_rows` and `has_columns` (tissues × genes) say which tissues have the tile's genes.
    """
    squares = weights**2
    if has_rows.all() and has_columns.all():
        # Each tissue is in all but one of the sums that leave one out.
        return float(np.sqrt(squares.sum() - squares).sum() / (len(squares) - 1))
    return np.sqrt((has_rows.T * squares) @ has_columns.astype(np.float32)).ravel()


def may_reach(products: Singles, weights: Singles, least_sum: Singles | float) -> Bools:
    """For each pair, whether |Σ ω z| can reach `least_sum`, given ω x (tissues × pairs)."""
    squared_norm = np.einsum("tp,tp->p", products, products)
    largest_x = np.sqrt(squared_norm)
    largest_x /= weights.min()
    bound = np.abs(weights @ products)
    bound += _CUBIC_ERROR * largest_x * squared_norm
    return (bound >= least_sum / HEADROOM) | (largest_x > STEEP)
