"""The matrices that the solver's benchmarks run on."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from anchorrep.config import Config, parse_config
from anchorrep.helpers.arrays import Floats
from anchorrep.join.load import load_tissue
from anchorrep.join.sources import find_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.projection import anchor_basis
from anchorrep.simulate.design import Design
from anchorrep.simulate.model import simulate_tissues
from anchorrep.solver.problem import Problem
from anchorrep.study.ids import assign_folds, seeded_order
from anchorrep.study.tissue import Tissue

SETTINGS: dict[str, dict[str, Any]] = {
    "default": {},
    "published": {
        "cv": {"anchors": "global", "rule": "1se", "patience": 0},
        "gamma": {"points": 11, "spacing": "linear"},
    },
}


@dataclass(frozen=True)
class Workload:
    X: Floats
    anchors: Floats
    samples: list[str]
    genes: list[str]

    def targets(self, count: int) -> list[int]:
        return seeded_order(self.genes, 1)[:count].tolist()

    def problem(self, settings: str) -> Problem:
        config: Config = parse_config(SETTINGS[settings])
        return Problem(
            X=self.X,
            basis=anchor_basis(self.anchors),
            fold=assign_folds(self.samples, config.seed, config.cv.folds),
            predictors=np.ones(len(self.genes), dtype=bool),
            gammas=np.array(config.gammas),
            cv_anchors=config.cv.anchors,
            rule=config.cv.rule,
            patience=config.cv.patience,
        )


def simulated(samples: int = 360, genes: int = 12_948) -> Workload:
    """The paper's size, with 65 anchors: 5 traits of the donors and 60 leading principal components."""
    tissue = next(simulate_tissues(Design(samples=samples, genes=genes, anchors=65)))
    X = tissue.expression
    traits = [not name.startswith("InferredCov") for name in tissue.covariate_names]
    anchors = np.column_stack([tissue.covariates[:, traits], _components(X)])
    return Workload(X, anchors, tissue.donors, tissue.genes)


def _components(X: Floats) -> Floats:
    return np.linalg.eigh(X @ X.T)[1][:, -60:]


def _prepared(name: str, inputs: dict[str, str], **settings: Any) -> Workload:
    config = parse_config({"input": inputs, "normalize": "inverse_normal", **settings})
    tissue = prepare_tissue(config, load_tissue(config, find_tissues(config)[name]))
    assert isinstance(tissue, Tissue)
    return Workload(tissue.expression, tissue.anchors, tissue.info.samples, tissue.info.genes)


def panel(data: Path, cancer: str = "BRCA") -> Workload:
    """A TCGA cancer on a panel of genes, less those that tie in a fifth of it, with 60 components."""
    whole = _prepared(
        cancer, {"expression": f"{data}/tcga_panel/{{tissue}}.tsv.gz"}, anchors={"expression_pcs": 1}
    )
    kept = [np.unique(gene, return_counts=True)[1].max() < len(gene) / 5 for gene in whole.X.T]
    X = whole.X[:, kept]
    return Workload(X, _components(X), whole.samples, list(compress(whole.genes, kept)))


def tumours(data: Path) -> Workload:
    """Glioblastomas, the largest of the genome-wide cohorts, with 15 components."""
    return _prepared(
        "GBM", {"expression": f"{data}/tumours/{{tissue}}.tsv.gz"}, anchors={"expression_pcs": 15}
    )


def breast(data: Path) -> Workload:
    """GTEx breast FPKM with its v7 covariates."""
    inputs = {
        "expression": f"{data}/gtex_fpkm/{{tissue}}.fpkm.txt.gz",
        "covariates": f"{data}/gtex_v7_covariates/{{tissue}}.v7.covariates.txt",
    }
    return _prepared("Breast_Mammary_Tissue", inputs, genes={"min_value": 1, "min_fraction": 0.8})


# Each takes the folder of public test data.
REAL: dict[str, Callable[[Path], Workload]] = {"brca": panel, "gbm": tumours, "breast": breast}
SIMULATED: dict[str, Callable[[Path], Workload]] = {
    "large": lambda _: simulated(800),
    "paper": lambda _: simulated(),
}
DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
