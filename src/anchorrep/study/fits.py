"""The Lasso fits of a tissue's targets: what the solver returns, and the later stages read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Floats, Ints, expand_ranges

# The largest violation of the KKT conditions that a fit may have, as a share of the column's penalty λ s_k.
KKT_BOUND = 1e-4

CURVES = ("lambdas", "cv_error", "cv_se")  # the fields of `Fits` that run along the grid of λ


class Status(IntEnum):
    """How the fit of a target went."""

    OK = 0
    NO_VARIANCE = 1  # the anchors explain the target, or every predictor, in full: no model
    NOT_CONVERGED = 2  # some fit broke `KKT_BOUND`: no λ and no coefficients are given


@dataclass(frozen=True)
class Fits:
    """The fits of T targets at G values of γ.

    Target t owns rows ``offsets[t]:offsets[t + 1]`` of `gene` and `coef`: the columns that it selects at
    any γ, ascending. Unless its status is OK it owns none, and its `lambda_index` is -1.
    """

    gammas: Floats  # G, ascending from 0
    target: Ints  # T; columns of the problem
    status: Ints  # T; values of `Status`
    lambdas: Floats  # T × 100; this and the next two are NaN past the last point that CV reached
    cv_error: Floats  # T × 100; point 0 is λmax of the full data
    cv_se: Floats  # T × 100
    null_error: Floats  # T; the same CV with no genes
    lambda_index: Ints  # T; the chosen point
    kkt_violation: Floats  # T; the worst over the folds, λ and γ
    offsets: Ints  # T + 1
    gene: NDArray[np.int32]  # rows
    coef: NDArray[np.float32]  # rows × G, on the data's scale
    # With `gamma.exact`, a target also has solutions between those points: where some coefficient is nearest
    # to zero over a range. `paths` reads them. Fits that were stored without them have all three empty.
    n_minima: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # T
    minimum_gammas: Floats = field(default_factory=lambda: np.empty(0))  # each target's in turn, ascending
    # Each target's rows × minima in turn, flattened.
    minimum_coef: NDArray[np.float32] = field(default_factory=lambda: np.empty(0, dtype=np.float32))

    def paths(self) -> Iterator[tuple[Floats, NDArray[np.float32]]]:
        """Each target's values of γ, ascending and with its minima, and its coefficients: rows × those."""
        n_rows = np.diff(self.offsets)
        n_minima = self.n_minima if self.n_minima.size > 0 else np.zeros_like(n_rows)
        minimum_gammas = np.split(self.minimum_gammas, np.cumsum(n_minima)[:-1])
        minimum_coef = np.split(self.minimum_coef, np.cumsum(n_rows * n_minima)[:-1])
        for t in range(len(self.target)):
            at_points = self.coef[self.offsets[t] : self.offsets[t + 1]]
            at_minima = minimum_coef[t].reshape(n_rows[t], n_minima[t])
            gammas = np.concatenate([self.gammas, minimum_gammas[t]])
            order = np.argsort(gammas)
            yield gammas[order], np.concatenate([at_points, at_minima], axis=1)[:, order]

    def chosen(self, curve: Floats) -> Floats:
        """A T × 100 array's value at each target's chosen λ; NaN where there is none."""
        values = curve[np.arange(len(curve)), self.lambda_index]
        return np.where(self.lambda_index >= 0, values, np.nan)


@dataclass(frozen=True)
class Needed:
    """The coefficients and curves that a stage will look at, so that a reader of files can skip the rest."""

    only_at_zero: bool = False  # whether the coefficients at γ = 0 are enough
    pairs: Ints | None = None  # pairs × 2: a target and a gene; None for all
    curves: tuple[str, ...] = ()  # of `CURVES`


def rows_of_pairs(pairs: Ints, target: Ints, offsets: Ints, gene: NDArray[np.int32]) -> tuple[Ints, Ints]:
    """The rows of `Fits.coef` that hold any of `pairs`, ascending, and which pair each is.

    `pairs` is pairs × 2: a target and a gene, with no pair twice. The others are fields of `Fits`.
    """
    of_these_targets = np.flatnonzero(np.isin(pairs[:, 0], target))
    by_target = np.argsort(target)
    owner = by_target[np.searchsorted(target, pairs[of_these_targets, 0], sorter=by_target)]
    which, rows = expand_ranges(offsets[owner], offsets[owner + 1])
    pair = of_these_targets[which]
    found = np.flatnonzero(gene[rows] == pairs[pair, 1])
    found = found[np.argsort(rows[found])]
    return rows[found], pair[found]


def concatenate(parts: Sequence[Fits]) -> Fits:
    """The targets of all parts, in order. The parts have the same values of γ."""
    joined = {}
    for each in fields(Fits):
        joined[each.name] = np.concatenate([getattr(part, each.name) for part in parts])
    joined["gammas"] = parts[0].gammas
    rows_per_target = np.concatenate([np.diff(part.offsets) for part in parts])
    joined["offsets"] = np.concatenate([[0], np.cumsum(rows_per_target)])
    return Fits(**joined)
