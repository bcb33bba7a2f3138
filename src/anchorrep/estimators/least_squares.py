"""Unpenalised anchor regression at any γ, for a sample and for a population alike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from anchorrep.helpers.arrays import Floats
from anchorrep.projection import RANK_TOLERANCE, Projection
from anchorrep.solver.problem import centre


@dataclass(frozen=True)
class AnchorLoss:
    """The loss ‖within · c‖² + γ ‖between · c‖², with c = (−b, 1).

    `within` and `between` are square roots of the second moments of (I − Π)[X y] and of Π[X y]. Their
    size does not grow with the sample, and working with roots does not square the condition number.
    """

    within: Floats  # rows × (features + 1)
    between: Floats  # other rows × (features + 1)

    @classmethod
    def of_sample(cls, data: Floats, projection: Projection) -> "AnchorLoss":
        """The loss as a weighted mean over the rows of `data`, which is samples × (features + 1)."""
        centred = projection.centre(centre(data))
        between = projection.coordinates(centred)
        within = centred  # in place from here on, since the data may be large
        within -= projection.project(centred)
        within *= np.sqrt(projection.weights)[:, None]
        root_total = np.sqrt(projection.weights.sum())
        return cls(compress(within) / root_total, compress(between) / root_total)

    @cached_property
    def scale(self) -> Floats:
        """Each column's standard deviation, or 1. Ranks are judged in these units, never in the user's."""
        spread = np.hypot(np.linalg.norm(self.within, axis=0), np.linalg.norm(self.between, axis=0))
        return np.where(spread > 0, spread, 1.0)

    def value(self, coef: Floats, gamma: float) -> float:
        """The loss of these coefficients. At γ = ∞ it is finite only if the anchors' part is zero."""
        contrast = np.append(-coef, 1.0)
        within = np.linalg.norm(self.within @ contrast)
        between = np.linalg.norm(self.between @ contrast)
        if gamma == np.inf and between <= RANK_TOLERANCE * (np.abs(contrast) @ self.scale):
            return float(within**2)
        return float(within**2 + gamma * between**2)

    def between_rank(self, columns: slice) -> int:
        """The rank of the anchors' covariance with these columns."""
        return _rank((self.between / self.scale)[:, columns])

    def minimise(self, gammas: Floats) -> Floats:
        """b(γ) as gammas × features; where the data leave it open, the solution of least norm."""
        within = self.within / self.scale
        between = self.between / self.scale
        coef = np.empty((len(gammas), len(self.scale) - 1))
        zero = gammas == 0
        small = (gammas > 0) & (gammas <= 1)
        large = gammas > 1
        if zero.any():
            no_rows = between[:0]  # so that the anchors' part does not even break ties
            coef[zero] = self._solve(within, no_rows, gammas[zero])
        if small.any():
            coef[small] = self._solve(within, between, gammas[small])
        if large.any():
            coef[large] = self._solve(between, within, 1 / gammas[large])
        return coef

    def _solve(self, heavy: Floats, light: Floats, ratios: Floats) -> Floats:
        """Minimise ‖heavy · c‖² + ratio ‖light · c‖² for each ratio in [0, 1], taking 0 as a limit.

        One change of basis makes both terms diagonal, so the answer is exact however small the ratio is.
        The two matrices are in units of `scale`. Returns ratios × features, in the user's units.
        """
        # In the basis `left`, the features' two terms add up to the identity. A rotation of it then makes the
        # heavy term cosines², and so the light one 1 − cosines².
        left, singular_values, right = truncated_svd(np.concatenate([heavy, light])[:, :-1])
        heavy_left = left[: len(heavy)]
        light_left = left[len(heavy) :]
        n_axes = len(singular_values)
        heavy_axes, cosines, rotation = np.linalg.svd(heavy_left, full_matrices=len(heavy) < n_axes)

        # Along the first `rank` axes both terms count. The heavy one is flat along the others.
        rank = min(_rank(heavy[:, :-1]), n_axes)
        cosines = cosines[:rank]
        ratio = ratios[:, None]
        heavy_products = cosines * (heavy_axes[:, :rank].T @ heavy[:, -1])  # of each axis with y
        light_products = rotation @ (light_left.T @ light[:, -1])
        solution = np.tile(light_products, (len(ratios), 1))
        curvature = ratio + (1 - ratio) * cosines**2
        solution[:, :rank] = (heavy_products + ratio * light_products[:rank]) / curvature

        scaled_coef = (solution @ rotation / singular_values) @ right
        if n_axes < scaled_coef.shape[1]:
            scaled_coef = _least_norm(scaled_coef, right, self.scale[:-1])
        return scaled_coef * (self.scale[-1] / self.scale[:-1])


def _least_norm(scaled_coef: Floats, determined: Floats, scale: Floats) -> Floats:
    """Of the solutions that fit as each row of `scaled_coef` does, the one of least norm in the user's units.

    `determined` (directions × features) has orthonormal rows, which span what the data determine.
    """
    # With its largest rows first and its columns pivoted, QR is accurate in the small rows too.
    order = np.argsort(-scale, kind="stable")
    sorted_basis, _, _ = linalg.qr((determined * scale).T[order], mode="economic", pivoting=True)
    basis = sorted_basis[np.argsort(order)]
    least = (scaled_coef / scale) @ basis @ basis.T * scale
    least += (scaled_coef - least) @ determined.T @ determined  # so rounding never moves the fitted values
    without_effect = np.linalg.norm(determined, axis=0) < RANK_TOLERANCE
    least[:, without_effect] = 0.0
    return least


def _rank(matrix: Floats) -> int:
    _, singular_values, _ = truncated_svd(matrix)
    return len(singular_values)


def compress(matrix: Floats) -> Floats:
    """A matrix with the same cross-products, and no more rows than columns."""
    n_rows, n_columns = matrix.shape
    if n_rows <= n_columns:
        return matrix
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def truncated_svd(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """The SVD of columns of norm at most 1, without the directions that are rounding error."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    kept = values > RANK_TOLERANCE
    return left[:, kept], values[kept], right[kept]
