"""A module's score for each sample: its eigengene."""

from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.modules.communities import Modules
from anchorrep.study.tissue import Tissue


class Scores(NamedTuple):
    """The modules' eigengenes in one tissue."""

    values: Floats  # samples × modules; NaN for a module of which the tissue has fewer than two genes
    kme: Floats  # each shared gene's correlation with its module's score, or NaN


def score_modules(tissue: Tissue, genes: list[str], modules: Modules) -> Scores:
    """The first principal component of each module's standardised genes, with mean 0 and variance 1.

    Its sign makes it rise with the mean of those genes. The anchors are left in, since they may hold a
    trait's effect. `genes` are the shared genes, of which the tissue may lack some.
    """
    n_samples = len(tissue.info.samples)
    columns = tissue.info.places(genes)
    scores = Scores(np.full((n_samples, len(modules)), np.nan), np.full(len(genes), np.nan))
    for module, members in enumerate(modules.members):
        present = members[columns[members] >= 0]
        X = tissue.expression[:, columns[present]]
        varies = np.ptp(X, axis=0) > 0
        if np.count_nonzero(varies) < 2:
            continue
        X = X[:, varies] - X[:, varies].mean(axis=0)
        X /= X.std(axis=0, ddof=1)
        score = _first_component(X)
        score /= score.std(ddof=1)
        if score @ X.mean(axis=1) < 0:
            score = -score
        scores.values[:, module] = score
        scores.kme[present[varies]] = score @ X / (n_samples - 1)
    return scores


def _first_component(X: Floats) -> Floats:
    """A value for each row of X, at any scale. It comes from the smaller of the two Gram matrices."""
    if X.shape[0] <= X.shape[1]:
        return np.linalg.eigh(X @ X.T).eigenvectors[:, -1].copy()
    return X @ np.linalg.eigh(X.T @ X).eigenvectors[:, -1]
