"""What ρ needs at many values of γ, without a whitened copy of the tissue for each.

ρ does not change if the samples are rotated. Once the anchors lie along the first axes, the map T from X to
Z(γ) only multiplies those by √γ. In the terms of `rho`, g of two genes is then x_j · T (K + cI)⁻¹ T x_k,
times their two scales.
"""

from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.ridge.rho import ANCHOR_ROUNDING, decompose, is_well_conditioned
from anchorrep.solver.problem import NO_VARIANCE

_AXES_AT_ONCE = 96


class AtGamma(NamedTuple):
    """All that is kept of one γ."""

    factors: list[Floats]  # one or two, samples × samples, whose product is T (K + cI)⁻¹ T
    scale: Floats  # genes: what takes each T x to length 1, or 0 if it has no variance
    h: Floats  # genes: as in `rho.Whitened`

    def solve(self, rows: Floats, out: Floats) -> None:
        """out ← rows × T (K + cI)⁻¹ T"""
        for factor in self.factors[:-1]:
            rows = rows @ factor
        np.matmul(rows, self.factors[-1], out=out)


class RotatedGenes:
    """Centred `genes` (genes × samples, of length 1 or 0), rotated so that `basis` lies along the first axes.

    `basis` (samples × rank) is from `projection.anchor_basis`, so the very first axis is the intercept.
    """

    def __init__(self, genes: Floats, basis: Floats) -> None:
        self._rank = basis.shape[1]
        self.genes = genes @ np.linalg.qr(basis, mode="complete").Q
        self.genes[:, 0] = 0.0
        along_anchors = self.genes[:, : self._rank]
        along_anchors[np.linalg.norm(along_anchors, axis=1) <= ANCHOR_ROUNDING] = 0.0
        self._norm_along = np.linalg.norm(along_anchors, axis=1)
        self._norm_outside = np.linalg.norm(self.genes[:, self._rank :], axis=1)

    def at(self, gamma: float, predictors: Bools, shrinkage: float) -> AtGamma:
        """Decompose K, which the `predictors` make, at this γ."""
        root_gamma = gamma**0.5
        # T is divided by a large √γ, or its squares could overflow. The scales make up for that.
        divisor = max(root_gamma, 1)
        diagonal = np.full(self.genes.shape[1], 1 / divisor)
        diagonal[: self._rank] = root_gamma / divisor
        norm = np.hypot(self._norm_outside, root_gamma * self._norm_along)
        scale = np.divide(divisor, norm, out=np.zeros_like(norm), where=norm > NO_VARIANCE)
        u = self.genes * (scale / divisor)[:, None]
        u[:, : self._rank] *= root_gamma

        directions, roots = decompose(u, predictors, shrinkage)
        whitening = directions.T / roots
        half = diagonal[:, None] * whitening
        if not is_well_conditioned(roots):
            # In two steps, so that what 1 / √c magnifies stays in the directions that no predictor has.
            return AtGamma([half, half.T], scale, _squared_lengths(u @ whitening))
        return AtGamma([half @ half.T], scale, _whitened_squares(u, whitening))


def _whitened_squares(u: Floats, whitening: Floats) -> Floats:
    """The squared length of each row of u × whitening. A triangular matrix gives the same in fewer steps."""
    triangle = np.linalg.qr(whitening.T).R  # its row j is 0 before column j
    squares = np.zeros(len(u))
    for first in range(0, len(triangle), _AXES_AT_ONCE):
        along_axes = triangle[first : first + _AXES_AT_ONCE, first:] @ u[:, first:].T
        squares += _squared_lengths(along_axes.T)
    return squares


def _squared_lengths(rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)
