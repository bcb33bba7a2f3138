"""Made-up studies whose true pairs are known, for the network's benchmarks and tests."""

from dataclasses import dataclass, replace

import numpy as np

from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue, TissueInfo

LINKED = 20  # of every 100 genes, this many come in twos: 0 with 1, 2 with 3, ...


@dataclass(frozen=True)
class Setting:
    """No gene acts on another, unless `link` says so."""

    tissues: int = 6
    samples: int = 100
    genes: int = 300
    donor_share: float = 0.5  # of a gene's variance, which is the same in all of a donor's samples
    by_gene: bool = False  # each gene's share is drawn from 0 to `donor_share`
    donors: int | None = None  # how many there are to draw from; by default all tissues have the same
    repeats: int = 1  # samples of a donor in one tissue
    anchors: int = 2  # each tissue has its own
    tails: float | None = None  # the degrees of freedom of Student's t, in place of the normal
    link: float = 0.0  # the correlation of the true pairs
    one_tissue: float = 0.0  # that of other pairs, in the first tissue only
    module: int = 0  # each run of this many genes has a hidden cause in common
    expressed: float = 1.0  # the share of samples in which a gene is above 0
    driven: float = 0.0  # the variance that the first anchor adds to half of the genes

    def tissues_of(self, seed):
        """One at a time."""
        rng = np.random.default_rng(seed)

        def draw(rows):
            size = (rows, self.genes)
            return rng.standard_t(self.tails, size) if self.tails else rng.standard_normal(size)

        pool = draw(self.donors or self.samples // self.repeats)
        share = self.donor_share * (rng.random(self.genes) if self.by_gene else 1)
        second = np.arange(1, self.genes, 2)
        true, local = second[second % 100 < LINKED], second[second % 100 // LINKED == 1]
        genes = self.shared().genes
        for t in range(self.tissues):
            donors = np.repeat(rng.permutation(len(pool))[: self.samples // self.repeats], self.repeats)
            X = share**0.5 * pool[donors] + (1 - share) ** 0.5 * draw(len(donors))
            for linked, r in ((true, self.link), (local, self.one_tissue * (t == 0))):
                X[:, linked] = r * X[:, linked - 1] + (1 - r**2) ** 0.5 * X[:, linked]
            if self.module:
                X += 0.35 * draw(len(X))[:, np.arange(self.genes) // self.module]
            anchors = rng.standard_normal((len(X), self.anchors))
            if self.driven:
                X[:, self.genes // 2 :] += self.driven**0.5 * anchors[:, :1]
            if self.expressed < 1:
                X = np.maximum(X - np.quantile(X, 1 - self.expressed, axis=0), 0)
            samples, names = [f"S{i:04}" for i in range(len(X))], [f"D{donor}" for donor in donors]
            info = TissueInfo(f"T{t:02}", samples, names, genes, [""] * self.genes, [], self.anchors)
            yield Tissue(info, X, anchors)

    def shared(self):
        return SharedGenes([f"G{i:05}" for i in range(self.genes)], list(range(self.genes)), None)

    def is_true(self, a, b):
        return (a // 2 == b // 2) & (a % 100 < LINKED) & (self.link != 0)

    @property
    def n_true(self):
        genes = np.arange(1, self.genes, 2)
        return int(self.is_true(genes - 1, genes).sum())


def shuffle_half(tissues, shared, seed):
    """Give every other shared gene the values of other donors, alike in all tissues as far as can be.

    Donors trade places only with those who are in nearly the same tissues, which keeps what they own.
    No gene of one half then has anything to do with any of the other.
    """
    rng = np.random.default_rng(seed)
    donors = sorted({donor for tissue in tissues for donor in tissue.info.donors})
    present = np.array([np.isin(donors, tissue.info.donors) for tissue in tissues])
    line = [donors[i] for i in np.lexsort([rng.random(len(donors)), *present[rng.permutation(len(tissues))]])]
    place = {donor: i for i, donor in enumerate(line)}
    shuffled = []
    for tissue in tissues:
        order = np.argsort([place[donor] for donor in tissue.info.donors])
        X = tissue.expression.copy()
        moved = tissue.info.places(shared.genes[1::2])
        X[np.ix_(order, moved)] = X[np.ix_(np.roll(order, 1), moved)]
        shuffled.append(replace(tissue, expression=X))
    return shuffled
