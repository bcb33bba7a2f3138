"""The rankings by ρ, which `anchorrep.ridge.rho` defines. They need no fit."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import anchor_basis
from anchorrep.rank.lists import Lists
from anchorrep.rank.search import Search, unit_rows
from anchorrep.rank.task import Task
from anchorrep.ridge import rho as ridge
from anchorrep.solver.problem import centre


class _AtGamma(NamedTuple):
    """All that is kept of one γ. Its whitened genes would be as large as the tissue."""

    directions: Floats  # K + cI has these rows as eigenvectors
    roots: Floats  # and the squares of these as eigenvalues
    scale: Floats  # what takes each gene's column of Z(γ) to length 1
    h: Floats


def rank_by_ridge(task: Task) -> Lists:
    """List the genes with the largest |ρ| to each target, over γ."""
    shared = task.shared
    predictors = shared.is_predictor()
    genes, _ = unit_rows(centre(task.tissue.columns(shared.genes)).T)  # genes × samples
    basis = anchor_basis(task.tissue.anchors)

    def decompose(gamma: float) -> _AtGamma:
        u, scale = ridge.unit_genes(genes.T, basis, gamma)
        directions, roots = ridge.decompose(u, predictors, task.shrinkage)
        w = u @ (directions.T / roots)
        return _AtGamma(directions, roots, scale, np.einsum("ij,ij->i", w, w))

    with ThreadPoolExecutor(task.threads) as pool:
        path = list(pool.map(decompose, task.gammas))
    h = np.array([each.h for each in path])  # γ × genes, as are the next two
    # |ρ| is at most |g| over the spreads of its two genes.
    spread = np.sqrt(h * ridge.slack(h, predictors))
    weights = np.divide([each.scale for each in path], spread, out=np.zeros_like(h), where=spread > 0)
    targets = np.array(shared.targets)
    anchors = basis[:, 1:]  # without the intercept

    def probe(rows: Ints) -> Floats:
        """Rows × γ × samples.

        With T the map from X to Z(γ), g is x_k · T (K + cI)⁻¹ T x_j times the scales of j and k.
        """
        probes = np.empty((len(rows), len(path), genes.shape[1]))
        for g, (gamma, each) in enumerate(zip(task.gammas, path, strict=True)):
            v = genes[targets[rows]] * weights[g, targets[rows], None]
            v += (gamma**0.5 - 1) * (v @ anchors) @ anchors.T
            v = (v @ each.directions.T / each.roots**2) @ each.directions
            probes[:, g] = v + (gamma**0.5 - 1) * (v @ anchors) @ anchors.T
        return probes

    def finish(products: Floats, j: Ints, k: Ints) -> Floats:
        """γ × pairs: ρ of the targets j and the genes k, from their weighted products."""
        return ridge.rho(products * spread[:, j] * spread[:, k], h[:, j], h[:, k], predictors[j])

    lists = Lists.empty(len(targets), task.top_k)
    for scored in Search(task, genes, weights, finish).run(np.arange(len(targets)), probe):
        lists.add(shared, *scored)
    return lists
