import numpy as np
import pytest

from anchorrep.config import parse_config
from anchorrep.rank.lists import Lists
from anchorrep.study.pair_set import PairSet
from anchorrep.study.references import References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import FittedStudy
from anchorrep.study.tissue import TissueInfo
from anchorrep.tally.context import Tally


@pytest.fixture(scope="session")
def tally_of():
    """A tally of these lists and nothing else. `donors` names the tissues, and has those of each."""

    def build(rankings, shared=None, donors=None, excluded=None, **references):
        first = next(iter(rankings.values()))
        shared = shared or SharedGenes([f"G{i}" for i in range(200)], list(range(len(first[0].gene))), None)
        donors = donors or {name: [] for name in "XYZW"[: len(first)]}
        symbols = [gene.lower() for gene in shared.genes]
        infos = {
            name: TissueInfo(name, ids, ids, shared.genes, symbols, [], 0) for name, ids in donors.items()
        }
        study = FittedStudy(parse_config({"network": False}), shared, list(infos), infos.get, None, None)
        ranked = [dict(zip(rankings, lists, strict=True)) for lists in zip(*rankings.values(), strict=True)]
        return Tally(study, ranked, References(excluded or PairSet.of(len(shared.genes)), **references))

    return build


@pytest.fixture(scope="session")
def ranking():
    """Lists from genes written out: ranking(K, [tissue 0's list for each target], [tissue 1's], ...)."""

    def build(top_k, *tissues):
        built = []
        for rows in tissues:
            built.append(lists := Lists.empty(len(rows), top_k))
            for i, genes in enumerate(rows):
                lists.gene[i, : len(genes)] = genes
                lists.score[i, : len(genes)] = 1 / np.arange(1, len(genes) + 1)
        return built

    return build
