"""ρ: two genes' correlation once a ridge regression on all other predictors is taken out. Arrays only.

With u₁ … u_p the columns of Z(γ) at unit norm, c = shrinkage × predictors / samples, and V = cI + Σ uᵢuᵢᵀ
over the predictors other than j and k:

    ρ_jk = u_jᵀV⁻¹u_k / √(u_jᵀV⁻¹u_j · u_kᵀV⁻¹u_k)

One decomposition serves all pairs. `whiten` gives w_j = (K + cI)^(−1/2) u_j, where K = Σ uᵢuᵢᵀ over all
predictors, and `rho` takes j and k back out of K. The last bits depend on the number of BLAS threads.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.solver.problem import NO_VARIANCE

_EPSILON = float(np.finfo(np.float64).eps)

# Forming K squares the condition number. While c is this share of K's trace, ten digits survive that.
_WELL_CONDITIONED = 1e-5

# Here ρ is the plain correlation to the last bit, and nothing underflows yet.
_LARGEST_PENALTY = 1e30


@dataclass(frozen=True)
class Whitened:
    w: Floats  # genes × samples, so that a slab of genes is contiguous; 0 for a gene with no variance
    h: Floats  # each gene's wᵀw


def whiten(X: Floats, basis: Floats, predictors: Bools, gamma: float, shrinkage: float) -> Whitened:
    """Given X (samples × genes) from `solver.problem.centre`, and `projection.anchor_basis`."""
    u, _ = unit_genes(X, basis, gamma)
    directions, roots = decompose(u, predictors, shrinkage)
    if roots.min() ** 2 >= _WELL_CONDITIONED * roots.max() ** 2:
        w = u @ ((directions.T / roots) @ directions)
    else:  # in two steps, so that what 1 / √c magnifies stays in the directions that no predictor has
        w = (u @ directions.T / roots) @ directions
    return Whitened(w, np.einsum("ij,ij->i", w, w))


def rho(
    g: Floats, h_j: Floats, h_k: Floats, j_predicts: Bools | bool = True, k_predicts: Bools | bool = True
) -> Floats:
    """ρ of two different genes, from g = w_jᵀw_k. The arguments broadcast.

    A gene that is no predictor is not in K, so there is nothing of it to take out.
    """
    square = g * g
    scale = np.sqrt(h_j * slack(h_k, k_predicts) + square * k_predicts)
    scale *= np.sqrt(h_k * slack(h_j, j_predicts) + square * j_predicts)
    return np.clip(np.divide(g, scale, out=np.zeros_like(scale), where=scale > 0), -1, 1)


def rho_from_cosine(cosine: NDArray[Any], h_j: NDArray[Any], h_k: NDArray[Any]) -> NDArray[Any]:
    """The same from g / √(h_j h_k), in the precision given. Here h is 0 for a gene that is no predictor."""
    square = cosine * cosine
    scale = square * h_j
    scale += 1 - h_j
    square *= h_k
    square += 1 - h_k
    scale *= square
    return np.divide(cosine, np.sqrt(scale, out=scale), out=scale)


def slack(h: Floats, predicts: Bools | bool = True) -> Floats:
    """1 − h for a predictor, and 1 for any other gene.

    |ρ| ≤ |g| / √(h_j slack_j · h_k slack_k), and nearly equals it where g is small.
    """
    return np.maximum(1 - h * predicts, _EPSILON)


def unit_genes(X: Floats, basis: Floats, gamma: float) -> tuple[Floats, Floats]:
    """The columns of Z(γ) at unit norm, as rows, and the factor that took each there."""
    centred_norm = np.sqrt(np.einsum("ij,ij->j", X, X))
    # A very large γ would blow up rounding error: that along the intercept, and that along the anchors in a
    # gene from which they were regressed out before.
    anchors = basis[:, 1:]
    along = X.T @ anchors
    along[np.linalg.norm(along, axis=1) <= 1e-14 * centred_norm] = 0.0
    root = gamma**0.5
    Z = along @ ((root - 1) * anchors.T)
    Z += X.T
    if root > 1:
        Z /= root  # or its squares could overflow
    norm = np.sqrt(np.einsum("ij,ij->i", Z, Z))
    varies = norm > NO_VARIANCE * centred_norm / max(root, 1)
    scale = np.divide(1, norm, out=np.zeros_like(norm), where=varies)
    Z *= scale[:, None]
    return Z, scale / max(root, 1)


def decompose(u: Floats, predictors: Bools, shrinkage: float) -> tuple[Floats, Floats]:
    """The eigenvectors of K + cI, as rows, and the square roots of its eigenvalues."""
    kept = u if predictors.all() else u[predictors]
    count = max(len(kept), 1)
    penalty = min(shrinkage * count / u.shape[1], _LARGEST_PENALTY)
    if penalty >= _WELL_CONDITIONED * count:
        values, vectors = np.linalg.eigh(kept.T @ kept)
        return vectors.T, np.sqrt(values + penalty)
    _, singular, directions = np.linalg.svd(np.linalg.qr(kept, mode="r"))
    values = np.zeros(len(directions))
    values[: len(singular)] = singular**2
    # With fewer predictors than samples, g and 1 − h shrink with c until rounding error swamps them. By then
    # ρ has reached its limit, so c stops where the two errors are equal.
    smallest = values[values > NO_VARIANCE**2].min(initial=1.0)
    return directions, np.sqrt(values + max(penalty, (_EPSILON * smallest) ** 0.5))
