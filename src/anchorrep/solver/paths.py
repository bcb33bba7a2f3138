"""Run fits on the kernels, with λ and the coefficients on the data's scale."""

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.assemble import Solution
from anchorrep.solver.design import ScaledDesign
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.solver.kernels.state import NONE, new_batch

MAX_ROUNDS = 60  # after so many failed verifications at one step, a fit moves on


class LassoPaths:
    """A batch of fits on one design, for one thread. Each has a number s, and up to `n_steps` steps.

    `schedule` each fit, `walk`, and then read each `solution`. `batch` has what else the steps gave.
    """

    def __init__(self, design: ScaledDesign, n_fits: int, n_steps: int) -> None:
        self.design = design
        self.batch = new_batch(design.arrays, n_fits, n_steps)

    def schedule(self, s: int, target: int, lambdas: Floats, views: Ints | int, leader: int = NONE) -> None:
        """Start fit s from zero, with a step for each of `lambdas`, in one view or in a view for each step.

        With a `leader`, the path ends where the R² of that fit stalls. A fit may be its own leader. It then
        has solutions only up to its `wanted` step, which is 0 until it is set; see `walk`.
        """
        batch = self.batch
        n_steps = len(lambdas)
        batch.lambdas[s, :n_steps] = lambdas / self.design.norms[target]
        batch.views[s, :n_steps] = views

        batch.fits[s] = 0
        fit = batch.fits[s]
        fit["target"] = target
        fit["leader"] = leader
        fit["view_index"] = NONE
        fit["unchecked"] = NONE
        fit["stop"] = n_steps
        fit["grid_length"] = n_steps
        fit["null_rss"] = self.design.squares[batch.views[s, 0], target]
        fit["too_far"] = np.inf

        batch.kkt[s] = 0.0
        batch.sweeps["step"][s] = NONE
        batch.sweeps["view_index"][s] = NONE
        batch.sweeps["scale"][s] = 0.0
        batch.reserved[s] = False
        batch.excluded[s] = False
        batch.excluded[s, target] = True

    def warm_start(self, s: int, start: Solution) -> None:
        """After `schedule`: start fit s from this solution instead of zero."""
        batch = self.batch
        norms = self.design.norms
        target = batch.fits["target"][s]
        size = len(start.columns)
        batch.fits["n_active"][s] = size
        batch.active[s, :size] = start.columns
        batch.signs[s, :size] = np.sign(start.coef)
        batch.coef[s, :size] = start.coef * norms[start.columns] / norms[target]

    def walk(self) -> None:
        """Solve the steps of every fit, up to its `stop`."""
        compiled_walk = ensure_compiled()
        compiled_walk(self.design.arrays, self.batch, MAX_ROUNDS)

    def solution(self, s: int, step: int) -> Solution:
        """What fit s found at a step."""
        batch = self.batch
        norms = self.design.norms
        target = batch.fits["target"][s]
        size = batch.path_sizes[s, step]
        columns = batch.path_columns[s, step, :size].astype(np.int64)
        return Solution(columns, batch.path_coef[s, step, :size] * norms[target] / norms[columns])
