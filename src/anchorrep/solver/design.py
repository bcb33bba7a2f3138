"""Put a matrix, with its folds and values of γ, into the form that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.solver.kernels.rounding import LENGTH
from anchorrep.solver.kernels.state import PANEL, DesignArrays, new_design
from anchorrep.solver.problem import NO_VARIANCE

_IDENTICAL = 1e-10  # columns that differ by less than this share of their length
_SLAB = 16 * PANEL  # columns prepared at a time, which keeps temporary arrays small


class View(NamedTuple):
    """A fold or a value of γ: the inner product of columns that `kernels.state` defines."""

    basis: int  # which of the design's bases of the anchors
    weight: float  # how much of the anchors' part is removed: 1 − γ
    rank: int  # no more columns than this can be independent
    held_out: slice = slice(0, 0)  # rows


class ScaledDesign(NamedTuple):
    """The kernels' arrays, and what it takes to go between their unit-length columns and the data's scale."""

    arrays: DesignArrays
    norms: Floats  # columns: their lengths in the data, and 1 for a column of zeros
    squares: Floats  # views × columns: xᵀMx of the unit columns, and 0 where no variance is left
    held_out_squares: Floats  # views × columns: the sum of squares on the held-out rows

    def lambda_max(self, view: int, targets: Sequence[int]) -> Floats:
        """Each target's least λ at which this view selects nothing. The view must hold no rows out."""
        columns = self.arrays.columns
        basis = self.arrays.bases[self.arrays.views[view]["basis"]]
        weight = self.arrays.views[view]["weight"]
        penalty = self.arrays.penalty[view]
        residuals = np.array([y - weight * (basis @ y) @ basis for y in columns[list(targets)]])
        ratios = np.abs(residuals @ columns.T) * self.arrays.inverse_penalty[view]  # targets × columns
        ratios[np.arange(len(targets)), targets] = 0.0

        largest = np.zeros(len(targets))
        for t, target in enumerate(targets):
            if self.squares[view, target] == 0:
                continue
            # How a matrix product rounds depends on the batch, so it only names the contenders.
            for j in np.flatnonzero(ratios[t] > 0.999 * ratios[t].max()):
                largest[t] = max(largest[t], abs(columns[j] @ residuals[t]) / penalty[j])
        return largest * self.norms[list(targets)]


def build_design(
    X: Floats,
    bases: Sequence[Floats],
    views: Sequence[View],
    predictors: Bools,
    standardize: bool,
    *,
    reference_norms: Floats | None = None,
    with_gram: bool = False,
) -> ScaledDesign:
    """Prepare X (samples × columns) for fits of any of its columns on the `predictors`, in any of the views.

    Each of `bases` is samples × anchors. With `standardize`, a column's penalty grows with its standard
    deviation in the view. Whether a column varies is judged against `reference_norms`, or else its own norm.
    With `with_gram`, the products of all columns are computed now, and the fits look them up.
    """
    n, p = X.shape
    norms = np.sqrt(np.einsum("ij,ij->j", X, X))
    smallest_norms = NO_VARIANCE * (norms if reference_norms is None else reference_norms)
    varies = norms > smallest_norms
    norms = np.where(varies, norms, 1.0)

    arrays = new_design(n, p, len(views), len(bases), basis_size=max(basis.shape[1] for basis in bases))
    for b, basis in enumerate(bases):
        arrays.bases[b, : basis.shape[1], :n] = basis.T
    training_bases = arrays.bases.copy()
    for v, view in enumerate(views):
        arrays.views[v] = (view.basis, view.weight, view.held_out.start, view.held_out.stop, view.rank)
        training_bases[view.basis, :, view.held_out] = 0.0

    squares = np.zeros((len(views), p))
    held_out_squares = np.zeros((len(views), p))
    unit_squares = np.where(varies, 1.0, 0.0)
    column_error = 0.0
    for first in range(0, p, _SLAB):
        slab = slice(first, min(first + _SLAB, p))
        columns = arrays.columns[slab]
        columns[:, :n] = (X[:, slab] * (unit_squares[slab] / norms[slab])).T
        arrays.rounded[slab, :n] = np.rint(columns[:, :n] * LENGTH)
        errors = arrays.rounded[slab, :n] / LENGTH - columns[:, :n]
        column_error = max(column_error, float(_row_squares(errors).max()) ** 0.5)
        loadings = columns @ training_bases.transpose(0, 2, 1)  # bases × columns × anchors
        arrays.loadings[:, slab] = loadings
        explained = _row_squares(loadings)
        for v, view in enumerate(views):
            held_out = columns[:, view.held_out]
            squares[v, slab] = (
                unit_squares[slab] - _row_squares(held_out) - view.weight * explained[view.basis]
            )
            predicted = loadings[view.basis] @ arrays.bases[view.basis, :, view.held_out]
            held_out_squares[v, slab] = _row_squares(held_out - predicted)
    squares[squares <= (smallest_norms / norms) ** 2] = 0.0
    arrays = arrays._replace(column_error=column_error)
    _fill_panels(arrays)

    arrays.penalty[:] = 1.0
    for v, view in enumerate(views):
        n_training = n - (view.held_out.stop - view.held_out.start)
        usable = np.flatnonzero(predictors & (squares[v] > 0))
        if standardize:
            arrays.penalty[v, usable] = np.sqrt(n_training * squares[v, usable])
        else:
            arrays.penalty[v, usable] = n_training / norms[usable]
        arrays.inverse_penalty[v, usable] = 1 / arrays.penalty[v, usable]
        arrays.sensitivity[v, :p] = np.sqrt(squares[v]) * arrays.inverse_penalty[v, :p]

    _fill_twins(arrays, training_bases)
    if with_gram:
        arrays = arrays._replace(gram=arrays.columns[:p] @ arrays.columns[:p].T)
    return ScaledDesign(arrays, norms, squares, held_out_squares)


def _fill_panels(arrays: DesignArrays) -> None:
    """Copy the rounded columns into panels. Seen as one 32-bit integer, a pair of samples moves as one."""
    pairs = arrays.rounded.view(np.int32)[:, : arrays.n_pairs]  # columns × pairs
    by_panel = pairs.reshape(-1, PANEL, arrays.n_pairs)
    arrays.panels.view(np.int32)[..., 0] = by_panel.transpose(0, 2, 1)


def _fill_twins(arrays: DesignArrays, training_bases: Floats) -> None:
    """Find the columns that are identical in each view, up to sign.

    They are those whose gradients are equal in size for two random residuals. Sorting by the first of these
    makes them neighbours.
    """
    n_views = len(arrays.views)
    residuals = np.random.default_rng(0).normal(size=(n_views, 2, arrays.columns.shape[1]))
    for view, both in zip(arrays.views, residuals, strict=True):
        basis = training_bases[view["basis"]]
        both[:, view["held_from"] : view["held_to"]] = 0.0
        both -= view["weight"] * (both @ basis.T) @ basis
    gradients = (np.concatenate(residuals) @ arrays.columns.T).reshape(n_views, 2, -1)

    for v in range(n_views):
        ratios = np.abs(gradients[v]) / arrays.penalty[v]  # 2 × columns
        usable = np.flatnonzero(arrays.inverse_penalty[v])
        order = usable[np.argsort(ratios[0, usable])]
        gaps = np.abs(np.diff(ratios[:, order])).max(axis=0)
        same_as_previous = gaps <= _IDENTICAL * arrays.sensitivity[v, order[1:]]
        if same_as_previous.any():
            # Within each group of identical columns, put the earlier column first.
            group = np.cumsum(np.concatenate([[True], ~same_as_previous]))
            order = order[np.lexsort((order, group))]
            arrays.twin[v, order[1:][same_as_previous]] = order[:-1][same_as_previous]


def _row_squares(rows: Floats) -> Floats:
    """The sum of squares along the last axis."""
    return np.einsum("...i,...i->...", rows, rows)
