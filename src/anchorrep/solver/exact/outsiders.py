"""Verify a piece against the genes that it left out, without looking at most of them.

A gene's *ratio* is the size of its gradient over its penalty, and must not pass 1. Between two solutions, the
residual is the straight line between theirs, plus a *detour*. A penalty is concave in γ, so the ratio is at
most the larger of those at the two, plus the detour's length times the gene's `sensitivity`.

All genes are looked at on the stations. The few that this bound leaves in doubt are looked at on the piece's
LANES *probes*, between which the detours are far shorter. Any still in doubt are looked at on every kink.

A detour's squared length is that of its part outside the anchors' span, plus that of its part within divided
by the γ at the interval's end. That is the length which goes with the genes' lengths there.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.exact.matrices import add_product, copy, zeros
from anchorrep.solver.exact.state import Outline, Path, Target, UnitGenes
from anchorrep.solver.kernels.linalg import copy_row, dot, load_eight, multiply_add, row_starts, store_eight
from anchorrep.solver.kernels.rounding import LENGTH
from anchorrep.solver.kernels.screen import list_flagged, multiply_panels, round_residual
from anchorrep.solver.kernels.shortlist import NEARLY_ONE
from anchorrep.solver.kernels.simd.jit import allocating, kernel
from anchorrep.solver.kernels.state import LANES, DesignArrays

_NEAR = 0.8  # the least ratio of a gene that is expected to join


class Residuals(NamedTuple):
    """Those of some solutions. Their products with the genes' columns are the gradients."""

    gammas: Floats
    samples: Floats  # points × n
    anchors: Floats  # points × q: their part within the anchors' span


class Outsiders(NamedTuple):
    """What is known of all genes at one target's stations."""

    target: Target
    residuals: Residuals
    ratios: NDArray[np.float32]  # stations × p, each rounded up
    # Scratch, of p entries.
    flags: NDArray[np.uint8]
    listed: NDArray[np.int32]


@allocating
def sweep_stations(design: DesignArrays, genes: UnitGenes, target: Target, stations: Path) -> Outsiders:
    """Multiply the residuals at the stations by every gene, in 16-bit integers."""
    residuals = _residuals(genes, target, stations)
    n_stations, p = genes.inverse_penalty.shape
    n = genes.columns.shape[1]
    rounded = np.zeros((n_stations, design.rounded.shape[1]), np.int16)
    norms = np.empty(n_stations)
    errors = np.empty(n_stations)
    offsets = np.empty((n_stations, 2), np.int64)
    for s in range(n_stations):
        residual = residuals.samples[s]
        norms[s] = math.sqrt(dot(residual, 0, residual, 0, n))
        errors[s] = round_residual(design, residual, norms[s], rounded[s])
        offsets[s, 0] = s * rounded.shape[1]
        offsets[s, 1] = s * p
    ratios = np.empty((n_stations, p), np.float32)
    multiply_panels(design, rounded, ratios, offsets, n_stations)

    for s in range(n_stations):
        unit = np.float32(norms[s] / target.lam / LENGTH**2)
        error = np.float32(norms[s] / target.lam * errors[s])
        for j in range(p):
            ratios[s, j] = (abs(ratios[s, j]) * unit + error) * genes.inverse_penalty[s, j]
    return Outsiders(target, residuals, ratios, np.empty(p, np.uint8), np.empty(p, np.int32))


@allocating
def nearest(genes: UnitGenes, outsiders: Outsiders, interval: int, insiders: Ints, count: int) -> Ints:
    """Up to `count` outsiders that are nearest to joining at an interval's ends."""
    near = _beyond(genes, outsiders, interval, insiders, 0.0, _NEAR)
    ratios = np.empty(len(near))
    for i, gene in enumerate(near):
        ratios[i] = max(outsiders.ratios[interval, gene], outsiders.ratios[interval + 1, gene])
    return _highest(near, ratios, _NEAR, count)


@allocating
def violators(genes: UnitGenes, outsiders: Outsiders, interval: int, outline: Outline, count: int) -> Ints:
    """Up to `count` outsiders that should have joined in a piece of an interval, the worst first."""
    target = outsiders.target
    at_probes = _residuals(genes, target, outline.probes)
    detour = _longest_detour(outsiders.residuals, interval, at_probes) + outline.detour
    doubted = _beyond(genes, outsiders, interval, outline.probes.genes, detour / target.lam, NEARLY_ONE)

    ratios = _highest_ratios(genes, target.lam, doubted, at_probes)
    n_doubted = 0
    for i, gene in enumerate(doubted):
        if ratios[i] + outline.detour / target.lam * genes.sensitivity[interval, gene] > NEARLY_ONE:
            doubted[n_doubted] = gene
            n_doubted += 1
    doubted = doubted[:n_doubted]
    if n_doubted == 0:
        return doubted

    ratios = _highest_ratios(genes, target.lam, doubted, _residuals(genes, target, outline.corners))
    return _highest(doubted, ratios, NEARLY_ONE, count)


@allocating
def _residuals(genes: UnitGenes, target: Target, path: Path) -> Residuals:
    """With e = y − Xb and the anchors' basis B, each is e − (1 − γ)BBᵀe."""
    n_points = len(path.gammas)
    q, n = genes.basis.shape
    samples = zeros(n_points, n)
    anchors = zeros(n_points, q)
    for point in range(n_points):
        copy_row(samples[point], genes.columns, target.gene)
        copy_row(anchors[point], genes.loadings, target.gene)
    add_product(samples, -1.0, path.coef.T, genes.columns, path.genes)
    add_product(anchors, -1.0, path.coef.T, genes.loadings, path.genes)

    removed = zeros(n_points, q)
    for point, gamma in enumerate(path.gammas):
        for j in range(q):
            removed[point, j] = (1 - gamma) * anchors[point, j]
            anchors[point, j] *= gamma
    add_product(samples, -1.0, removed, genes.basis, None)
    return Residuals(path.gammas, samples, anchors)


@allocating
def _highest_ratios(genes: UnitGenes, lam: float, which: Ints, residuals: Residuals) -> Floats:
    """Each of these genes' highest ratio, at any of the residuals."""
    n = genes.columns.shape[1]
    rows = np.concatenate((which, np.zeros(2 * LANES, np.int64)))  # `multiply_add` reads past the last
    highest_squares = np.zeros(len(which))
    for first in range(0, len(residuals.gammas), LANES):
        block = copy(residuals.samples[first : first + LANES, :].T)
        gradients = zeros(len(which), LANES)
        for i in range(0, len(which), LANES):
            starts = row_starts(rows, i, n)
            sums = multiply_add(
                genes.columns, starts, 1, block, (0, n), load_eight(gradients, i), rows[i + LANES :]
            )
            store_eight(gradients, i, sums)
        gammas = residuals.gammas[first : first + LANES]
        for i, gene in enumerate(which):
            for point in range(len(gammas)):
                penalty_square = genes.square_at_zero[gene] + gammas[point] * genes.square_slope[gene]
                highest_squares[i] = max(highest_squares[i], gradients[i, point] ** 2 / penalty_square)
    return np.sqrt(highest_squares) / lam


@kernel
def _longest_detour(stations: Residuals, interval: int, probes: Residuals) -> float:
    """How far the probes are at most from the straight line between an interval's stations."""
    start = stations.gammas[interval]
    end = stations.gammas[interval + 1]
    longest = 0.0
    for probe, gamma in enumerate(probes.gammas):
        share = (gamma - start) / (end - start)
        whole = _square_from_line(probes.samples[probe], stations.samples[interval:], share)
        within = _square_from_line(probes.anchors[probe], stations.anchors[interval:], share)
        longest = max(longest, whole - within + within / end)
    return math.sqrt(longest)


@kernel
def _square_from_line(point: Floats, ends: Floats, share: float) -> float:
    """The squared distance from the place that lies this share of the way from ends[0] to ends[1]."""
    square = 0.0
    for j in range(len(point)):
        square += (point[j] - (1 - share) * ends[0, j] - share * ends[1, j]) ** 2
    return square


@allocating
def _beyond(
    genes: UnitGenes, outsiders: Outsiders, interval: int, insiders: Ints, radius: float, limit: float
) -> Ints:
    """The outsiders whose ratio may pass a limit in an interval, if no detour is longer than λ × radius."""
    before = outsiders.ratios[interval]
    after = outsiders.ratios[interval + 1]
    sensitivity = genes.sensitivity[interval]
    flags = outsiders.flags
    # All in single precision, so that the compiler vectorises it.
    for j in range(len(flags)):
        flags[j] = max(before[j], after[j]) + np.float32(radius) * sensitivity[j] > np.float32(limit)
    flags[outsiders.target.gene] = 0
    for gene in insiders:
        flags[gene] = 0
    count = list_flagged(flags, 1, outsiders.listed)
    return outsiders.listed[:count].astype(np.int64)


@allocating
def _highest(genes: Ints, values: Floats, limit: float, count: int) -> Ints:
    """Up to `count` genes whose values pass a limit, the highest first. This spoils `values`."""
    chosen = np.empty(count, np.int64)
    for n_chosen in range(count):
        best = -1
        highest = limit
        for i, value in enumerate(values):
            if value > highest:
                best = i
                highest = value
        if best < 0:
            return chosen[:n_chosen]
        chosen[n_chosen] = genes[best]
        values[best] = limit
    return chosen
