import copy
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from anchorrep.config import parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join.frames import frame_tissues
from anchorrep.prepare.tissue import Dropped, prepare_tissue


def prepared(expression, covariates=None, by=None, **settings):
    config = parse_config({"tissues": {"min_samples": 10}} | settings)
    return {
        raw.name: prepare_tissue(config, raw) for raw in frame_tissues(config, expression, covariates, by)
    }


def digests(*arguments, **settings):
    return {name: tissue.digest() for name, tissue in prepared(*arguments, **settings).items()}


@pytest.fixture
def frames(study):
    return {name: frame.T for name, frame in study.expression.items()}


@pytest.fixture
def whole(study, frames):
    """All samples in one frame, and their covariates with the tissue."""
    obs = pd.concat(
        study.covariates.set_axis(frame.index).assign(organ=name) for name, frame in frames.items()
    )
    return pd.concat(frames.values()), obs


def test_every_type_of_covariate_gives_the_tissue_that_files_give(study, frames):
    study.covariates = study.covariates.assign(
        site=study.covariates.site.astype("category"),
        smoker=[True, False] * 10,
        visits=pd.array(range(3, 23), "Int64"),
        treated=pd.array([True, None, False, False] * 5, "boolean"),
        lab=pd.array(["x", "y", None, "y", "y"] * 4, "string"),
    ).rename_axis("who")
    settings = {"normalize": "inverse_normal", "input": study.gtf(), "genes": {"types": "protein_coding"}}
    expected = {name: study.tissue(name, **settings).digest() for name in "AB"}
    before = copy.deepcopy((frames, study.covariates))
    assert digests(frames, study.covariates, **settings) == expected
    assert digests(frames, dict.fromkeys("AB", study.covariates), **settings) == expected
    pd.testing.assert_frame_equal(frames["A"], before[0]["A"], check_exact=True)
    pd.testing.assert_frame_equal(study.covariates, before[1], check_exact=True)


@pytest.mark.parametrize("kind", [float, "Float64", object])
def test_integer_ids_and_missing_values(study, kind):
    study.covariates.index = range(20)
    for frame in study.expression.values():
        frame.columns, frame.iloc[3, 4] = range(20), np.nan
    frames = {name: frame.T.astype(kind) for name, frame in study.expression.items()}
    assert digests(frames, study.covariates[::-1])["A"] == study.tissue().digest()


def test_every_way_to_name_the_tissues_of_one_frame(study, whole):
    frame, obs = whole
    expected = {name: study.tissue(name).digest() for name in "AB"}
    for by in ("organ", obs.organ[::-1], obs.organ.tolist(), obs.organ.to_numpy(), pd.Categorical(obs.organ)):
        assert digests(frame, obs[::-1], by) == expected
    assert digests(frame.assign(organ=obs.organ), study.covariates, "organ") == expected
    assert digests(frame, obs, input={"tissue_column": "organ"}) == expected
    assert digests(frame.T, obs, "organ", input={"genes_in": "rows"}) == expected


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix, sparse.csc_array])
def test_an_anndata_is_read_as_its_file_is(study, whole, form):
    frame, obs = whole
    obs["batch"] = pd.Categorical([1, 2, 3, 4, 5] * 8)
    var = pd.DataFrame({"gene_name": [f"S{i}" for i in range(12)]}, frame.columns)
    with warnings.catch_warnings(action="ignore"), pd.option_context("future.infer_string", False):
        import anndata

        obs, var = (t.astype(dict.fromkeys(t.select_dtypes("string"), object)) for t in (obs, var))
        obs.index, var.index = obs.index.astype(object), var.index.astype(object)
        data = anndata.AnnData(form(frame.to_numpy(np.float32)), obs, var)
        data.write_h5ad("all.h5ad")
    expected = study.tissue(
        "B", input={"expression": "all.h5ad", "tissue_column": "organ", "covariates": None}
    )
    tissue = prepared(data, by="organ")["B"]
    assert (tissue.digest(), tissue.info) == (expected.digest(), expected.info)
    assert (tissue.info.symbols[3], tissue.info.anchor_rank) == ("S3", 9)
    data.layers["logged"] = np.log(frame.to_numpy())
    logged = prepared(data, by="organ", input={"measure": "logged"})["B"]
    np.testing.assert_allclose(logged.expression, np.log(tissue.expression), atol=1e-6)


def test_tissues_are_named_chosen_and_dropped_as_in_the_workflow(whole):
    labels = ["Whole Blood"] * 15 + ["Skin (leg)"] * 12 + ["Eye"] * 5 + ["Hair"] * 6 + [None, np.nan]
    tissues = prepared(whole[0], by=labels, tissues={"exclude": "H*", "min_samples": 10})
    assert list(tissues) == ["Eye", "Skin_leg", "Whole_Blood"]
    assert tissues["Eye"] == Dropped("Eye", "5 samples, fewer than tissues.min_samples (10)")
    assert "2 of the 40 samples of expression have no tissue" in tissues["Skin_leg"].info.warnings[0]


def test_faults_are_named(study, frames, whole):
    (frame, obs), a, covariates = whole, frames["A"], study.covariates
    symbols = a.set_axis(list("abcdefghijkl"), axis=1).set_axis([f"s{i}" for i in range(20)])
    for arguments, message in [
        (({"A": a},), "at least two tissues"),
        (({"A": a, "a": a},), "both become"),
        ((frames | {"A": a.T},), r"expression\['A'\] looks transposed"),
        ((frames | {"A": symbols.T}, covariates.set_axis(symbols.index)), "looks transposed"),
        ((frames | {"A": symbols.T.rename_axis("Gene")},), "looks transposed"),
        ((frame.T, obs, "organ"), "expression looks transposed"),
        ((frames, covariates.T), "covariates looks transposed"),
        ((frames | {"A": a.assign(sex="m", ok=True)},), "not numeric: sex, ok"),
        ((frames | {"A": a.iloc[[0, *range(20)]]},), "duplicate sample GTEX-00-A-SM"),
        ((frames | {"A": pd.concat([a, a.rename("{} Detection Pval".format)])},), "2 kinds of row"),
        ((frames | {"A": a.to_numpy()},), "of type ndarray"),
        ((frames | {"A": a[:0]},), "is empty: 0 samples"),
        ((frames | {"A": a.set_index([a.index, a.index])},), "MultiIndex"),
        ((frames, {"A": covariates}), "no entry for B"),
        ((frames, covariates.reset_index(drop=True)), "no samples of .* match covariates"),
        ((frames, None, "organ"), "by is for one DataFrame"),
        ((frame,), "Set by to"),
        ((frame, obs, "orgn"), "no column orgn.*organ"),
        ((frame, None, ["A", "B"]), "each of the 40 rows of expression, but has 2"),
        ((frame, None, obs.organ.reset_index(drop=True)), "no samples of expression match"),
        ((SimpleNamespace(X=np.ones((3, 2)), obs=obs, var=a.T), None, "organ"), r"shape \(3, 2\)"),
    ]:
        with pytest.raises(AnchorrepError, match=message):
            prepared(*arguments)


def test_a_transposed_frame_is_told_by_its_names_and_numbers():
    rng = np.random.default_rng(0)
    symbols = [f"{a}{b}1" for a in "ABCDE" for b in "FGHKLM"]
    frame = pd.DataFrame(rng.uniform(2, 12, 30) + rng.normal(size=(30, 30)), columns=symbols)
    frame = frame.rename("S{}".format)
    with pytest.raises(AnchorrepError, match="looks transposed"):
        prepared({"A": frame.T, "B": frame.T})
    # Cell lines have names as varied as genes', and probes as even as samples'.
    for right in (frame, frame.set_axis(symbols).set_axis(frame.index, axis=1)):
        assert prepared({"A": right, "B": right})["A"].info.samples == sorted(right.index)


@pytest.mark.parametrize("anchors", [["PC1"], []])
def test_every_column_about_the_samples_is_kept_as_text(study, frames, whole, anchors):
    settings = {"anchors": {"covariates": anchors}, "samples": {"exclude": "GTEX-00-A-SM"}}
    study.covariates["note"] = ["left out", "NA", "", *map("note {}".format, range(17))]
    columns = study.tissue(**settings).info.sample_columns
    assert list(columns) == ["PC1", "PC2", "site", "note"]
    assert columns["note"] == ["", "", *map("note {}".format, range(17))]
    assert prepared(frames, study.covariates, **settings)["A"].info.sample_columns == columns
    frame, obs = whole
    from_both = prepared(frame, study.covariates, obs.organ, **settings)["A"].info.sample_columns
    assert from_both == {"tissue": ["A"] * 19} | columns


def test_polars_frames_give_the_tissues_that_pandas_gives(study, frames, whole):
    import polars as pl

    def as_polars(frame):
        return pl.DataFrame({"who": list(frame.index)} | frame.to_dict("list"))

    study.covariates["visits"] = pd.array([None, *range(19)], "Int64")
    covariates = as_polars(study.covariates)
    expected = digests(frames, study.covariates)
    assert digests({name: as_polars(frame) for name, frame in frames.items()}, covariates) == expected
    frame, obs = whole
    assert digests(as_polars(frame.assign(organ=obs.organ)).lazy(), covariates, "organ") == expected
    assert digests(as_polars(frame), covariates, pl.Series(list(obs.organ))) == expected


def test_columns_with_several_levels(study, frames):
    symbols = [f"S{i}" for i in range(12)]
    for levels in ([symbols, study.genes], [["tpm"] * 12, study.genes, symbols]):
        tissue = prepared(frames | {"A": frames["A"].set_axis(levels, axis=1)})["A"]
        assert (tissue.digest(), tissue.info.symbols) == (digests(frames)["A"], symbols)
    with pytest.raises(AnchorrepError, match=r"several columns for each gene \(tpm, counts\)"):
        prepared(frames | {"A": pd.concat({"tpm": frames["A"], "counts": frames["A"]}, axis=1)})


def test_row_numbers_name_no_donor_but_a_column_named_sample_can(study, frames):
    numbered = {name: frame.reset_index(drop=True) for name, frame in frames.items()}
    covariates = study.covariates.reset_index(names="sample")
    first, second = (tissue.info for tissue in prepared(numbered, covariates.drop(columns="sample")).values())
    assert not set(first.donors) & set(second.donors)
    first, second = (
        t.info for t in prepared(numbered, covariates, input={"donor_column": "sample"}).values()
    )
    assert sorted(first.donors) == sorted(second.donors) == study.donors
    assert first.warnings == []
