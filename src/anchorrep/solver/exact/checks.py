"""Verify a piece among its own genes, and measure the detours that `outsiders` must allow for."""

import math

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.solver.exact.kinks import KINK, STEPS_PER_PROBE
from anchorrep.solver.exact.matrices import add_product, zeros
from anchorrep.solver.exact.model import Model
from anchorrep.solver.exact.piece import PathPiece, Products
from anchorrep.solver.exact.state import Outline, Path, UnitGenes
from anchorrep.solver.kernels.simd.jit import allocating, kernel
from anchorrep.solver.kernels.state import LANES


@allocating
def flipped_genes(model: Model, path: Path) -> Bools:
    """Which of the steady genes did not keep their sign after all."""
    flipped = np.zeros(model.n_steady, np.bool_)
    for gene in range(model.n_steady):
        n_wrong = 0
        for point in range(len(path.gammas)):
            n_wrong += path.coef[gene, point] * model.signs[gene] <= 0
        flipped[gene] = n_wrong > 0
    return flipped


@allocating
def check_piece(
    genes: UnitGenes, lam: float, products: Products, piece: PathPiece, next_station: float
) -> tuple[float, Outline]:
    """The worst violation of the KKT conditions among the model's genes, and the piece's outline."""
    checked, probes = _points_to_check(piece.steps)
    path = _take_points(piece.path, checked)
    m, q = products.loadings.shape
    n_points = len(checked)

    # A residual has a part outside the anchors' span and a part within, and so has each gradient.
    explained = zeros(m, n_points)  # the genes' products at γ = 0 with the fitted values
    add_product(explained, 1.0, products.with_each_other, path.coef, None)
    within = zeros(q, n_points)
    add_product(within, 1.0, products.loadings.T, path.coef, None)
    for anchor in range(q):
        for point, gamma in enumerate(path.gammas):
            within[anchor, point] = gamma * (products.target_loadings[anchor] - within[anchor, point])
    gradients = zeros(m, n_points)
    for gene in range(m):
        for point in range(n_points):
            gradients[gene, point] = products.with_target[gene] - explained[gene, point]
    add_product(gradients, 1.0, products.loadings, within, None)

    # Points × points: the products of their residuals, less terms that cancel in a detour.
    overlaps = zeros(n_points, n_points)
    add_product(overlaps, 1.0, path.coef.T, explained, None)
    add_product(overlaps, 1 / next_station, within.T, within, None)
    detour = _longest_detour(path.gammas, overlaps, probes)
    return _violation(genes, lam, path, gradients), Outline(_take_points(path, probes), path, detour)


@allocating
def _points_to_check(steps: Ints) -> tuple[Ints, Ints]:
    """The places of the kinks and the probes among all points, and those of the probes among these."""
    checked = np.empty(len(steps), np.int64)
    probes = np.empty(LANES, np.int64)
    count = 0
    for point, step in enumerate(steps):
        is_probe = step != KINK and step % STEPS_PER_PROBE == 0
        if is_probe:
            probes[step // STEPS_PER_PROBE] = count
        if is_probe or step == KINK:
            checked[count] = point
            count += 1
    return checked[:count], probes


@allocating
def _take_points(path: Path, points: Ints) -> Path:
    coef = zeros(len(path.genes), len(points))
    for gene in range(len(path.genes)):
        for i in range(len(points)):
            coef[gene, i] = path.coef[gene, np.uint64(points[i])]
    return Path(path.gammas[points], path.genes, coef)


@allocating
def _violation(genes: UnitGenes, lam: float, path: Path, gradients: Floats) -> float:
    worst = np.zeros(len(path.gammas))  # at each point, which lets the compiler vectorise the inner loop
    for i, gene in enumerate(path.genes):
        square_at_zero = genes.square_at_zero[gene]
        square_slope = genes.square_slope[gene]
        for point in range(len(worst)):
            penalty = lam * math.sqrt(square_at_zero + path.gammas[point] * square_slope)
            ratio = gradients[i, point] / penalty
            coef = path.coef[i, point]
            violation = abs(ratio) - 1 if coef == 0 else abs(ratio - math.copysign(1.0, coef))
            worst[point] = max(worst[point], np.inf if math.isnan(violation) else violation)
    return worst.max()


@kernel
def _longest_detour(gammas: Floats, overlaps: Floats, probes: Ints) -> float:
    longest = 0.0
    for probe in range(len(probes) - 1):
        left = probes[probe]
        right = probes[probe + 1]
        for kink in range(left + 1, right):
            # The detour is this combination of three residuals.
            share = (gammas[kink] - gammas[left]) / (gammas[right] - gammas[left])
            points = (kink, left, right)
            weights = (1.0, share - 1, -share)
            square = 0.0
            for i in range(3):
                for j in range(3):
                    square += weights[i] * weights[j] * overlaps[points[i], points[j]]
            longest = max(longest, square)
    return math.sqrt(longest)
