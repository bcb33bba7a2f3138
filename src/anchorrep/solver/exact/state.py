"""What the compiled search is given. Sizes: p genes, n samples and q anchors, all padded with zeros."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.design import ScaledDesign
from anchorrep.solver.problem import NO_VARIANCE, Problem

# These set the speed only. A power series around γ converges within γ of it, and on real data a little more.
_REACH_AT_ZERO = 0.004
_LONGEST_PIECE = 0.8  # as a share of that reach at its start


class UnitGenes(NamedTuple):
    """A tissue's genes as functions of γ. Read-only, and shared by all targets and threads.

    At γ, two genes have their product at γ = 0, plus γ × the product of their `loadings`.
    """

    columns: Floats  # p × n
    basis: Floats  # q × n, of the anchors
    loadings: Floats  # p × q
    # A gene's penalty is λ √(square_at_zero + γ × square_slope).
    square_at_zero: Floats
    square_slope: Floats
    inverse_penalty: NDArray[np.float32]  # stations × p, at λ = 1; 0 for a gene that may not be selected
    # Intervals × p: a gene's length at the interval's end, times its `inverse_penalty` at the start.
    sensitivity: NDArray[np.float32]
    view_at_zero: int  # the design's view at γ = 0
    fitted_gammas: Floats


class Target(NamedTuple):
    gene: int
    lam: float


class Path(NamedTuple):
    """Solutions at some values of γ. `coef` is padded with zeros, as `matrices` needs."""

    gammas: Floats  # points, ascending
    genes: Ints
    coef: Floats  # genes × points


class Outline(NamedTuple):
    """Where a piece is verified. Between its `corners` the path is smooth and nearly straight."""

    probes: Path  # LANES even steps, from end to end
    corners: Path  # those and the kinks
    detour: float  # the length of the corners' longest, from the lines between the probes; see `outsiders`


class Survivors(NamedTuple):
    """The genes that have one sign at all the fitted points of a range. Each range has its own entries."""

    genes: Ints
    least: Floats  # the coefficient that is nearest to zero at those points
    # The range, as places among the stations.
    first_station: Ints
    last_station: Ints


class Effort(NamedTuple):
    """How hard the search tries."""

    most_tries: int = 5000  # at the pieces of one interval
    # For each gene that is known to join or leave in an interval, so many others are expected to as well.
    near_joining: float = 0.25
    near_leaving: float = 0.1


def describe_genes(problem: Problem, design: ScaledDesign, view_at_zero: int, stations: Floats) -> UnitGenes:
    """The genes of a design that has a view of all rows at γ = 0. `stations` are values of γ."""
    arrays = design.arrays
    n, p = problem.X.shape
    basis_index = arrays.views[view_at_zero]["basis"]
    loadings = arrays.loadings[basis_index]
    # Each gene's sum of squares has a part that the anchors explain, and a part that they leave.
    explained = np.einsum("ij,ij->i", loadings[:p], loadings[:p])
    left = np.maximum(design.squares[view_at_zero], NO_VARIANCE**2)
    if problem.standardize:
        square_at_zero = n * left
        square_slope = n * explained
    else:
        square_at_zero = (n / design.norms) ** 2
        square_slope = np.zeros(p)

    selectable = problem.predictors & arrays.columns[:p].any(axis=1)
    inverse_penalty = np.zeros((len(stations), len(loadings)), dtype=np.float32)
    inverse_penalty[:, :p] = selectable / np.sqrt(square_at_zero + stations[:, None] * square_slope)
    sensitivity = inverse_penalty[:-1].copy()
    sensitivity[:, :p] *= np.sqrt(left + stations[1:, None] * explained)
    return UnitGenes(
        columns=arrays.columns,
        basis=arrays.bases[basis_index],
        loadings=loadings,
        square_at_zero=square_at_zero,
        square_slope=square_slope,
        inverse_penalty=inverse_penalty,
        sensitivity=sensitivity,
        view_at_zero=view_at_zero,
        fitted_gammas=np.array(problem.gammas, dtype=np.float64),
    )


def any_arguments() -> tuple[UnitGenes, Target, Path, Survivors, Effort]:
    """Values of the types that the search is compiled for."""
    places = np.zeros(2, dtype=np.int64)
    vector = np.zeros(2)
    matrix = np.zeros((2, 2))
    rough = matrix.astype(np.float32)
    genes = UnitGenes(matrix, matrix, matrix, vector, vector, rough, rough, 0, vector)
    survivors = Survivors(places, vector, places, places)
    return genes, Target(0, 0.0), Path(vector, places, matrix), survivors, Effort()


def fits_one_piece(start: float, end: float) -> bool:
    """Whether this stretch of γ is short enough to be tried as a whole."""
    return end - start <= _LONGEST_PIECE * (start + _REACH_AT_ZERO)


def midway(start: float, end: float) -> float:
    """The γ that splits a stretch into two on which the power series converge alike."""
    return ((start + _REACH_AT_ZERO) * (end + _REACH_AT_ZERO)) ** 0.5 - _REACH_AT_ZERO
