"""The projection Π on the span of an intercept and the anchors."""

import numpy as np

from anchorrep.arrays import Floats

# Singular values below this share of the largest are rounding error, not a direction of the anchors.
RANK_TOLERANCE = 1e-10


def anchor_basis(anchors: Floats) -> Floats:
    """An orthonormal basis Q (samples × rank) with Π = QQᵀ. Its first column is the intercept.

    Constant and collinear anchors add nothing to it, and the anchors' units do not matter.
    """
    n = len(anchors)
    centred = anchors - anchors.mean(axis=0)
    centred -= centred.mean(axis=0)
    norms = np.linalg.norm(centred, axis=0)
    varies = norms > 1e-13 * np.linalg.norm(anchors, axis=0)
    left, values, _ = np.linalg.svd(centred[:, varies] / norms[varies], full_matrices=False)
    kept = left[:, values > RANK_TOLERANCE * values.max(initial=0.0)]
    return np.column_stack([np.full(n, n**-0.5), kept])


def transform(X: Floats, basis: Floats, gamma: float) -> Floats:
    """Z(γ) = (I − Π)X + √γ ΠX, of the centred X."""
    centred = X - X.mean(axis=0)
    return centred - (1.0 - np.sqrt(gamma)) * (basis @ (basis.T @ centred))
