"""Made-up tumour cohorts whose true pairs and copy numbers are known, for benchmarks and tests."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import anchorrep

NEAR = 10  # genes along a chromosome


@dataclass(frozen=True)
class Tumours:
    """Cohorts of noise, with planted pairs, in which each sample has its own gains and losses."""

    cohorts: int = 3
    samples: int = 100
    chromosomes: int = 4
    per_chromosome: int = 400  # genes
    spacing: int = 250_000  # bases from one gene to the next
    dosage: float = 0.6  # the mean effect of copy number on a gene, whose noise is 1. 0 for normal tissue
    segment: int = 150  # the mean number of genes between two breaks
    pairs: int = 40  # true ones of each sort: near or distant, and positive or negative
    link: float = 0.5  # their correlation

    @property
    def genes(self):
        return [f"G{i:05}" for i in range(self.chromosomes * self.per_chromosome)]

    def true_pairs(self):
        """Pairs × 3: the places of two genes, and a sign. No gene is in two."""
        half = len(self.genes) // 2
        first = np.linspace(0, half - 20, self.pairs).astype(int)
        pairs = []
        for a in first:
            pairs += [(a, a + 3, 1), (a + 1, a + 6, -1)]
            pairs += [(a + 2, half + a, 1), (a + 4, half + a + 5, -1)]
        return np.array(pairs, dtype=int).reshape(-1, 3)

    def draw(self, seed):
        """The expression and the copy numbers, each by cohort as samples × genes."""
        rng = np.random.default_rng(seed)
        shape = (self.samples, len(self.genes))
        sensitivity = self.dosage * rng.uniform(0, 2, shape[1])  # a gene's own, in every cohort
        a, b, sign = self.true_pairs().T
        expression, copies = {}, {}
        for name in (f"T{t}" for t in range(self.cohorts)):
            starts_segment = rng.random(shape) < 1 / self.segment
            starts_segment[:, :: self.per_chromosome] = True
            levels = rng.choice([-2, -1, 0, 1, 2], starts_segment.sum(), p=[0.08, 0.18, 0.48, 0.18, 0.08])
            copies[name] = levels[starts_segment.cumsum() - 1].reshape(shape)
            noise = rng.standard_normal(shape)
            noise[:, b] = sign * self.link * noise[:, a] + (1 - self.link**2) ** 0.5 * noise[:, b]
            samples = [f"{name}S{i:03}" for i in range(self.samples)]
            expression[name] = pd.DataFrame(noise + sensitivity * copies[name], samples, self.genes)
        return expression, copies

    def write_annotation(self, folder, skip=()):
        """A GTF file that places all genes but those in `skip`."""
        lines = []
        for i, gene in enumerate(self.genes):
            chromosome, place = divmod(i, self.per_chromosome)
            start = 1 + place * self.spacing
            if gene not in skip:
                lines.append(
                    f'chr{chromosome + 1}\t.\tgene\t{start}\t{start + 999}\t.\t+\t.\tgene_id "{gene}";\n'
                )
        path = Path(folder, "genes.gtf")
        path.write_text("".join(lines))
        return path

    def count_pairs(self, seed, folder, **config):
        """How many pairs the network has of each sort, and how many of those are false."""
        expression, _ = self.draw(seed)
        settings = {"input": {"annotation": self.write_annotation(folder)}, "anchors": {"expression_pcs": 5}}
        network = anchorrep.analyse(expression, targets=0, cores=1, **settings | config).network
        a, b = (network[side].str[1:].astype(int).to_numpy() for side in ("gene_a", "gene_b"))
        true = {frozenset(pair[:2]) for pair in self.true_pairs().tolist()}
        is_false = np.array([frozenset(pair) not in true for pair in zip(a, b, strict=True)], dtype=bool)
        sorts = {
            "all": np.ones(len(network), dtype=bool),
            "near": (network["distance"] <= NEAR * self.spacing).to_numpy(),
            "negative": (network["rho"] < 0).to_numpy(),
        }
        counts = {sort: {"found": rows.sum(), "false": is_false[rows].sum()} for sort, rows in sorts.items()}
        return pd.DataFrame(counts)
