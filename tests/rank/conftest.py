import numpy as np
import pytest

from anchorrep.rank.task import Task
from anchorrep.study.pair_set import PairSet
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue, TissueInfo


@pytest.fixture(scope="session")
def task_of():
    def build(X, anchors, targets, predictors=None, excluded=(), **options):
        genes, samples = [f"G{i:03}" for i in range(X.shape[1])], [f"S{i:03}" for i in range(len(X))]
        tissue = Tissue(TissueInfo("T", samples, samples, genes, [], [], 0), X, anchors)
        pairs = PairSet.of(len(genes), [np.array(excluded).T] if len(excluded) else [])
        usual = {
            "fits": list,
            "gammas": [0.0],
            "reduce": "min",
            "top_k": 5,
            "shrinkage": 0.5,
            "standardize": True,
        }
        return Task(tissue, SharedGenes(genes, list(targets), predictors), excluded=pairs, **usual | options)

    return build


@pytest.fixture(scope="session")
def transformed():
    """Z(γ), by least squares."""

    def transform(X, anchors, gamma):
        centred, design = X - X.mean(axis=0), np.column_stack([np.ones(len(X)), anchors])
        return centred - (1 - gamma**0.5) * design @ np.linalg.lstsq(design, centred)[0]

    return transform
