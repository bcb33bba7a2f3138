"""Find a target's survivors in each range of γ, and keep the solutions at which they are least."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.assemble import Minima, Solution, as_matrix
from anchorrep.solver.exact.follow import PathFollower, fits_one_piece
from anchorrep.solver.exact.genes import Path, UnitGenes
from anchorrep.solver.exact.piece import FollowKinks
from anchorrep.solver.problem import Problem

_ROUNDING = 1e-6  # a dip by a smaller share of its coefficient is none


class _Survivors(NamedTuple):
    """The genes that have one sign at all the fitted points of a range."""

    genes: Ints
    least: Floats  # each one's coefficient that is nearest to zero at those points
    intervals: range  # between the range's stations


class MinimumSearch:
    """Holds what the targets of a problem share. `find` may run in many threads at once."""

    def __init__(self, problem: Problem, follow_kinks: FollowKinks) -> None:
        self._gammas = problem.gammas
        self._follow_kinks = follow_kinks
        # Both as places among the fitted points.
        self._ranges = np.searchsorted(problem.gammas, problem.exact_ranges)  # ranges × 2
        self._stations = _choose_stations(problem.gammas, self._ranges.ravel())
        self._unit = UnitGenes(problem, problem.gammas[self._stations])

    def find(self, target: int, lam: float, solutions: Sequence[Solution]) -> Minima:
        """Given a target's λ and its solution at each fitted point, those at the minima between them."""
        unit = self._unit
        genes, coef = as_matrix(solutions)
        grid = Path(self._gammas, genes, coef.T * unit.norms[genes] / unit.norms[target])
        by_range = list(self._survivors(grid))
        intervals = sorted({interval for survivors in by_range for interval in survivors.intervals})
        if not intervals:
            return Minima()

        stations = Path(unit.stations, genes, grid.coef[self._stations])
        unit_lambda = lam / unit.norms[target]
        follower = PathFollower(unit, target, unit_lambda, stations, intervals, self._follow_kinks)
        pieces = {}
        for interval in intervals:
            pieces[interval] = follower.cross(interval)
            if follower.violation == np.inf:
                return Minima(kkt_violation=np.inf)

        found = {}
        for survivors in by_range:
            paths = [path for interval in survivors.intervals for path in pieces[interval]]
            for path, point in self._lowest_points(survivors, paths):
                selected = np.flatnonzero(path.coef[point])
                columns = path.genes[selected]
                on_data_scale = path.coef[point, selected] * unit.norms[target] / unit.norms[columns]
                found[float(path.gammas[point])] = Solution(columns, on_data_scale)
        gammas = sorted(found)
        return Minima(gammas, [found[gamma] for gamma in gammas], follower.violation)

    def _survivors(self, grid: Path) -> Iterator[_Survivors]:
        """Those of each range that has any."""
        for first, last in self._ranges:
            coef = grid.coef[first : last + 1]
            survives = (coef > 0).all(axis=0) | (coef < 0).all(axis=0)
            if survives.any():
                least = np.copysign(np.abs(coef).min(axis=0), coef[0])
                first_station, last_station = np.searchsorted(self._stations, [first, last])
                yield _Survivors(grid.genes[survives], least[survives], range(first_station, last_station))

    def _lowest_points(self, survivors: _Survivors, paths: list[Path]) -> Iterator[tuple[Path, int]]:
        """For each survivor that dips lower between the fitted points, the path and point of its minimum."""
        place_of_gene = np.empty(len(self._unit.norms), dtype=np.int64)
        coef = []
        for path in paths:
            place_of_gene[path.genes] = np.arange(len(path.genes))
            coef.append(path.coef[:, place_of_gene[survivors.genes]])
        # Points × survivors. A gene that leaves has its minimum there, even if it returns with another sign.
        shares = np.maximum(np.concatenate(coef) / survivors.least, 0)
        gammas = np.concatenate([path.gammas for path in paths])
        shares[np.isin(gammas, self._gammas)] = np.inf  # the fits there are stored, and more accurate

        first_points = np.cumsum([0] + [len(path.gammas) for path in paths])
        dips = shares.min(axis=0) < 1 - _ROUNDING
        for point in shares[:, dips].argmin(axis=0):
            owner = np.searchsorted(first_points, point, side="right") - 1
            yield paths[owner], point - first_points[owner]


def _choose_stations(gammas: Floats, range_ends: Ints) -> Ints:
    """The places of the ranges' ends, and of as few points between as leave one piece to each interval."""
    stations = [range_ends.min()]
    for point in range(range_ends.min() + 1, range_ends.max() + 1):
        if point in range_ends or not fits_one_piece(gammas[stations[-1]], gammas[point + 1]):
            stations.append(point)
    return np.array(stations)
