import numpy as np
import pytest

from anchorrep.config import parse_config
from anchorrep.prepare.normalize import inverse_normal
from anchorrep.quality.tissue import assess, draw_genes
from anchorrep.study.tissue import Tissue, TissueInfo


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def noise(rng):
    """Independent genes on a log scale, each with its own level and a variance of 1."""
    return lambda n=40, p=60: rng.uniform(4, 10, p) + rng.normal(size=(n, p))


@pytest.fixture
def assessed():
    """The info of a tissue of these values. Its samples are A0, A1, ... and its anchors unrelated."""

    def make(values, anchors=None, normalize="none", name="A", samples=None, genes=None, symbols=None):
        n, p = values.shape
        anchors = np.random.default_rng(1).normal(size=(n, 3)) if anchors is None else anchors
        samples = samples or [f"{name}{i}" for i in range(n)]
        genes = genes or [f"G{i}" for i in range(p)]
        info = TissueInfo(
            name, samples, samples, genes, symbols or genes, ["x"] * anchors.shape[1], anchors.shape[1]
        )
        prepared = values if normalize == "none" else inverse_normal(values.T).T
        config = parse_config({"input": {"expression": "{tissue}.tsv"}, "normalize": normalize})
        return assess(
            config,
            Tissue(info, prepared, anchors),
            draw_genes(values, genes, [[s] for s in info.symbols]),
            f"{name}.tsv",
        ).info

    return make
