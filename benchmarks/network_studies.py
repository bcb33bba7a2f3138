"""Made-up studies whose true pairs are known, for the network's benchmarks and tests."""

from dataclasses import dataclass, replace

import numpy as np

from anchorrep.config import parse_config
from anchorrep.evidence.tissue import whiten_study
from anchorrep.network.find import study_network
from anchorrep.share.donors.find import find_shared_donors, take_fingerprints
from anchorrep.study.pair_set import PairSet
from anchorrep.study.references import References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import Study
from anchorrep.study.tissue import Tissue, TissueInfo


@dataclass(frozen=True)
class Setting:
    """No gene acts on another, unless `link` says so."""

    tissues: int = 6
    samples: int = 100
    first_samples: int | None = None  # of the first tissue, if it differs
    genes: int = 300
    donor_share: float = 0.5  # of a gene's variance, which is the same in all of a donor's samples
    by_gene: bool = False  # each gene's share is drawn from 0 to `donor_share`
    donors: int | None = None  # how many there are to draw from; by default all tissues have the same
    named: bool = True  # whether a donor has one ID in all tissues
    kinship: float = 1.0  # below 1, the tissues have relatives in place of the same donors
    repeats: int = 1  # samples of a donor in one tissue
    anchors: int = 2  # each tissue has its own
    tails: float | None = None  # the degrees of freedom of Student's t, in place of the normal
    link: float = 0.0  # the correlation of the true pairs
    linked: int = 20  # of every 100 genes, this many come in twos: 0 with 1, 2 with 3, ...
    one_tissue: float = 0.0  # the correlation of other pairs, in the first tissue only
    one_tissue_genes: int = 20  # of every 100 genes, how many are in those
    module: int = 0  # each run of this many genes has a hidden cause in common
    module_effect: float = 0.35  # of that cause, in a gene's standard deviations
    batches: int = 0  # that all tissues share. They add a third to each gene's variance, and are no anchors
    expressed: float = 1.0  # the share of samples in which a gene is above 0
    driven: float = 0.0  # the variance that the first anchor adds to half of the genes
    gaps: str = ""  # how half of the genes lose values: "random", "low" (below a limit), or "runs" (of 10)

    def tissues_of(self, seed):
        """One at a time."""
        rng = np.random.default_rng(seed)

        def draw(rows):
            size = (rows, self.genes)
            return rng.standard_t(self.tails, size) if self.tails else rng.standard_normal(size)

        pool = draw(self.donors or self.samples // self.repeats)
        share = self.donor_share * (rng.random(self.genes) if self.by_gene else 1)
        of_batches = draw(self.batches) / 3**0.5
        second = np.arange(1, self.genes, 2)
        true = second[second % 100 < self.linked]
        local = second[(second % 100 >= self.linked) & (second % 100 < self.linked + self.one_tissue_genes)]
        genes = self.shared().genes
        for t in range(self.tissues):
            n_samples = self.first_samples if t == 0 and self.first_samples else self.samples
            donors = np.repeat(rng.permutation(len(pool))[: n_samples // self.repeats], self.repeats)
            of_donors = pool[donors]
            if self.kinship < 1:
                of_donors = self.kinship**0.5 * of_donors + (1 - self.kinship) ** 0.5 * draw(len(donors))
            X = share**0.5 * of_donors + (1 - share) ** 0.5 * draw(len(donors))
            for linked, r in ((true, self.link), (local, self.one_tissue * (t == 0))):
                X[:, linked] = r * X[:, linked - 1] + (1 - r**2) ** 0.5 * X[:, linked]
            if self.module:
                X += self.module_effect * draw(len(X))[:, np.arange(self.genes) // self.module]
            if self.batches:
                X += of_batches[rng.integers(self.batches, size=len(X))]
            anchors = rng.standard_normal((len(X), self.anchors))
            if self.driven:
                X[:, self.genes // 2 :] += self.driven**0.5 * anchors[:, :1]
            if self.expressed < 1:
                X = np.maximum(X - np.quantile(X, 1 - self.expressed, axis=0), 0)
            samples = [f"S{i:04}" for i in range(len(X))]
            names = [f"D{donor}" for donor in donors] if self.named else [f"T{t}{name}" for name in samples]
            info = TissueInfo(f"T{t:02}", samples, names, genes, [""] * self.genes, [], self.anchors)
            missing = self._missing(X, rng) if self.gaps else None
            if missing is not None:
                X = np.where(missing, X.mean(axis=0, where=~missing), X)
            yield Tissue(info, X, anchors, missing)

    def _missing(self, X, rng):
        """Samples × genes. Genes 0 and 1, 4 and 5, and so on, lack up to half of their values."""
        lost_share = rng.uniform(0.2, 0.5, self.genes) * (np.arange(self.genes) // 2 % 2 == 0)
        if self.gaps == "random":
            order = rng.random(X.shape)
        elif self.gaps == "low":
            order = X + rng.standard_normal((len(X), 1))  # some samples are measured less deeply
        else:  # the same runs are poor for all genes
            order = np.broadcast_to(np.arange(len(X))[:, None] // 10, X.shape)
        limit = np.sort(order, axis=0)[(lost_share * len(X)).astype(int), np.arange(self.genes)]
        return order < limit

    def shared(self):
        return SharedGenes([f"G{i:05}" for i in range(self.genes)], list(range(self.genes)), None)

    def is_true(self, a, b):
        in_a_module = a // self.module == b // self.module if self.module else False
        return in_a_module | (a // 2 == b // 2) & (a % 100 < self.linked) & (self.link != 0)

    @property
    def n_true(self):
        if self.module:
            return self.genes // self.module * self.module * (self.module - 1) // 2
        genes = np.arange(1, self.genes, 2)
        return int(self.is_true(genes - 1, genes).sum())


def cohorts(count, **changes):
    """The `Setting` of cohorts that have nobody in common."""
    return Setting(tissues=count, donor_share=0, donors=2000, named=False, **changes)


def network_of(tissues, shared, **network):
    """As a run with the default settings finds it, shared donors and all. Keywords go under `network`."""
    config = parse_config({"network": network})
    by_name = {tissue.info.name: tissue for tissue in tissues}
    links = find_shared_donors(take_fingerprints(config, by_name.values()), lambda text: None)
    study = Study(
        config, shared, sorted(by_name), lambda name: by_name[name].info, by_name.get, donor_links=links
    )
    references = References(PairSet.of(len(shared.genes)))
    return study_network(study, references, whiten_study(study, config.shrinkage))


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
