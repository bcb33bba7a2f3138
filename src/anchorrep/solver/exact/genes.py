"""The products and the penalties of a tissue's genes, as functions of γ."""

from dataclasses import dataclass

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.problem import NO_VARIANCE, Problem, centre, shares_gram


class UnitGenes:
    """A problem's p columns at unit length. Read-only, and shared by all targets and threads.

    At γ, two genes have the product `within` + γ × (the product of their `loadings`). `stations` has
    the values of γ at which all genes are looked at.
    """

    def __init__(self, problem: Problem, stations: Floats) -> None:
        X = centre(problem.X)
        n, p = X.shape
        norms = np.sqrt(np.einsum("ij,ij->j", X, X))
        selectable = problem.predictors & (norms > 0)
        self.norms = np.where(norms > 0, norms, 1.0)
        X /= self.norms
        anchors = problem.basis[:, 1:]
        self.loadings = X.T @ anchors  # p × anchors
        X -= anchors @ self.loadings.T
        self._adjusted = np.ascontiguousarray(X.T)  # p × samples, with the anchors regressed out
        self._gram = self._adjusted @ self._adjusted.T if shares_gram(n, p) else None
        # p × (samples + anchors): both parts side by side, in single precision.
        self.rough = np.concatenate([self._adjusted, self.loadings], axis=1, dtype=np.float32)

        within_squares = np.einsum("ij,ij->j", X, X)
        loading_squares = np.einsum("ij,ij->i", self.loadings, self.loadings)
        # 2 × p: the length of each part of `rough`.
        self.part_lengths = np.sqrt([within_squares, loading_squares]).astype(np.float32)

        # A gene's penalty is λ √(square_at_zero + γ × square_slope).
        if problem.standardize:
            self.square_at_zero = n * np.maximum(within_squares, NO_VARIANCE**2)
            self.square_slope = n * loading_squares
        else:
            self.square_at_zero = (n / self.norms) ** 2
            self.square_slope = np.zeros(p)
        self.stations = stations
        inverse_penalty = np.where(selectable, 1 / self.penalty(np.arange(p), stations), 0.0)
        self.inverse_penalty = inverse_penalty.astype(np.float32)  # stations × p

    def penalty(self, genes: Ints, gammas: Floats) -> Floats:
        """Gammas × genes, at λ = 1."""
        return np.sqrt(self.square_at_zero[genes] + gammas[:, None] * self.square_slope[genes])

    def within(self, genes: Ints) -> Floats:
        """Genes × genes: their products at γ = 0."""
        if self._gram is not None:
            return self._gram.take(genes, axis=0).take(genes, axis=1)
        adjusted = self._adjusted[genes]
        return adjusted @ adjusted.T


@dataclass(frozen=True)
class Path:
    """Solutions at some values of γ, on the unit scale."""

    gammas: Floats  # points
    genes: Ints
    coef: Floats  # points × genes
