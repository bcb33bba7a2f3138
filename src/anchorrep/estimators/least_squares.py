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

    within: Floats
    between: Floats

    @classmethod
    def of_sample(cls, data: Floats, projection: Projection) -> "AnchorLoss":
        centred = projection.centre(centre(data))
        between = projection.coordinates(centred)
        centred -= projection.project(centred)
        centred *= np.sqrt(projection.weights)[:, None]
        total = np.sqrt(projection.weights.sum())
        return cls(compress(centred) / total, compress(between) / total)

    @cached_property
    def scale(self) -> Floats:
        """Each column's standard deviation, or 1. Ranks are judged in these units, never in the user's."""
        spread = np.hypot(np.linalg.norm(self.within, axis=0), np.linalg.norm(self.between, axis=0))
        return np.where(spread > 0, spread, 1.0)

    def value(self, coef: Floats, gamma: float) -> float:
        contrast = np.append(-coef, 1.0)
        within, between = (np.linalg.norm(part @ contrast) for part in (self.within, self.between))
        if gamma == np.inf and between <= RANK_TOLERANCE * (np.abs(contrast) @ self.scale):
            return float(within**2)
        return float(within**2 + gamma * between**2)

    def between_rank(self, columns: slice) -> int:
        """The rank of the anchors' covariance with these columns."""
        return len(truncated_svd((self.between / self.scale)[:, columns])[1])

    def minimise(self, gammas: Floats) -> Floats:
        """b(γ) as gammas × features; where the data leave it open, the solution of least norm."""
        within, between = self.within / self.scale, self.between / self.scale
        coef = np.empty((len(gammas), len(self.scale) - 1))
        if (chosen := gammas == 0).any():
            coef[chosen] = self._solve(within, between[:0], gammas[chosen])
        if (chosen := (gammas > 0) & (gammas <= 1)).any():
            coef[chosen] = self._solve(within, between, gammas[chosen])
        if (chosen := gammas > 1).any():
            coef[chosen] = self._solve(between, within, 1 / gammas[chosen])
        return coef

    def _solve(self, heavy: Floats, light: Floats, ratios: Floats) -> Floats:
        """Minimise ‖heavy · c‖² + ratio ‖light · c‖² for each ratio in [0, 1], taking 0 as a limit.

        One change of basis makes both terms diagonal, so the answer is exact however small the ratio is.
        """
        left, values, right = truncated_svd(np.concatenate([heavy, light])[:, :-1])
        heavy_left, light_left = left[: len(heavy)], left[len(heavy) :]
        axes, cosines, rotation = np.linalg.svd(heavy_left, full_matrices=len(heavy) < len(values))
        # Along the first `rank` axes both terms count. The heavy one is flat along the others.
        rank = min(len(truncated_svd(heavy[:, :-1])[1]), len(values))
        cosines, ratio = cosines[:rank], ratios[:, None]
        solution = np.tile(rotation @ (light_left.T @ light[:, -1]), (len(ratios), 1))
        pull = cosines * (axes[:, :rank].T @ heavy[:, -1])
        solution[:, :rank] = (pull + ratio * solution[:, :rank]) / (ratio + (1 - ratio) * cosines**2)
        scaled = (solution @ rotation / values) @ right
        if len(values) < scaled.shape[1]:
            scaled = _least_norm(scaled, right, self.scale[:-1])
        return scaled * (self.scale[-1] / self.scale[:-1])


def _least_norm(scaled: Floats, determined: Floats, scale: Floats) -> Floats:
    """Move each row of `scaled` to the least ‖row / scale‖, keeping its part in the span of `determined`."""
    # With its largest rows first and its columns pivoted, QR is accurate in the small rows too.
    order = np.argsort(-scale, kind="stable")
    basis = linalg.qr((determined * scale).T[order], mode="economic", pivoting=True)[0][np.argsort(order)]
    least = (scaled / scale) @ basis @ basis.T * scale
    least += (scaled - least) @ determined.T @ determined  # so that rounding never moves the fitted values
    least[:, np.linalg.norm(determined, axis=0) < RANK_TOLERANCE] = 0.0
    return least


def compress(matrix: Floats) -> Floats:
    """A matrix with the same cross-products, and no more rows than columns."""
    return np.asarray(np.linalg.qr(matrix, mode="r")) if len(matrix) > matrix.shape[1] else matrix


def truncated_svd(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """The SVD of columns of norm at most 1, without the directions that are rounding error."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    kept = values > RANK_TOLERANCE
    return left[:, kept], values[kept], right[kept]
