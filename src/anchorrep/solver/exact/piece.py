"""Solve the Lasso on a few genes over a short stretch of γ = middle + t × half_width, for t in [−1, 1].

With U the genes' loadings and u the target's, both times √half_width, and G and c the genes' products with
each other and with the target at the middle, the gradient is

    c − Gb + Ua,   where a = t (u − Uᵀb).

That is linear in b and a, with constant coefficients. The *steady* genes are taken to keep their signs, so
one Cholesky factor eliminates them. What remains is the tableau of `kinks`, for the *movable* genes and a.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack
from scipy.special import binom

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.exact.genes import Path, UnitGenes
from anchorrep.solver.exact.kinks import N_STEPS, N_TERMS

FollowKinks = Callable[..., int]  # `kinks.follow_kinks`, compiled or not

_SQUARE_ROOT_SERIES = binom(0.5, np.arange(N_TERMS))  # of √(1 + x)
_MOST_KINKS_PER_GENE = 4


@dataclass(frozen=True)
class Model:
    """The m genes of a piece, the steady ones first."""

    genes: Ints
    n_steady: int
    signs: Floats  # of the coefficients where the piece starts
    within: Floats  # m × m, at γ = 0
    within_target: Floats  # m


@dataclass(frozen=True)
class PathPiece:
    """A piece's solutions, and how good they are among its own genes."""

    path: Path  # at the kinks and at even steps, from end to end
    checked: Path  # at the kinks and at a few of the steps
    end_signs: Floats  # m
    flipped: Ints  # the steady genes that did not keep their sign after all
    violation: float  # of the KKT conditions, at the checked points


def solve_piece(
    unit: UnitGenes, target: int, lam: float, model: Model, start: float, end: float, follow: FollowKinks
) -> PathPiece | None:
    """Solve from γ = `start` to `end`. None means that this failed, and a shorter piece may not."""
    middle = (start + end) / 2
    half_width = (end - start) / 2
    k = model.n_steady
    penalty = lam * _penalty_series(unit, model.genes, middle, half_width)
    system = _linear_system(unit, target, model, middle, half_width)
    system[-N_TERMS:, :k] -= model.signs[:k] * penalty[:, :k]

    factor, failed = lapack.dpotrf(system[:k, :k], lower=True)
    if failed:
        return None
    half_solved = _divide(system[k:, :k], factor, transposed=True)
    f = system.shape[1] - k  # the movable genes and the anchors
    tableau = system[k:, k:] - half_solved @ half_solved[:f].T

    signs = model.signs.copy()
    n_movable = len(signs) - k
    room = N_STEPS + 1 + _MOST_KINKS_PER_GENE * n_movable
    times = np.empty(room)
    is_kink = np.empty(room, dtype=bool)
    unknowns = np.empty((room, f))
    scratch = np.empty((N_TERMS + 2, f))
    n_points = follow(tableau, penalty[:, k:].copy(), signs[k:], scratch, times, is_kink, unknowns)
    if n_points == 0:
        return None
    times = times[:n_points]
    unknowns = unknowns[:n_points]

    powers = np.vander(times, N_TERMS, increasing=True)
    steady_coef = _divide(powers @ half_solved[f:] - unknowns @ half_solved[:f], factor, transposed=False)
    coef = np.concatenate([steady_coef, unknowns[:, :n_movable]], axis=1)
    path = Path(np.interp(times, [-1, 1], [start, end]), model.genes, coef)
    flipped = model.genes[:k][(steady_coef * signs[:k]).min(axis=0) <= 0]

    # Between the kinks, the ends and the middle, the path is smooth and nearly straight.
    to_check = is_kink[:n_points] | (times == np.rint(times))
    checked = Path(path.gammas[to_check], model.genes, coef[to_check])
    return PathPiece(path, checked, signs, flipped, _violation(unit, target, lam, model, checked))


def _penalty_series(unit: UnitGenes, genes: Ints, middle: float, half_width: float) -> Floats:
    """N_TERMS × genes: the power series in t of each gene's penalty, at λ = 1."""
    slope = unit.square_slope[genes]
    square = unit.square_at_zero[genes] + middle * slope
    powers = np.vander(half_width * slope / square, N_TERMS, increasing=True)
    return (powers * _SQUARE_ROOT_SERIES).T * np.sqrt(square)


def _linear_system(unit: UnitGenes, target: int, model: Model, middle: float, half_width: float) -> Floats:
    """The tableau of all m genes and q anchors with no gene active: (m + q + N_TERMS) × (m + q)."""
    loadings = unit.loadings[model.genes]
    target_loadings = unit.loadings[target]
    m, q = loadings.shape
    system = np.zeros((m + q + N_TERMS, m + q))
    np.add(model.within, (middle * loadings) @ loadings.T, out=system[:m, :m])
    system[:m, m:] = half_width**0.5 * loadings
    system[m : m + q, :m] = system[:m, m:].T
    system[m + q, :m] = model.within_target + loadings @ (middle * target_loadings)
    system[m + q, m:] = half_width**0.5 * target_loadings
    return system


def _divide(rows: Floats, factor: Floats, transposed: bool) -> Floats:
    """rows × L⁻¹, or rows × L⁻ᵀ, for the lower triangle L of `factor`."""
    if factor.size == 0:
        return rows
    return blas.dtrsm(1.0, factor, rows, side=1, lower=True, trans_a=transposed)


def _violation(unit: UnitGenes, target: int, lam: float, model: Model, path: Path) -> float:
    """The worst violation of the KKT conditions among the model's genes, as a share of their penalties."""
    loadings = unit.loadings[model.genes]
    anchor_residuals = path.gammas[:, None] * (unit.loadings[target] - path.coef @ loadings)
    gradients = model.within_target - path.coef @ model.within + anchor_residuals @ loadings.T
    ratios = gradients / (lam * unit.penalty(model.genes, path.gammas))
    violations = np.where(path.coef != 0, np.abs(ratios - np.sign(path.coef)), np.abs(ratios) - 1)
    worst = float(violations.max())
    return math.inf if math.isnan(worst) else worst
