"""The rankings by ρ, which `anchorrep.ridge.rho` defines. They need no fit."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import anchor_basis
from anchorrep.rank.lists import Lists
from anchorrep.rank.search import Search, unit_rows
from anchorrep.rank.task import Task
from anchorrep.ridge import rho as ridge
from anchorrep.ridge.along_gamma import RotatedGenes
from anchorrep.solver.problem import centre


def rank_by_ridge(task: Task) -> Lists:
    """List the genes with the largest |ρ| to each target, over γ."""
    shared = task.shared
    predictors = shared.is_predictor()
    rotated = RotatedGenes(
        unit_rows(centre(task.tissue.columns(shared.genes)).T)[0], anchor_basis(task.tissue.anchors)
    )
    with ThreadPoolExecutor(task.threads) as pool:
        path = list(pool.map(lambda gamma: rotated.at(gamma, predictors, task.shrinkage), task.gammas))
    h = np.array([each.h for each in path])  # γ × genes, as are the next two
    # |ρ| is at most |g| over the spreads of its two genes.
    spread = np.sqrt(h * ridge.slack(h, predictors))
    weights = np.divide([each.scale for each in path], spread, out=np.zeros_like(h), where=spread > 0)
    targets = np.array(shared.targets)

    def probe(rows: Ints) -> Floats:
        """Rows × γ × samples."""
        genes = rotated.genes[targets[rows]]
        probes = np.empty((len(path), *genes.shape))
        for g, each in enumerate(path):
            each.solve(genes * weights[g, targets[rows], None], out=probes[g])
        return probes.transpose(1, 0, 2)

    def finish(products: Floats, j: Ints, k: Ints) -> Floats:
        """γ × pairs: ρ of the targets j and the genes k, from their weighted products."""
        return ridge.rho(products * spread[:, j] * spread[:, k], h[:, j], h[:, k], predictors[j])

    lists = Lists.empty(len(targets), task.top_k)
    for scored in Search(task, rotated.genes, weights, finish).run(np.arange(len(targets)), probe):
        lists.add(shared, *scored)
    return lists
