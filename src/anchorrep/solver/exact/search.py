"""Find a target's survivors in each range of γ, and the solutions at which they are least."""

from collections.abc import Sequence

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.assemble import Minima, Solution, as_matrix
from anchorrep.solver.design import ScaledDesign
from anchorrep.solver.exact.state import Effort, Path, Survivors, Target, describe_genes, fits_one_piece
from anchorrep.solver.kernels.compile import compiled_find_dips
from anchorrep.solver.kernels.state import padded
from anchorrep.solver.problem import Problem

EFFORT = Effort()


class MinimumSearch:
    """Holds what the targets of a problem share. `find` may run in many threads at once."""

    def __init__(self, problem: Problem, design: ScaledDesign, view_at_zero: int) -> None:
        self._design = design
        # Both as places among the fitted points.
        self._ranges = np.searchsorted(problem.gammas, problem.exact_ranges)  # ranges × 2
        self._stations = _choose_stations(problem.gammas, self._ranges.ravel())
        self._genes = describe_genes(problem, design, view_at_zero, problem.gammas[self._stations])

    def find(self, target: int, lam: float, solutions: Sequence[Solution]) -> Minima:
        """Given a target's λ and its solution at each fitted point, those at the minima between them."""
        norms = self._design.norms
        genes, coef = as_matrix(solutions)
        coef *= (norms[genes] / norms[target])[:, None]
        survivors = self._survivors(genes, coef)
        if survivors.genes.size == 0:
            return Minima()

        n_stations = len(self._stations)
        at_stations = np.zeros((padded(len(genes)), padded(n_stations)))
        at_stations[: len(genes), :n_stations] = coef[:, self._stations]
        stations = Path(self._genes.fitted_gammas[self._stations], genes, at_stations)
        unit_target = Target(int(target), lam / float(norms[target]))
        find_dips = compiled_find_dips()
        dips, violation = find_dips(
            self._design.arrays, self._genes, unit_target, stations, survivors, EFFORT
        )

        found = {}
        for dip in dips:
            if dip.genes.size > 0:
                selected = dip.coef != 0
                columns = dip.genes[selected]
                found[dip.gamma] = Solution(columns, dip.coef[selected] * norms[target] / norms[columns])
        gammas = sorted(found)
        return Minima(gammas, [found[gamma] for gamma in gammas], violation)

    def _survivors(self, genes: Ints, coef: Floats) -> Survivors:
        """Those of all ranges, given the coefficients: genes × fitted points."""
        least = np.zeros((len(self._ranges), len(genes)))
        for r, (first, last) in enumerate(self._ranges):
            in_range = coef[:, first : last + 1]
            least[r] = np.maximum(in_range.min(axis=1), 0) + np.minimum(in_range.max(axis=1), 0)
        ranges, rows = np.nonzero(least)
        ends = np.searchsorted(self._stations, self._ranges)
        return Survivors(genes[rows], least[ranges, rows], ends[ranges, 0], ends[ranges, 1])


def _choose_stations(gammas: Floats, range_ends: Ints) -> Ints:
    """The places of the ranges' ends, and of as few points between as leave one piece to each interval."""
    stations = [range_ends.min()]
    for point in range(range_ends.min() + 1, range_ends.max() + 1):
        if point in range_ends or not fits_one_piece(gammas[stations[-1]], gammas[point + 1]):
            stations.append(point)
    return np.array(stations)
