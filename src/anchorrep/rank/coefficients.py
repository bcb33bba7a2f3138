"""The rankings that read fitted coefficients."""

from collections.abc import Sequence

import numpy as np

from anchorrep.config import Ranking
from anchorrep.rank.lists import Scores
from anchorrep.solver.fits import Fits


def coefficient_scores(fits: Fits, ranking: Ranking, gammas: Sequence[float]) -> Scores:
    """The signed score of each row of `fits.coef`, over `gammas`, all of which the fits must hold."""
    columns = [fits.gammas.tolist().index(gamma) for gamma in gammas]
    path = fits.coef.T[columns]
    return _mean(path) if ranking.reduce == "mean" else _minimum(path)


def _minimum(path: Scores) -> Scores:
    """The value nearest zero, or 0 if the sign changes: the coefficient then crossed zero on the way."""
    return np.maximum(path.min(axis=0), 0) + np.minimum(path.max(axis=0), 0)


def _mean(path: Scores) -> Scores:
    """The mean size, with the sign of the mean."""
    size = np.abs(path).mean(axis=0, dtype=np.float64)
    return np.copysign(size, path.sum(axis=0, dtype=np.float64)).astype(np.float32)
