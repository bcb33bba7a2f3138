"""Follow one target's path from station to station, in verified pieces."""

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.exact.genes import Path, UnitGenes
from anchorrep.solver.exact.outsiders import Outsiders
from anchorrep.solver.exact.piece import FollowKinks, Model, solve_piece

_TOLERANCE = 1e-5  # the KKT violation above which a piece is halved
_MOST_TRIES = 5000  # at the pieces of one interval

# These set the speed only. A power series around γ converges within γ of it, and on real data a little more.
_REACH_AT_ZERO = 0.004
_LONGEST_PIECE = 0.8  # as a share of that reach at its start
_NEAR_PER_CHANGE = 0.3  # for each gene that is known to join or leave, so many of each side may too
_MOST_ADDED = 50  # outsiders, after one failed verification


def fits_one_piece(start: float, end: float) -> bool:
    """Whether this stretch of γ is short enough to be tried as a whole."""
    return end - start <= _LONGEST_PIECE * (start + _REACH_AT_ZERO)


class PathFollower:
    """Crosses the `intervals` between a target's solutions at the `stations`. Interval i follows station i.

    `violation` is the worst of the KKT conditions so far. It is infinite if an interval was not crossed.
    """

    def __init__(
        self,
        unit: UnitGenes,
        target: int,
        lam: float,
        stations: Path,
        intervals: list[int],
        follow_kinks: FollowKinks,
    ) -> None:
        self._unit = unit
        self._target = target
        self._lam = lam
        self._stations = stations
        self._follow_kinks = follow_kinks
        self._outsiders = Outsiders(unit, target, lam, stations)
        self._guesses = {interval: self._guess_genes(interval) for interval in intervals}
        all_movable = [movable for _, movable in self._guesses.values()]
        self._fill_pool([stations.genes, *all_movable])
        self.violation = 0.0

    def cross(self, interval: int) -> list[Path]:
        """The paths of the pieces that make up an interval, in order."""
        steady, movable = self._guesses[interval]
        signs = np.zeros(len(self._unit.norms))
        signs[self._stations.genes] = np.sign(self._stations.coef[interval])
        start, last = self._stations.gammas[interval : interval + 2].tolist()
        ends = [last]  # of the pieces still to solve, with the next one last
        paths: list[Path] = []
        for _ in range(_MOST_TRIES):
            if not ends:
                return paths
            end = ends[-1]
            if not fits_one_piece(start, end):
                ends.append(_midway(start, end))
                continue
            model = self._model(steady, movable, signs)
            piece = solve_piece(self._unit, self._target, self._lam, model, start, end, self._follow_kinks)

            # A piece that fails is tried again: with more movable genes, or in two halves.
            if piece is not None and piece.flipped.size > 0:
                steady = np.setdiff1d(steady, piece.flipped)
                movable = np.concatenate([movable, piece.flipped])
                continue
            accurate = piece is not None and piece.violation <= _TOLERANCE
            can_halve = end - start > 1e-9 * start + 1e-15
            if not accurate and can_halve:
                ends.append((start + end) / 2)
                continue
            if piece is None:
                break
            missed = self._outsiders.violators(interval, piece.checked)[:_MOST_ADDED]
            if missed.size > 0:
                movable = np.concatenate([movable, missed])
                self._fill_pool([self._pool, missed])
                continue

            paths.append(piece.path)
            self.violation = max(self.violation, piece.violation)
            signs[model.genes] = piece.end_signs
            start = ends.pop()
        self.violation = np.inf
        return paths

    def _guess_genes(self, interval: int) -> tuple[Ints, Ints]:
        """The genes that are expected to keep their sign across an interval, and those that may move."""
        genes = self._stations.genes
        before, after = self._stations.coef[interval : interval + 2]
        changing = genes[np.sign(before) != np.sign(after)]
        staying = np.flatnonzero(np.sign(before) * np.sign(after) > 0)
        sizes = np.minimum(np.abs(before), np.abs(after))[staying]
        smallest_first = genes[staying[np.argsort(sizes, kind="stable")]]

        n_near = 3 + int(_NEAR_PER_CHANGE * len(changing))
        near_leaving = smallest_first[:n_near]
        near_joining = self._outsiders.nearest(interval, n_near, np.concatenate([changing, smallest_first]))
        return smallest_first[n_near:], np.concatenate([changing, near_leaving, near_joining])

    def _fill_pool(self, parts: list[Ints]) -> None:
        """Compute the products of these genes and the target, for all pieces to look up."""
        self._pool = np.unique(np.concatenate([np.array([self._target]), *parts]))
        self._pool_within = self._unit.within(self._pool)

    def _model(self, steady: Ints, movable: Ints, signs: Floats) -> Model:
        genes = np.concatenate([steady, movable])
        places = np.searchsorted(self._pool, genes)
        rows = self._pool_within.take(places, axis=0)
        within_target = rows[:, np.searchsorted(self._pool, self._target)]
        return Model(genes, len(steady), signs[genes], rows.take(places, axis=1), within_target)


def _midway(start: float, end: float) -> float:
    """The γ that splits a stretch into two on which the power series converge alike."""
    return ((start + _REACH_AT_ZERO) * (end + _REACH_AT_ZERO)) ** 0.5 - _REACH_AT_ZERO
