"""Real and simulated studies, prepared once, so that every method is given the same numbers."""

import gzip
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

import anchorrep
from anchorrep.config import parse_config
from anchorrep.join.load import load_tissue
from anchorrep.join.sources import find_tissues
from anchorrep.prepare.normalize import principal_components
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.projection import anchor_basis, transform
from anchorrep.rank.tissue import rank_tissue
from anchorrep.share.choose import genes_for_lists
from anchorrep.simulate import Design, simulate_tissues
from anchorrep.study.ids import seeded_order
from anchorrep.study.pair_set import PairSet
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import FittedStudy
from anchorrep.study.tissue import Tissue, TissueInfo

# Paths start at the folder of public test data.
REAL = {
    "tumours": {"input": {"expression": "tumours/{tissue}.tsv.gz"}, "anchors": {"expression_pcs": 15}},
    "tcga_panel": {"input": {"expression": "tcga_panel/{tissue}.tsv.gz"}, "anchors": {"expression_pcs": 30}},
    "gtex_fpkm": {
        "input": {
            "expression": "gtex_fpkm/{tissue}.fpkm.txt.gz",
            "covariates": "gtex_v7_covariates/{tissue}.v7.covariates.txt",
        },
        "genes": {"min_value": 1, "min_fraction": 0.8},
    },
}
LARGEST_SET = 100  # the genes of a larger one have too little in common to count as partners

Partners = dict[str, set[str]]  # by gene
Lists = dict[tuple[str, str], list[str]]  # by tissue and target, the best first; an empty one may be absent


@dataclass(frozen=True)
class Dataset:
    name: str
    expression: dict[str, pd.DataFrame]  # by tissue: samples × shared genes, normalised
    anchors: dict[str, pd.DataFrame]
    partners: dict[str, dict[str, Partners]]  # by source, then by tissue

    @property
    def genes(self) -> list[str]:
        return list(next(iter(self.expression.values())))

    @cached_property
    def adjusted(self) -> dict[str, pd.DataFrame]:
        """The expression with the anchors regressed out, which is γ = 0."""
        return {
            tissue: pd.DataFrame(
                transform((X - X.mean()).to_numpy(), anchor_basis(self.anchors[tissue].to_numpy()), 0.0),
                X.index,
                X.columns,
            )
            for tissue, X in self.expression.items()
        }

    @cached_property
    def freedom(self) -> dict[str, int]:
        """The degrees of freedom that the intercept and the anchors leave."""
        return {tissue: len(A) - anchor_basis(A.to_numpy()).shape[1] for tissue, A in self.anchors.items()}

    def targets(self, count: int) -> list[str]:
        """Genes that have a partner in the first source, in the pipeline's seeded order."""
        first = next(iter(self.partners.values()))
        genes = [gene for gene in self.genes if all(gene in partners for partners in first.values())]
        return [genes[place] for place in seeded_order(genes, 1)[:count]]

    def analyse(self, rankings: dict[str, dict], **config) -> anchorrep.Results:
        return anchorrep.analyse(self.expression, self.anchors, cores=1, **_only(rankings), **config)

    def rank(
        self, ranking: dict, targets: list[str], components: int | None = None, **config
    ) -> tuple[Lists, float]:
        """The lists of a ranking that reads no fit, and their CPU seconds. `components` replace the anchors.

        This is the ranking stage of `analyse` alone. The whole would fit the Lasso again for each setting.
        """
        genes, tissues = self.genes, {}
        for name, X in self.expression.items():
            A = self.anchors[name].to_numpy()
            if components is not None:
                A = principal_components(X.to_numpy().T, components)
            info = TissueInfo(name, list(X.index), list(X.index), genes, genes, [], A.shape[1])
            tissues[name] = Tissue(info, np.ascontiguousarray(X), A)
        shared = SharedGenes(genes, [genes.index(target) for target in targets], None)
        settings, excluded = parse_config(_only({"only": ranking}) | config), PairSet.of(len(genes))
        study = FittedStudy(
            settings, shared, list(tissues), lambda name: tissues[name].info, tissues.get, None
        )
        start = time.process_time()
        ranked = {name: rank_tissue(study, name, excluded)["only"].gene for name in tissues}
        seconds = time.process_time() - start
        lists = {
            (name, shared.genes[target]): [shared.genes[gene] for gene in genes if gene >= 0]
            for name, rows in ranked.items()
            for target, genes in zip(shared.targets, rows, strict=True)
        }
        return lists, seconds


def _only(rankings: dict[str, dict]) -> dict:
    return {"rankings": dict.fromkeys(parse_config({}).active_rankings) | rankings, "network": False}


def real(name: str, folder: Path, include: Sequence[str] = ()) -> Dataset:
    paths = {key: str(folder / path) for key, path in REAL[name]["input"].items()}
    settings = {"input": paths, "normalize": "inverse_normal", "tissues": {"include": list(include)}}
    config = parse_config(REAL[name] | settings)
    sources = find_tissues(config)
    tissues = {name: prepare_tissue(config, load_tissue(config, sources[name])) for name in sources}
    genes = genes_for_lists(config, [tissue.info for tissue in tissues.values()], print).genes
    return Dataset(
        name,
        {name: pd.DataFrame(t.columns(genes), t.info.samples, genes) for name, t in tissues.items()},
        {name: pd.DataFrame(t.anchors, t.info.samples, t.info.anchor_names) for name, t in tissues.items()},
        {
            source: dict.fromkeys(tissues, _share_a_set(folder / f"known/{source.lower()}.gmt.gz", genes))
            for source in ("CORUM", "Reactome")
        },
    )


def simulated(name: str, design: Design) -> Dataset:
    tissues = list(simulate_tissues(design))
    neighbours = {tissue.name: defaultdict(set) for tissue in tissues}
    for tissue in tissues:
        for a, b in np.array(tissue.genes)[np.column_stack([tissue.edges.regulator, tissue.edges.target])]:
            neighbours[tissue.name][a].add(b)
            neighbours[tissue.name][b].add(a)
    partners = {"true": {tissue: dict(found) for tissue, found in neighbours.items()}}
    if modules := [{tissues[0].genes[gene] for gene in members} for members in tissues[0].modules]:
        partners["module"] = dict.fromkeys(neighbours, _partners_within(modules))
    return Dataset(
        name,
        {t.name: pd.DataFrame(t.expression, t.donors, t.genes) for t in tissues},
        {t.name: pd.DataFrame(t.covariates, t.donors, t.covariate_names) for t in tissues},
        partners,
    )


def _share_a_set(path: Path, genes: list[str]) -> Partners:
    with gzip.open(path, "rt") as lines:
        sets = [set(line.rstrip("\n").split("\t")[2:]) for line in lines]
    measured = set(genes)
    return _partners_within([members & measured for members in sets if len(members) <= LARGEST_SET])


def _partners_within(sets: list[set[str]]) -> Partners:
    partners = defaultdict(set)
    for members in sets:
        for gene in members:
            partners[gene] |= members - {gene}
    return {gene: found for gene, found in partners.items() if found}
