"""Π for numeric, categorical and mixed anchors."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints

# Singular values below this share of the largest are rounding error, not a direction of the anchors.
RANK_TOLERANCE = 1e-10


class Directions(Protocol):
    """Columns F (samples × rank) that are orthonormal under the weights W, stored or not."""

    rank: int

    def coordinates(self, X: Floats) -> Floats:
        """FᵀWX (rank × columns), for X of samples × columns."""

    def expand(self, coordinates: Floats) -> Floats:
        """F times the coordinates: samples × columns."""


class _StoredDirections:
    """`Directions` that are held as a matrix, samples × rank."""

    def __init__(self, columns: Floats, weights: Floats) -> None:
        self.columns = columns
        self.rank = columns.shape[1]
        self._weighted = columns.T * weights

    def coordinates(self, X: Floats) -> Floats:
        return self._weighted @ X

    def expand(self, coordinates: Floats) -> Floats:
        return self.columns @ coordinates


class Projection:
    """Weighted regression on an intercept, `numeric` columns and `factors` (each row's level, from 0).

    `numeric` is samples × anchors, and the methods take any X of samples × columns.
    Rows of weight 0 play no part in the regression but have it applied to them, as held-out rows need.
    Constant and collinear anchors add nothing, and the anchors' units do not matter.
    """

    def __init__(self, numeric: Floats, factors: Sequence[Ints] = (), weights: Floats | None = None) -> None:
        self.weights = np.ones(len(numeric)) if weights is None else weights
        self._blocks: list[Directions]
        if factors:
            from anchorrep.projection.factors import factor_blocks  # needs scipy

            self._blocks = [*factor_blocks(factors, self.weights)]
        else:
            intercept = np.full((len(numeric), 1), self.weights.sum() ** -0.5)
            self._blocks = [_StoredDirections(intercept, self.weights)]
        self.numeric_basis = self._new_directions(numeric)
        if self.numeric_basis.size > 0:
            self._blocks.append(_StoredDirections(self.numeric_basis, self.weights))

    @property
    def rank(self) -> int:
        """The dimension of the span, with the intercept."""
        return sum(block.rank for block in self._blocks)

    def centre(self, X: Floats) -> Floats:
        """X less the weighted mean of each column."""
        return X - self.weights @ X / self.weights.sum()

    def coordinates(self, X: Floats) -> Floats:
        """ΠX in an orthonormal basis of the span: rank × columns. Here X may be a sparse array."""
        return np.concatenate([block.coordinates(X) for block in self._blocks])

    def project(self, X: Floats) -> Floats:
        """ΠX: the fitted values of each column's regression on the anchors."""
        first, *others = self._blocks
        fitted = first.expand(first.coordinates(X))
        for block in others:
            fitted += block.expand(block.coordinates(X))
        return fitted

    def transform(self, X: Floats, gamma: float) -> Floats:
        """Z(γ) of the centred X. The rows are not scaled by their weights."""
        centred = self.centre(X)
        return _blend(centred, self.project(centred), gamma)

    def _new_directions(self, numeric: Floats) -> Floats:
        """An orthonormal basis of what the numeric anchors add to the blocks so far."""
        # Centring and projecting are each done twice, to remove the rounding error of the first pass.
        root_weights = np.sqrt(self.weights)[:, None]
        centred = self.centre(self.centre(numeric))
        norms = np.linalg.norm(root_weights * centred, axis=0)
        varies = norms > 1e-13 * np.linalg.norm(root_weights * numeric, axis=0)
        unexplained = centred[:, varies] / norms[varies]
        for _ in range(2):
            unexplained -= self.project(unexplained)

        left, singular_values, right = np.linalg.svd(root_weights * unexplained, full_matrices=False)
        kept = singular_values > RANK_TOLERANCE * singular_values.max(initial=1.0)
        basis = unexplained @ (right[kept].T / singular_values[kept])
        # Where a row has weight, `left` has it with no loss of accuracy from small singular values.
        np.divide(left[:, kept], root_weights, out=basis, where=root_weights > 0)
        return basis


def anchor_basis(anchors: Floats) -> Floats:
    """An orthonormal basis Q (samples × rank) of numeric anchors: Π = QQᵀ. The intercept comes first."""
    n = len(anchors)
    return np.column_stack([np.full(n, n**-0.5), Projection(anchors).numeric_basis])


def transform(X: Floats, basis: Floats, gamma: float) -> Floats:
    """Z(γ) of the centred X (samples × columns), given the `anchor_basis`."""
    centred = X - X.mean(axis=0)
    return _blend(centred, basis @ (basis.T @ centred), gamma)


def _blend(X: Floats, projected: Floats, gamma: float) -> Floats:
    """Z(γ) = (I − Π)X + √γ ΠX"""
    return X - (1.0 - np.sqrt(gamma)) * projected
