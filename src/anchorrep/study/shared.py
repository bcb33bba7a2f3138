"""The genes that an analysis runs on."""

import hashlib
import json
from dataclasses import dataclass

import numpy as np

from anchorrep.helpers.arrays import Bools, Ints
from anchorrep.study.ids import key


@dataclass(frozen=True)
class SharedGenes:
    genes: list[str]  # in key order; everything downstream counts genes by their place here
    targets: list[int]
    predictors: list[int] | None  # None for all

    def same_genes(self, genes: list[str]) -> bool:
        """By key too, since another tissue may bring another spelling, such as other Ensembl versions."""
        return genes == self.genes or list(map(key, genes)) == list(map(key, self.genes))

    def digest(self) -> str:
        named = {"genes": self.genes, "targets": self.targets, "predictors": self.predictors}
        return hashlib.sha256(json.dumps(named).encode()).hexdigest()[:16]

    def target_rows(self) -> Ints:
        """Each gene's place among the targets, or -1."""
        rows = np.full(len(self.genes), -1)
        rows[self.targets] = np.arange(len(self.targets))
        return rows

    def is_predictor(self) -> Bools:
        mask = np.full(len(self.genes), self.predictors is None)
        mask[self.predictors or []] = True
        return mask

    def chunk_count(self, targets_per_job: int) -> int:
        return -(-len(self.targets) // targets_per_job)

    def chunk(self, index: int, targets_per_job: int) -> list[int]:
        return self.targets[index * targets_per_job : (index + 1) * targets_per_job]
