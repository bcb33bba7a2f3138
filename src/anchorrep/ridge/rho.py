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

# A gene's part along the anchors is rounding error up to this share of its length.
ANCHOR_ROUNDING = 1e-14

# Here ρ is the plain correlation to the last bit, and nothing underflows yet.
_LARGEST_PENALTY = 1e30


@dataclass(frozen=True)
class Whitened:
    """The genes of one tissue at one γ, in a form whose inner products give ρ."""

    w: Floats  # genes × samples, so that a slab of genes is contiguous; 0 for a gene with no variance
    h: Floats  # genes: each one's wᵀw, which for a predictor is its leverage


def whiten(X: Floats, basis: Floats, predictors: Bools, gamma: float, shrinkage: float) -> Whitened:
    """Whiten the genes of X (samples × genes, from `solver.problem.centre`) at this γ.

    `basis` (samples × rank) is from `projection.anchor_basis`, and `predictors` marks the genes that make K.
    """
    u, _ = unit_genes(X, basis, gamma)
    directions, roots = decompose(u, predictors, shrinkage)
    if is_well_conditioned(roots):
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
    scale = np.sqrt(h_j * slack(h_k, k_predicts) + np.where(k_predicts, square, 0))
    scale *= np.sqrt(h_k * slack(h_j, j_predicts) + np.where(j_predicts, square, 0))
    correlation = np.divide(g, scale, out=np.zeros_like(scale), where=scale > 0)
    return np.clip(correlation, -1, 1)


def rho_from_cosine(cosine: NDArray[Any], h_j: NDArray[Any], h_k: NDArray[Any]) -> NDArray[Any]:
    """ρ from the cosine of w_j and w_k, in the precision given. Here h is 0 for a gene that is no predictor.

    ρ = cosine / √((1 − h_j + h_j cosine²)(1 − h_k + h_k cosine²)), worked out in place for large arrays.
    """
    square = cosine * cosine
    j_term = square * h_j
    j_term += 1 - h_j
    k_term = np.multiply(square, h_k, out=square)
    k_term += 1 - h_k
    product = np.multiply(j_term, k_term, out=j_term)
    root = np.sqrt(product, out=product)
    return np.divide(cosine, root, out=root)


def slack(h: Floats, predicts: Bools | bool = True) -> Floats:
    """1 − h for a predictor, and 1 for any other gene.

    |ρ| ≤ |g| / √(h_j slack_j · h_k slack_k), and nearly equals it where g is small.
    """
    return np.maximum(1 - np.where(predicts, h, 0), _EPSILON)


def unit_genes(X: Floats, basis: Floats, gamma: float) -> tuple[Floats, Floats]:
    """The columns of Z(γ) at unit norm (genes × samples), and the factor that took each gene there.

    The arguments are those of `whiten`. A gene with no variance at this γ gets zeros.
    """
    centred_norm = np.sqrt(np.einsum("ij,ij->j", X, X))
    # A very large γ would blow up rounding error: that along the intercept, and that along the anchors in a
    # gene from which they were regressed out before.
    anchors = basis[:, 1:]
    loadings = X.T @ anchors
    loadings[np.linalg.norm(loadings, axis=1) <= ANCHOR_ROUNDING * centred_norm] = 0.0
    root_gamma = gamma**0.5
    Z = loadings @ ((root_gamma - 1) * anchors.T)
    Z += X.T
    divisor = max(root_gamma, 1)
    if divisor > 1:
        Z /= divisor  # or its squares could overflow
    norm = np.sqrt(np.einsum("ij,ij->i", Z, Z))
    varies = norm > NO_VARIANCE * centred_norm / divisor
    scale = np.divide(1, norm, out=np.zeros_like(norm), where=varies)
    Z *= scale[:, None]
    return Z, scale / divisor


def is_well_conditioned(roots: Floats) -> bool:
    """Whether the factors from `decompose` may be multiplied into one matrix, given its square roots."""
    return bool(roots.min() ** 2 >= _WELL_CONDITIONED * roots.max() ** 2)


def decompose(u: Floats, predictors: Bools, shrinkage: float) -> tuple[Floats, Floats]:
    """The eigenvectors of K + cI as rows (samples × samples), and the square roots of its eigenvalues.

    `u` (genes × samples) is from `unit_genes`.
    """
    kept = u if predictors.all() else u[predictors]
    n_predictors = max(len(kept), 1)
    penalty = min(shrinkage * n_predictors / u.shape[1], _LARGEST_PENALTY)
    if penalty >= _WELL_CONDITIONED * n_predictors:
        eigenvalues, eigenvectors = np.linalg.eigh(kept.T @ kept)
        return eigenvectors.T, np.sqrt(eigenvalues + penalty)

    _, singular_values, directions = np.linalg.svd(np.linalg.qr(kept, mode="r"))
    eigenvalues = np.zeros(len(directions))
    eigenvalues[: len(singular_values)] = singular_values**2
    # With fewer predictors than samples, g and 1 − h shrink with c until rounding error swamps them. By then
    # ρ has reached its limit, so c stops where the two errors are equal.
    smallest = eigenvalues[eigenvalues > NO_VARIANCE**2].min(initial=1.0)
    penalty = max(penalty, (_EPSILON * smallest) ** 0.5)
    return directions, np.sqrt(eigenvalues + penalty)
