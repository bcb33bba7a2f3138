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
    """The lists of `rank_by_coefficients`, with the short ones completed. The pooled pairs are not filled."""
    lists = rank_by_coefficients(task)
    nearest = _nearest_to_selection(task, lists)
    n_taken = lists.lengths
    has_room = np.arange(task.top_k) < task.top_k - n_taken[:, None]
    row, place = np.nonzero((nearest.gene >= 0) & has_room)
    new_place = n_taken[row] + place
    lists.gene[row, new_place] = nearest.gene[row, place]
    lists.score[row, new_place] = nearest.score[row, place]
    lists.filled[row, new_place] = True
    return lists


def _nearest_to_selection(task: Task, lists: Lists) -> Lists:
    """For each target whose list is short: the genes not on it, by their least nearness over γ.

    Gene k's nearness is z_kᵀr / (n λ s_k), for its column z_k of Z(γ), its penalty's scale s_k and the
    fit's residual r. It is ±1 for a selected gene.
    """
    shared = task.shared
    gammas = np.array(task.gammas)
    basis = anchor_basis(task.tissue.anchors)
    genes, lengths = unit_rows(centre(task.tissue.columns(shared.genes)).T)  # genes × samples
    n_samples = genes.shape[1]

    along_anchors = genes @ basis
    norm_along = np.linalg.norm(along_anchors, axis=1)
    norm_outside = np.linalg.norm(genes - along_anchors @ basis.T, axis=1)
    norms = np.sqrt(norm_outside**2 + gammas[:, None] * norm_along**2)  # γ × genes, in Z(γ)
    weights = np.sqrt(n_samples) / np.maximum(norms, NO_VARIANCE) if task.standardize else lengths
    search = Search(replace(task, reduce="min"), genes, weights * (norms > NO_VARIANCE))

    def probe(fits: Fits, first_row: int, rows: Ints) -> Floats:
        """Rows × γ × samples. Z(γ)ᵀr is Xᵀ (e + (γ − 1) Πe), where e is the residual of X itself."""
        columns = np.searchsorted(fits.gammas, gammas)
        lambdas = fits.chosen(fits.lambdas)
        probes = np.empty((len(rows), len(gammas), n_samples))
        for i, t in enumerate(rows - first_row):
            target = fits.target[t]
            its_rows = slice(fits.offsets[t], fits.offsets[t + 1])
            selected = fits.gene[its_rows]
            coef = fits.coef[its_rows, columns].T * lengths[selected]
            e = lengths[target] * genes[target] - coef @ genes[selected]
            probes[i] = (e + (gammas[:, None] - 1) * (e @ basis) @ basis.T) / (n_samples * lambdas[t])
        return probes

    nearest = Lists.empty(len(shared.targets), task.top_k)
    is_short = lists.lengths < task.top_k
    row_of = shared.target_rows()
    for fits in task.fits():
        rows = row_of[fits.target]
        to_fill = rows[(fits.status == Status.OK) & is_short[rows]]
        for scored in search.run(to_fill, partial(probe, fits, rows[0]), lists.gene):
            nearest.add(shared, *scored)
    return nearest
