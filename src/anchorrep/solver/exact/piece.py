"""Solve the Lasso on a few genes over a short stretch of γ = middle + t × half_width, for t in [−1, 1].

With U the genes' loadings and u the target's, both times √half_width, and G and c the genes' products with
each other and with the target at the middle, the gradient is

    c − Gb + Ua,   where a = t (u − Uᵀb).

That is linear in b and a, with constant coefficients. The steady genes are taken to keep their signs, so one
Cholesky factor eliminates them. What remains is the tableau of `kinks`, for the movable genes and a.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import binom

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.exact.kinks import N_TERMS, Trace, follow_kinks
from anchorrep.solver.exact.matrices import (
    add_product,
    copy,
    eliminate,
    put,
    solve_triangle,
    take_rows,
    zeros,
)
from anchorrep.solver.exact.model import Model
from anchorrep.solver.exact.pool import Pool, look_up
from anchorrep.solver.exact.state import Path, Target, UnitGenes
from anchorrep.solver.kernels.linalg import dot
from anchorrep.solver.kernels.simd.jit import allocating
from anchorrep.solver.kernels.state import LANES

_SQUARE_ROOT_SERIES = binom(0.5, np.arange(N_TERMS))  # of √(1 + x)


class Products(NamedTuple):
    """All that the data say of a model's m genes."""

    with_each_other: Floats  # m × m, at γ = 0
    with_target: Floats  # m, at γ = 0
    loadings: Floats  # m × q
    target_loadings: Floats  # q


class PathPiece(NamedTuple):
    """The solutions over a stretch. It has none if solving failed, which a shorter piece may not."""

    path: Path
    steps: Ints  # as in `Trace`
    end_signs: Floats


@allocating
def products_of(genes: UnitGenes, pool: Pool, target: Target, model: Model) -> Products:
    with_each_other, with_target = look_up(pool, model.genes, target.gene)
    loadings = take_rows(genes.loadings, model.genes)
    return Products(with_each_other, with_target, loadings, genes.loadings[target.gene])


@allocating
def solve_piece(
    genes: UnitGenes, lam: float, model: Model, products: Products, start: float, end: float
) -> PathPiece:
    """Solve from γ = `start` to `end`."""
    middle = (start + end) / 2
    half_width = (end - start) / 2
    k = model.n_steady
    penalty = _penalty_series(genes, lam, model.genes, middle, half_width)
    system = _linear_system(products, k, middle, half_width)
    first_term = len(system) - N_TERMS
    for gene in range(k):
        for i in range(N_TERMS):
            system[gene, first_term + i] -= model.signs[gene] * penalty[i, gene]

    signs = model.signs.copy()
    if not eliminate(system, k):
        return PathPiece(Path(np.zeros(0), model.genes, np.zeros((0, 0))), np.zeros(0, np.int64), signs)
    tableau = copy(system[k:, k:first_term])
    add_product(tableau, -1.0, system[:k, k:].T, system[:k, k:first_term], None)
    trace = follow_kinks(tableau, copy(penalty[:, k:]), signs[k:])

    gammas = np.empty(len(trace.times))
    for point, t in enumerate(trace.times):
        gammas[point] = (1 - t) / 2 * start + (1 + t) / 2 * end  # which is exact at both ends
    coef = _coefficients(system[:k, :], trace, len(model.genes))
    return PathPiece(Path(gammas, model.genes, coef), trace.steps, signs)


@allocating
def _penalty_series(genes: UnitGenes, lam: float, which: Ints, middle: float, half_width: float) -> Floats:
    """N_TERMS × genes: the power series in t of each gene's penalty."""
    series = zeros(N_TERMS, len(which))
    for j, gene in enumerate(which):
        slope = genes.square_slope[gene]
        square = genes.square_at_zero[gene] + middle * slope
        growth = half_width * slope / square
        power = lam * math.sqrt(square)
        for i in range(N_TERMS):
            series[i, j] = _SQUARE_ROOT_SERIES[i] * power
            power *= growth
    return series


@allocating
def _linear_system(products: Products, n_steady: int, middle: float, half_width: float) -> Floats:
    """The tableau of all m genes and q anchors with no gene active, made symmetric: (m + q + N_TERMS)².

    The columns of the steady genes are filled in only down to the diagonal.
    """
    loadings = products.loadings
    m, q = loadings.shape
    system = zeros(m + q + N_TERMS, m + q + N_TERMS)
    transposed = copy(loadings.T)
    for first in range(0, m, LANES):
        rows = slice(first, first + LANES)
        columns = slice(min(first, n_steady), m)
        put(system[rows, columns], 1.0, products.with_each_other[rows, columns])
        add_product(system[rows, columns], middle, loadings[rows, :], transposed[:, columns], None)
    scale = math.sqrt(half_width)
    put(system[:m, m : m + q], scale, loadings)
    put(system[m : m + q, n_steady:m], scale, transposed[:, n_steady:])

    constant = m + q  # the term in t⁰
    for gene in range(m):
        through_anchors = dot(loadings, gene * q, products.target_loadings, 0, q)
        system[gene, constant] = products.with_target[gene] + middle * through_anchors
        system[constant, gene] = system[gene, constant]
    for anchor in range(q):
        system[constant, m + anchor] = scale * products.target_loadings[anchor]
    return system


@allocating
def _coefficients(eliminated: Floats, trace: Trace, n_genes: int) -> Floats:
    """Genes × points. Those of the steady genes follow from their `eliminated` rows of the system."""
    k = len(eliminated)
    n_points, f = trace.unknowns.shape
    inputs = zeros(f + N_TERMS, n_points)
    put(inputs[:f, :n_points], -1.0, trace.unknowns.T)
    for point, t in enumerate(trace.times):
        power = 1.0
        for i in range(N_TERMS):
            inputs[f + i, point] = power
            power *= t

    coef = zeros(n_genes, n_points)
    add_product(coef[:k, :], 1.0, eliminated[:, k:], inputs, None)
    solve_triangle(eliminated[:, :k], coef[:k])
    put(coef[k:n_genes, :], -1.0, inputs)
    return coef
