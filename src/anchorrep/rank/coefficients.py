"""The rankings by the Lasso's coefficients."""

from collections.abc import Sequence

import numpy as np

from anchorrep.rank.lists import Lists, Scores, over_gammas
from anchorrep.rank.task import Task
from anchorrep.study.fits import Fits


def rank_by_coefficients(task: Task) -> Lists:
    lists = Lists.empty(len(task.shared.targets), task.top_k)
    rows = task.shared.target_rows()
    for fits in task.fits():
        row = np.repeat(rows[fits.target], np.diff(fits.offsets))
        scores = coefficient_scores(fits, task.reduce, task.gammas)
        scores[task.excluded.has(np.array(task.shared.targets)[row], fits.gene.astype(np.int64))] = 0
        lists.add(task.shared, row, fits.gene.astype(np.int64), scores)
    return lists


def coefficient_scores(fits: Fits, reduce: str, gammas: Sequence[float]) -> Scores:
    """The signed score of each row of `fits.coef`, over `gammas`, all of which the fits must hold."""
    return over_gammas(fits.coef.T[[fits.gammas.tolist().index(gamma) for gamma in gammas]], reduce)
