import json
from dataclasses import replace

import pytest

from anchorrep.config import parse_config
from anchorrep.pipeline.planning import make_plan
from anchorrep.store.chunk import ChunkHeader
from anchorrep.study.shared import SharedGenes

SHARED = SharedGenes(["ENSG1.1", "ENSG2.1", "ENSG3.1"], targets=[2, 0, 1], predictors=None)


def plan(shared=SHARED, digest="same", **settings):
    return make_plan(parse_config({"targets_per_job": 2, **settings}), shared, {"Lung": digest}, {"Lung": 50})


CHUNK = ChunkHeader("same", SHARED.genes, [2, 0], plan().gammas, plan().settings)


@pytest.mark.parametrize(
    ("shared", "settings", "reason"),
    [
        (SHARED, {}, None),
        (SHARED, {"rankings": {"anchor": None, "half": {"gamma": 0.25}}}, None),
        (replace(SHARED, genes=["ENSG1.7", "ENSG2.7", "ENSG3.7"]), {}, None),
        (replace(SHARED, targets=[2, 0]), {}, None),
        (SHARED, {"rankings": {"far": {"gamma": 8}}}, "a ranking needs new values of gamma"),
        (SHARED, {"gamma": {"exact": True}}, "settings changed (gamma)"),
        (SHARED, {"gamma": {"exact": True}, "rankings": {"anchor": None}}, None),
        (SHARED, {"digest": "other"}, "the prepared data changed"),
        (
            SHARED,
            {"digest": f"{CHUNK.tissue_digest}+donors"},
            "the folds changed, since the samples of one donor must share a fold",
        ),
        (SHARED, {"standardize": False, "solver": "sklearn"}, "settings changed (standardize, solver)"),
        (replace(SHARED, predictors=[0, 1]), {}, "settings changed (predictors)"),
        (replace(SHARED, targets=[0, 2]), {}, "the targets or targets_per_job changed"),
        (
            replace(SHARED, genes=["ENSG1.1", "ENSG2.1", "ENSG4.1"]),
            {},
            "the shared genes changed from 3 to 3 (1 lost, 1 gained)",
        ),
    ],
)
def test_why_a_chunk_is_stale(shared, settings, reason):
    assert plan(shared, **settings).why_stale(shared, "Lung", 0, CHUNK) == reason


def test_fits_without_minima_have_the_settings_that_earlier_releases_stored():
    assert plan().settings["gamma"] == {"points": 21, "spacing": "sqrt"}


@pytest.mark.parametrize(
    ("rankings", "reason"),
    [
        ({"filled": {"gamma": [0, 1], "fill": True}}, None),
        ({"anchor": {"gamma": [0, 1], "reduce": "mean"}}, "settings changed (gamma)"),
        ({"narrow": {"gamma": [0, 0.25]}}, "settings changed (gamma)"),
    ],
)
def test_stored_minima_serve_only_their_own_ranges(rankings, reason):
    exact = plan(gamma={"exact": True})
    stored = replace(CHUNK, settings=json.loads(json.dumps(exact.settings)))
    assert plan(gamma={"exact": True}, rankings=rankings).why_stale(SHARED, "Lung", 0, stored) == reason
