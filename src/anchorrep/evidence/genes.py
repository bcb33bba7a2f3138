"""Which pairs are tested, and the order in which the network holds the genes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from anchorrep.helpers.arrays import Ints
from anchorrep.study.shared import SharedGenes


@dataclass(frozen=True)
class GeneOrder:
    """The predictors come first, so that the pairs to test are the rows i < j with i < `n_predictors`."""

    gene: Ints  # each row's place among the shared genes
    n_predictors: int

    @classmethod
    def of(cls, shared: SharedGenes) -> Self:
        predicts = shared.is_predictor()
        return cls(np.argsort(~predicts, kind="stable"), int(predicts.sum()))

    @property
    def row(self) -> Ints:
        """Each shared gene's row."""
        return np.argsort(self.gene)

    @property
    def n_pairs(self) -> int:
        """How many pairs have at least one predictor."""
        return self.n_predictors * (2 * len(self.gene) - self.n_predictors - 1) // 2

    def keys(self, i: Ints, j: Ints) -> Ints:
        """The `pair_keys` of these pairs of rows."""
        return pair_keys(self.gene[i], self.gene[j], len(self.gene))


def pair_keys(a: np.ndarray, b: np.ndarray, n_genes: int) -> Ints:
    """One number for a pair of shared genes, whichever is named first."""
    return np.minimum(a, b).astype(np.int64) * n_genes + np.maximum(a, b)
