"""Put a matrix, with its folds and values of γ, into the form that the kernels read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.solver.kernels.integer import LENGTH
from anchorrep.solver.kernels.state import PANEL, Batch, DesignArrays, new_design
from anchorrep.solver.problem import NO_VARIANCE

MAX_ROUNDS = 60
_IDENTICAL = 1e-10  # columns that differ by less than this share of their length
_SLAB = 16 * PANEL  # columns prepared at a time, which keeps temporary arrays small


class View(NamedTuple):
    """A fold or a value of γ; see `kernels.state`."""

    basis: int
    weight: float
    rank: int
    held_out: slice = slice(0, 0)


@dataclass(frozen=True)
class Scaled:
    """A design, and what it takes to go between its unit-length columns and the data's scale."""

    design: DesignArrays
    norms: Floats  # 1 for a column of zeros
    squares: Floats  # views × columns: xᵀMx of the unit columns, and 0 where no variance is left
    held_out_squares: Floats  # views × columns: the sum of squares on the held-out rows

    def lambda_max(self, view: int, targets: Sequence[int]) -> Floats:
        """Each target's least λ at which this view selects nothing. The view must hold no rows out."""
        design, record = self.design, self.design.views[view]
        basis, penalty = design.bases[record["basis"]], design.penalty[view]
        residuals = np.array(
            [y - record["weight"] * (basis @ y) @ basis for y in design.columns[list(targets)]]
        )
        ratios = np.abs(residuals @ design.columns.T) * design.reciprocal[view]
        ratios[np.arange(len(targets)), targets] = 0.0
        largest = np.zeros(len(targets))
        for t, (target, residual) in enumerate(zip(targets, residuals, strict=True)):
            if self.squares[view, target] > 0:
                # How a matrix product rounds depends on the batch, so it only names the contenders.
                contenders = np.flatnonzero(ratios[t] > 0.999 * ratios[t].max())
                largest[t] = max(
                    (abs(design.columns[j] @ residual) / penalty[j] for j in contenders), default=0.0
                )
        return largest * self.norms[list(targets)]

    def schedule(
        self, batch: Batch, s: int, target: int, lambdas: Floats, views: Ints | int, leader: int = -1
    ) -> None:
        """Start fit s of a batch from zero, with these steps ahead of it."""
        batch.lambdas[s, : len(lambdas)] = lambdas / self.norms[target]
        batch.views[s, : len(lambdas)] = views
        batch.fits[s] = 0
        fit = batch.fits[s]
        fit["target"], fit["leader"], fit["in_view"] = target, leader, -1
        fit["stop"] = fit["end"] = len(lambdas)
        fit["total"] = self.squares[batch.views[s, 0], target]
        fit["too_far"] = np.inf
        batch.sweeps[s] = (-1, -1, 0.0)
        batch.excluded[s] = batch.reserved[s] = False
        batch.excluded[s, target] = True

    def warm_start(self, batch: Batch, s: int, columns: Ints, coef: Floats) -> None:
        """After `schedule`: start from these coefficients instead."""
        size = batch.fits["active"][s] = len(columns)
        batch.active[s, :size], batch.signs[s, :size] = columns, np.sign(coef)
        batch.coef[s, :size] = coef * self.norms[columns] / self.norms[batch.fits["target"][s]]

    def walk(self, batch: Batch) -> None:
        ensure_compiled()(self.design, batch, MAX_ROUNDS)

    def solution(self, batch: Batch, s: int, step: int) -> tuple[Ints, Floats]:
        """The selected columns at a step, and their coefficients on the data's scale."""
        size = batch.sizes[s, step]
        columns = batch.path_columns[s, step, :size].astype(np.int64)
        return columns, batch.path_coef[s, step, :size] * self.norms[batch.fits["target"][s]] / self.norms[
            columns
        ]


def build(
    X: Floats,
    bases: Sequence[Floats],
    views: Sequence[View],
    predictors: Bools,
    standardize: bool,
    reference_norms: Floats | None = None,
    gram: bool = False,
) -> Scaled:
    """`bases` are samples × anchors. A column's variance is judged against `reference_norms`, or its own.

    With `gram`, the products of all columns are computed now, and the fits look them up.
    """
    n, p = X.shape
    design = new_design(n, p, len(views), len(bases), max(basis.shape[1] for basis in bases))
    norms = np.sqrt(np.einsum("ij,ij->j", X, X))
    reference = norms if reference_norms is None else reference_norms
    varies = norms > NO_VARIANCE * reference
    norms = np.where(varies, norms, 1.0)
    for b, basis in enumerate(bases):
        design.bases[b, : basis.shape[1], :n] = basis.T
    training = design.bases.copy()
    for v, view in enumerate(views):
        design.views[v] = (view.basis, view.weight, view.held_out.start, view.held_out.stop, view.rank)
        training[view.basis, :, view.held_out] = 0.0

    squares, held_out_squares = np.zeros((2, len(views), p))
    for first in range(0, p, _SLAB):
        slab = slice(first, min(first + _SLAB, p))
        columns = design.columns[slab]
        columns[:, :n] = (X[:, slab] * (varies[slab] / norms[slab])).T
        design.rounded[slab, :n] = np.rint(columns[:, :n] * LENGTH)
        loadings = design.loadings[:, slab] = columns @ training.transpose(0, 2, 1)
        explained = _row_squares(loadings)
        for v, view in enumerate(views):
            held_out = columns[:, view.held_out]
            squares[v, slab] = varies[slab] - _row_squares(held_out) - view.weight * explained[view.basis]
            adjusted = held_out - loadings[view.basis] @ design.bases[view.basis, :, view.held_out]
            held_out_squares[v, slab] = _row_squares(adjusted)
    pairs = design.rounded.view(np.int32)[:, : design.pairs].reshape(-1, PANEL, design.pairs)
    design.panels.view(np.int32)[..., 0] = pairs.transpose(0, 2, 1)

    squares[squares <= (NO_VARIANCE * reference / norms) ** 2] = 0.0
    design.penalty[:] = 1.0
    for v, view in enumerate(views):
        rows = n - (view.held_out.stop - view.held_out.start)
        usable = np.flatnonzero(predictors & (squares[v] > 0))
        design.penalty[v, usable] = (
            np.sqrt(rows * squares[v, usable]) if standardize else rows / norms[usable]
        )
        design.reciprocal[v, usable] = 1 / design.penalty[v, usable]
        design.sensitivity[v, :p] = np.sqrt(squares[v]) * design.reciprocal[v, :p]
    _find_twins(design, training)
    if gram:
        design = design._replace(gram=design.columns[:p] @ design.columns[:p].T)
    return Scaled(design, norms, squares, held_out_squares)


def _find_twins(design: DesignArrays, training: Floats) -> None:
    """Columns are identical in a view, up to sign, if their gradients are for two random residuals."""
    residuals = np.random.default_rng(0).normal(size=(len(design.views), 2, design.columns.shape[1]))
    for view, pair in zip(design.views, residuals, strict=True):
        pair[:, view["held_from"] : view["held_to"]] = 0.0
        pair -= view["weight"] * (pair @ training[view["basis"]].T) @ training[view["basis"]]
    gradients = (np.concatenate(residuals) @ design.columns.T).reshape(len(design.views), 2, -1)
    for v, twin in enumerate(design.twin):
        ratios, usable = np.abs(gradients[v]) / design.penalty[v], np.flatnonzero(design.reciprocal[v])
        order = usable[np.argsort(ratios[0, usable])]
        same = np.abs(np.diff(ratios[:, order])).max(axis=0) <= _IDENTICAL * design.sensitivity[v, order[1:]]
        if same.any():
            order = order[np.lexsort((order, np.cumsum(np.r_[True, ~same])))]
            twin[order[1:][same]] = order[:-1][same]


def _row_squares(rows: Floats) -> Floats:
    return np.einsum("...i,...i->...", rows, rows)
