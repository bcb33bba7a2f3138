"""Keep one extreme sample from making a pair."""

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.problem import NO_VARIANCE

OUTLIER = 4.0  # standard deviations

_MOST_ROUNDS = 100


def pull_in_outliers(X: Floats, basis: Floats, n_measured: Ints) -> Ints:
    """Change X (samples × genes) so that each gene's residuals lie within `OUTLIER` standard deviations.

    Two genes that are extreme in one donor would go together in all of that donor's tissues, far more often
    than a normal z allows. The residuals are what the anchors' `basis` leaves. Each round shrinks a gene's
    deviation, and so may call for another. `n_measured` counts the samples that have each gene.

    Return the genes for which that never ends: those with one value in all but 1 / `OUTLIER`² of the samples.
    """
    residuals = X - basis @ (basis.T @ X)
    negligible = NO_VARIANCE * OUTLIER * X.std(axis=0)
    varied_at_first = OUTLIER * residuals.std(axis=0) > negligible
    limits = np.zeros(X.shape[1])
    genes = np.arange(X.shape[1])  # those that may still have an outlier
    for _ in range(_MOST_ROUNDS):
        limit = OUTLIER * np.sqrt(np.einsum("ij,ij->j", residuals, residuals) / n_measured[genes])
        limits[genes] = limit
        largest = np.maximum(residuals.max(axis=0), -residuals.min(axis=0))
        has_outlier = largest > 1.01 * limit
        genes, residuals, limit = genes[has_outlier], residuals[:, has_outlier], limit[has_outlier]
        if not len(genes):
            break
        excess = residuals - np.clip(residuals, -limit, limit)
        excess -= basis @ (basis.T @ excess)
        residuals -= excess
        X[:, genes] -= excess
    limits[genes] = 0.0
    return np.flatnonzero(varied_at_first & (limits <= negligible))
