"""Verify a piece against the genes that it left out, without looking at most of them.

A gene's *ratio* is the size of its gradient over its penalty, and must not pass 1. Between two stations,
the residual is the straight line between theirs, plus a detour d. A penalty is concave in γ, so the ratio is
at most the larger of those at the stations, plus ‖d‖ ‖gene‖ / penalty. That product of lengths is taken
for the samples' part and the anchors' part separately, which is tighter. Few genes come near 1 by this bound.
"""

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Ints
from anchorrep.solver.exact.genes import Path, UnitGenes

_NEARLY_ONE = 0.9995  # with room for single precision
_NEAR = 0.8  # the least ratio of a gene that is expected to join


class Outsiders:
    """The ratios of all genes at one target's solutions at the `stations`."""

    def __init__(self, unit: UnitGenes, target: int, lam: float, stations: Path) -> None:
        self._unit = unit
        self._target = target
        self._lam = lam
        self._first_anchor = unit.rough.shape[1] - unit.loadings.shape[1]
        self._residuals = self._scaled_residuals(stations)
        gradients = unit.rough @ self._residuals.T  # twice as fast as the other way round
        ratios = np.abs(gradients.T, order="C")
        ratios *= unit.inverse_penalty
        ratios[:, target] = -np.inf
        self._ratios = np.maximum(ratios[:-1], ratios[1:])  # intervals × p

    def nearest(self, interval: int, count: int, excluded: Ints) -> Ints:
        """Up to `count` genes, besides the `excluded`, that are nearest to joining at an interval's ends."""
        ratios = self._ratios[interval].copy()
        ratios[excluded] = 0.0
        near = np.flatnonzero(ratios > _NEAR)
        return near[np.argsort(-ratios[near], kind="stable")[:count]]

    def violators(self, interval: int, path: Path) -> Ints:
        """The genes that should have joined on this path within an interval, or nearly; the worst first."""
        unit = self._unit
        start, end = unit.stations[interval : interval + 2]
        first, last = self._residuals[interval : interval + 2]
        residuals = self._scaled_residuals(path)
        share = ((path.gammas - start) / (end - start)).astype(np.float32)
        detours = residuals - first - share[:, None] * (last - first)
        parts = (detours[:, : self._first_anchor], detours[:, self._first_anchor :])
        longest = np.sqrt([np.einsum("ij,ij->i", part, part).max() for part in parts])

        bound = self._ratios[interval] + (longest @ unit.part_lengths) * unit.inverse_penalty[interval]
        bound[path.genes] = 0.0
        doubted = np.flatnonzero(bound > _NEARLY_ONE)
        gradients = unit.rough[doubted] @ residuals.T
        worst = (np.abs(gradients.T) / unit.penalty(doubted, path.gammas)).max(axis=0)
        violating = np.flatnonzero(worst > _NEARLY_ONE)
        return doubted[violating[np.argsort(-worst[violating], kind="stable")]]

    def _scaled_residuals(self, path: Path) -> NDArray[np.float32]:
        """Points × (samples + anchors). Their products with `UnitGenes.rough` are the gradients / λ."""
        rough = self._unit.rough
        residuals = rough[self._target] - path.coef.astype(np.float32) @ rough[path.genes]
        residuals *= np.float32(1 / self._lam)
        residuals[:, self._first_anchor :] *= path.gammas[:, None]
        return residuals
