"""The rankings by the Lasso's coefficients."""

from collections.abc import Sequence

import numpy as np

from anchorrep.rank.lists import Lists, Scores, over_gammas
from anchorrep.rank.task import Task
from anchorrep.study.fits import Fits


def rank_by_coefficients(task: Task) -> Lists:
    """List the genes that each target's Lasso selects, by the size of their coefficient over γ."""
    lists = Lists.empty(len(task.shared.targets), task.top_k)
    row_of = task.shared.target_rows()
    for fits in task.fits():
        # One entry for each row of `fits.coef`.
        target = np.repeat(fits.target, np.diff(fits.offsets))
        gene = fits.gene.astype(np.int64)
        if task.exact:
            scores = exact_scores(fits, task.gammas[0], task.gammas[-1])
        else:
            scores = coefficient_scores(fits, task.reduce, task.gammas)
        scores[task.excluded.has(target, gene)] = 0
        lists.add(task.shared, row_of[target], gene, scores)
    return lists


def coefficient_scores(fits: Fits, reduce: str, gammas: Sequence[float]) -> Scores:
    """The signed score of each row of `fits.coef`, over `gammas`, all of which the fits must hold."""
    stored_gammas = fits.gammas.tolist()
    columns = [stored_gammas.index(gamma) for gamma in gammas]
    return over_gammas(fits.coef.T[columns], reduce)


def exact_scores(fits: Fits, low: float, high: float) -> Scores:
    """Each row's coefficient that is nearest to zero in a range of γ, whose minima the fits must hold."""
    scores = []
    for gammas, coef in fits.paths():
        within = (low <= gammas) & (gammas <= high)
        scores.append(over_gammas(coef[:, within].T, "min"))
    return np.concatenate(scores)
