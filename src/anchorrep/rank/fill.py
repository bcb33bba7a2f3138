"""The Lasso's list, and after it the genes that came nearest to being selected at every γ."""

from dataclasses import replace
from functools import partial

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import anchor_basis
from anchorrep.rank.coefficients import rank_by_coefficients
from anchorrep.rank.lists import Lists
from anchorrep.rank.search import Search, unit_rows
from anchorrep.rank.task import Task
from anchorrep.solver.problem import NO_VARIANCE, centre
from anchorrep.study.fits import Fits, Status


def rank_and_fill(task: Task) -> Lists:
    """Nearness is z_kᵀr / (n λ s_k), which is ±1 for a selected gene. The pooled pairs are not filled."""
    shared, gammas, basis = task.shared, np.array(task.gammas), anchor_basis(task.tissue.anchors)
    genes, lengths = unit_rows(centre(task.tissue.columns(shared.genes)).T)
    n, along = genes.shape[1], genes @ basis
    outside = np.linalg.norm(genes - along @ basis.T, axis=1)
    norms = np.sqrt(outside**2 + gammas[:, None] * np.linalg.norm(along, axis=1) ** 2)
    weights = np.sqrt(n) / np.maximum(norms, NO_VARIANCE) if task.standardize else lengths
    search = Search(replace(task, reduce="min"), genes, weights * (norms > NO_VARIANCE))

    def probe(fits: Fits, first_row: int, rows: Ints) -> Floats:
        """Z(γ)ᵀr is Xᵀ (e + (γ − 1) Πe), where e is the residual of X itself."""
        columns, lambdas = np.searchsorted(fits.gammas, gammas), fits.chosen(fits.lambdas)
        probes = np.empty((len(rows), len(gammas), n))
        for i, t in enumerate(rows - first_row):
            owned, target = slice(*fits.offsets[t : t + 2]), fits.target[t]
            selected = fits.gene[owned]
            coef = fits.coef[owned, columns].T * lengths[selected]
            e = lengths[target] * genes[target] - coef @ genes[selected]
            probes[i] = (e + (gammas[:, None] - 1) * (e @ basis) @ basis.T) / (n * lambdas[t])
        return probes

    lists, nearest = rank_by_coefficients(task), Lists.empty(len(shared.targets), task.top_k)
    taken, row_of = lists.lengths, shared.target_rows()
    for fits in task.fits():
        rows = row_of[fits.target]
        short = rows[(fits.status == Status.OK) & (taken[rows] < task.top_k)]
        for scored in search.run(short, partial(probe, fits, rows[0]), lists.gene):
            nearest.add(shared, *scored)
    row, place = np.nonzero((nearest.gene >= 0) & (np.arange(task.top_k) < task.top_k - taken[:, None]))
    end = row, taken[row] + place
    lists.gene[end], lists.score[end], lists.filled[end] = (
        nearest.gene[row, place],
        nearest.score[row, place],
        True,
    )
    return lists
