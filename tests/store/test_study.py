"""A stored study hands out only the chunks that are its own, and opens files that lack later fields."""

import json
from dataclasses import dataclass, field, replace

import h5py
import numpy as np
import pytest

from anchorrep import AnchorrepError
from anchorrep.pipeline.planning import make_plan
from anchorrep.store import chunk, tissue
from anchorrep.store.genes import write_genes
from anchorrep.store.layout import Layout
from anchorrep.store.study import open_fitted_study
from anchorrep.study.fits import Fits
from anchorrep.study.tissue import TissueInfo


@pytest.fixture
def stored(make_run, tmp_path):
    """Writes Skin and its second chunk, with changes, and opens the study."""
    run, layout = make_run(genes=[f"ENSG{i:02}.1" for i in range(40)], targets_per_job=10), Layout(tmp_path)
    skin, fits = run.tissues["Skin"], run.study.chunk("Skin", 1)
    plan = make_plan(run.config, run.shared, {"Skin": skin.digest()}, {"Skin": 30})

    def store(info=None, genes=run.shared.genes, settings=None, **changes):
        write_genes(layout.genes, run.shared)
        tissue.write_tissue(layout.tissue("Skin"), skin, {})
        fitted = replace(skin, info=replace(skin.info, **info or {})), replace(run.shared, genes=genes)
        chunk.write_chunk(
            layout.chunk("Skin", 1), *fitted, plan.settings | (settings or {}), replace(fits, **changes)
        )
        return open_fitted_study(layout, run.config, plan)

    store.fits, store.layout = fits, layout
    return store


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"info": {"samples": ["other"] * 30}}, "the prepared data changed"),
        ({"genes": [f"OTHER{i}" for i in range(40)]}, "the shared genes changed"),
        ({"settings": {"seed": 2}}, r"settings changed \(seed\)"),
        ({"settings": {"predictors": "some"}}, r"settings changed \(predictors\)"),
        ({"gammas": np.array([0, 0.5, 1])}, "new values of gamma"),
        ({"target": np.array([0, 0])}, "the targets"),
        ({"target": np.array([38, 39])}, "the targets"),
    ],
)
def test_a_stale_chunk_is_refused(stored, change, message):
    with pytest.raises(AnchorrepError, match=f"1.h5 belongs to another run.*{message}"):
        stored(**change).chunk("Skin", 1)


def test_a_missing_or_misplaced_chunk_is_refused(stored):
    study = stored()
    with pytest.raises(AnchorrepError, match=r"0\.h5 is missing"):
        list(study.fits("Skin"))
    stored.layout.chunk("Skin", 1).rename(stored.layout.chunk("Skin", 0))
    with pytest.raises(AnchorrepError, match=r"0\.h5 belongs to another run"):
        list(study.fits("Skin"))


@pytest.mark.parametrize(
    "change", [{"genes": [f"ENSG{i:02}.7" for i in range(40)]}, {"info": {"name": "Hide"}}]
)
def test_another_spelling_of_the_genes_or_the_tissue_is_kept(stored, change):
    assert np.array_equal(stored(**change).chunk("Skin", 1).coef, stored.fits.coef)


def test_a_file_that_lacks_a_field_added_later_opens(stored, monkeypatch):
    @dataclass(frozen=True)
    class LaterFits(Fits):
        seconds: np.ndarray | None = None

    @dataclass(frozen=True)
    class LaterInfo(TissueInfo):
        colours: list = field(default_factory=list)

    study = stored()
    monkeypatch.setattr(chunk, "Fits", LaterFits)
    monkeypatch.setattr(tissue, "TissueInfo", LaterInfo)
    assert study.chunk("Skin", 1).seconds is None and study.info("Skin").colours == []


def test_a_file_that_lacks_a_field_of_the_first_format_is_damaged(stored):
    study = stored()
    with h5py.File(stored.layout.tissue("Skin"), "r+") as file:
        file.attrs["info"] = np.bytes_(json.dumps({"name": "Skin"}))
    with pytest.raises(AnchorrepError, match=r"Skin\.h5 is damaged.*anchor_rank"):
        study.info("Skin")
