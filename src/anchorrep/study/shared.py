"""The genes that an analysis runs on."""

import math
from dataclasses import dataclass

import numpy as np

from anchorrep.helpers import checksums
from anchorrep.helpers.arrays import Bools, Ints
from anchorrep.study.ids import key


@dataclass(frozen=True)
class SharedGenes:
    """The genes of one analysis. Its targets and predictors are given as places among them."""

    genes: list[str]  # in key order; everything downstream counts genes by their place here
    targets: list[int]
    predictors: list[int] | None  # None for all

    def same_genes(self, genes: list[str]) -> bool:
        """Whether these are our genes, in our order. Spellings may differ, such as Ensembl versions."""
        return genes == self.genes or list(map(key, genes)) == list(map(key, self.genes))

    def digest(self) -> str:
        return checksums.digest({"genes": self.genes, "targets": self.targets, "predictors": self.predictors})

    def target_rows(self) -> Ints:
        """Each gene's place among the targets, or -1."""
        rows = np.full(len(self.genes), -1)
        rows[self.targets] = np.arange(len(self.targets))
        return rows

    def is_predictor(self) -> Bools:
        """For each gene, whether it may predict a target."""
        if self.predictors is None:
            return np.ones(len(self.genes), dtype=bool)
        mask = np.zeros(len(self.genes), dtype=bool)
        mask[self.predictors] = True
        return mask

    def chunk_count(self, targets_per_job: int) -> int:
        return math.ceil(len(self.targets) / targets_per_job)

    def chunk(self, index: int, targets_per_job: int) -> list[int]:
        """The targets that the job with this index fits."""
        return self.targets[index * targets_per_job : (index + 1) * targets_per_job]
