import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join.sources import find_tissues, input_files, prepare_files
from anchorrep.prepare.cost import split_cost
from anchorrep.prepare.settings import prepare_settings
from anchorrep.prepare.tissue import Dropped

MATRIX = {"expression": "all", "samples": "samples.csv"}


def one_matrix(study, labels=("A", "B"), write=lambda frame: frame.to_csv("all")):
    write(pd.concat(study.expression.values(), axis=1).sample(frac=1, axis=1, random_state=0))
    table = {s: label for label, frame in zip(labels, study.expression.values(), strict=True) for s in frame}
    pd.Series(table, name="SMTSD").to_csv("samples.csv")
    return MATRIX


@pytest.mark.parametrize(
    "write",
    [lambda f: f.to_csv("all"), lambda f: f.T.to_csv("all"), lambda f: f.to_parquet("all")],
    ids=["rows", "columns", "parquet"],
)
def test_one_matrix_gives_the_tissues_that_separate_files_do(study, write, monkeypatch):
    monkeypatch.setattr("anchorrep.read.delimited.BLOCK_VALUES", 100)
    monkeypatch.setattr("anchorrep.read.parquet._BLOCK_VALUES", 100)
    files = one_matrix(study, write=write)
    for name in "AB":
        assert study.tissue(name, input=files).digest() == study.tissue(name).digest()


def test_samples_without_a_tissue_are_reported(study):
    one_matrix(study)
    lines = Path("samples.csv").read_text().splitlines()
    Path("samples.csv").write_text("\n".join([lines[0], lines[1][:-1], *lines[3:], "other,C\n"]))
    info = study.tissue(input=MATRIX).info
    assert len(info.samples) == 18
    assert "2 of the 40 samples of all have no tissue" in info.warnings[0]
    assert study.tissue("C", input=MATRIX) == Dropped("C", "0 samples, fewer than tissues.min_samples (10)")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,SMTSD\nx,A\ny,B\n", "no samples of all match.*GTEX-.*x, y"),
        ("id,SMTSD\nGTEX-00-A-SM,A\nGTEX-00-A-SM,B\n", "duplicate sample GTEX-00-A-SM.*differ in SMTSD"),
        ("id,tissue\nx,A\ny,B\n", "no column SMTSD.*tissue.*input.tissue_column"),
        ("id,SMTSD\nx,A\ny,A\n", "at least two tissues"),
        ("id,SMTSD\nx,A (1)\ny,A - 1\n", "both become A_1"),
        ("id,SMTSD\nx,A\ny,../..\n", "no usable name"),
    ],
)
def test_faults_in_a_sample_table(study, table, message):
    one_matrix(study)
    Path("samples.csv").write_text(table)
    with pytest.raises(AnchorrepError, match=message):
        study.tissue(input=MATRIX)
    assert not list(Path().glob("*.part*"))


def test_labels_find_their_covariates_and_can_be_chosen_as_written(study):
    files = one_matrix(study, ("Côlon - Sigmoid (x)", "../$(b)")) | {"covariates": "{tissue}.cov"}
    Path("Côlon_Sigmoid_x.cov").touch()
    sources = find_tissues(study.config(input=files, tissues={"include": ["Côlon - *", "?"]}))
    assert {name: source.covariates for name, source in sources.items()} == {
        "Colon_Sigmoid_x": Path("Côlon_Sigmoid_x.cov"),
        "b": None,
    }
    assert study.tissue("b", input=files) == Dropped("b", "no covariates file matches {tissue}.cov")


def test_tissue_and_covariates_from_obs(study, repo):
    Path("all").write_bytes(gzip.decompress((repo / "tests/read/data/csr.h5ad.gz").read_bytes()))
    files = {"expression": "all", "tissue_column": "tissue", "covariates": None}
    tissue = study.tissue("Liver", input=files)
    assert tissue.info.samples == [f"{i:03}" for i in range(12, 23)]
    assert tissue.info.anchor_names == ["age", "batch=2", "batch=3", "smoker=True", "visits"]
    np.testing.assert_array_equal(tissue.anchors[:, 0], np.arange(12, 23) ** 2 % 17 + 30)
    with pytest.raises(AnchorrepError, match=r"visits of 000.*missing"):
        study.tissue("Colon_sigmoid", input=files, anchors={"missing": "refuse"})


def test_a_tissue_sheet(study):
    header = "Tissue;Expression;Covariates\nWhole Blood;my data/A.tsv;covariates.tsv\n"
    Path("sheet").write_text(header + "Skin;my data/B.tsv;\n")
    files = {"expression": None, "covariates": None, "sheet": "sheet"}
    assert study.tissue("Whole_Blood", input=files).digest() == study.tissue("A").digest()
    assert study.tissue("Skin", input=files).info.anchor_rank == 0
    assert Path("sheet") in input_files(study.config(input=files))
    for row, message in [("Skin;my data/A.tsv;", "line 3.*repeats"), ("Skin;C.tsv;", "C.tsv does not exist")]:
        Path("sheet").write_text(header + row)
        with pytest.raises(AnchorrepError, match=message):
            study.tissue(input=files)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"input": {"expression": None}}, "give either input.expression"),
        ({"input": {"expression": "my data/{tissue}.csv"}}, "no file matches.*has A.tsv, B.tsv"),
        ({"input": {"expression": "my data/A.tsv"}}, "input.samples must give"),
        ({"input": {"covariates": "none.tsv"}}, "none.tsv does not exist"),
        ({"input": {"covariates": "{tissue}.cov"}}, "covariates of B: B.cov does not exist"),
        ({"input": {"annotation": "none.gtf"}}, "input.annotation: none.gtf does not exist"),
        ({"tissues": {"exclude": ["B"]}}, "at least two tissues"),
        ({"tissues": {"exclude": ["C"]}}, "there is no tissue C"),
        ({"targets": "TP53"}, r"write it as a list: \[TP53\]"),
    ],
)
def test_what_is_refused_before_anything_is_read(study, settings, message):
    Path("A.cov").touch()
    with pytest.raises(AnchorrepError, match=message):
        find_tissues(study.config(**settings))


def test_a_tissue_depends_on_no_other_tissue_and_on_no_fit_setting(study):
    def needs(config):
        source = find_tissues(config)["A"]
        return prepare_files(config, source), prepare_settings(config, source)

    before = needs(study.config())
    assert before[0] == [Path("my data/A.tsv"), Path("covariates.tsv")]
    study.expression["C"] = study.expression["B"]
    assert needs(study.config(seed=5, targets=3, cv={"folds": 3}, genes={"predictors": ["x"]})) == before
    assert needs(study.config(normalize="inverse_normal")) != before


@pytest.mark.parametrize("covariates", ["my data/{tissue}.covariates.tsv", "my data/covariates.tsv"])
def test_other_inputs_that_fit_the_pattern_are_not_tissues(study, covariates):
    config = study.config(input={"covariates": covariates})
    for name in "AB":
        Path(covariates.format(tissue=name)).touch()
    assert list(find_tissues(config)) == ["A", "B"]


def test_a_long_table_is_planned_for_by_its_rows(study):
    wide = study.expression["A"]
    wide.to_csv("wide.tsv", sep="\t")
    wide.reset_index().melt("index").to_csv("long.tsv", sep="\t", index=False)
    configs = (
        study.config(input={"expression": name, "samples": "s.tsv"}) for name in ("wide.tsv", "long.tsv")
    )
    (wide_seconds, wide_memory), (seconds, memory) = map(split_cost, configs)
    assert (seconds - 10 > 10 * (wide_seconds - 10), memory > wide_memory + 300) == (True, True)
