from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from anchorrep.fit.job import pose_problem
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.study.ids import assign_folds, seeded_order

PEOPLE = [f"P{i:02}" for i in range(20)]


@pytest.fixture
def study(study):
    """The samples' IDs say nothing of their donors."""
    for name, frame in study.expression.items():
        frame.columns = [f"{name}{i:02}" for i in range(20)]
    study.covariates = pd.concat(
        study.covariates.set_axis(list(frame)) for frame in study.expression.values()
    )
    return study


@pytest.mark.parametrize(("header", "named"), [("Donor ID", None), ("case_id", None), ("who", "who")])
@pytest.mark.parametrize("anchors", ["all", "*", []])
def test_a_donor_column_names_the_donors_and_changes_nothing_else(study, header, named, anchors):
    anchors = {"covariates": anchors}
    before = study.tissue(anchors=anchors)
    assert not set(before.info.donors) & set(study.tissue("B").info.donors)
    study.covariates[header] = PEOPLE + [name.lower() for name in PEOPLE]
    first, second = (study.tissue(name, input={"donor_column": named}, anchors=anchors) for name in "AB")
    assert first.info.donors == second.info.donors == PEOPLE
    assert first.digest() == before.digest()


def test_the_sample_table_comes_before_the_covariates(study):
    pd.concat(study.expression.values(), axis=1).to_csv("all")
    table = {"SMTSD": ["A"] * 20 + ["B"] * 20, "who": [*PEOPLE[:-1], "NA"] * 2}
    pd.DataFrame(table, study.covariates.index).to_csv("samples")
    study.covariates["who"] = [f"Q{i}" for i in range(40)]
    info = study.tissue(input={"expression": "all", "samples": "samples", "donor_column": "who"}).info
    assert info.donors == [*PEOPLE[:-1], "Q19"]


@pytest.mark.parametrize(
    "forms", [("S{}", "s{}"), ("{}", "{:03}"), ("X{}", "{}"), ("a/S{}.bam", "b/S{}.bam")]
)
def test_ids_that_recur_in_tissues_are_the_same_donors(study, forms):
    for frame, form in zip(study.expression.values(), forms, strict=True):
        frame.columns = list(map(form.format, range(20)))
    first, second = (set(study.tissue(name, input={"covariates": None}).info.donors) for name in "AB")
    assert len(first & second) == 20


def test_a_yes_or_no_is_not_a_donor_and_a_wrong_name_is_refused(study):
    study.covariates["patient"] = ["yes", "no"] * 20
    assert study.tissue().info.donors == list(study.expression["A"])
    with pytest.raises(AnchorrepError, match=r"input\.donor_column: neither .* have a column who"):
        study.tissue(input={"donor_column": "who"})


def test_two_donor_columns_that_disagree_are_reported(study):
    study.covariates = study.covariates.assign(donor=PEOPLE * 2, subject=range(40))
    assert "donor and subject disagree" in study.tissue().info.warnings[0]


def test_only_a_tissue_with_a_repeated_donor_gets_new_folds_and_a_new_digest(study):
    before = {name: study.tissue(name).digest() for name in "AB"}
    study.covariates["donor"] = PEOPLE[:12] + PEOPLE[:8] + PEOPLE
    first, second = study.tissue("A"), study.tissue("B")
    assert (first.digest() != before["A"], second.digest()) == (True, before["B"])
    assert replace(first, info=replace(first.info, folds_by_donor=False)).digest() == before["A"]
    config, shared = study.config(), study.shared()
    fold = pose_problem(config, first, shared).fold
    assert (fold[:8].tolist(), np.bincount(fold).tolist()) == (fold[12:].tolist(), [2] * 10)
    fold = pose_problem(config, second, shared).fold
    assert fold[seeded_order(second.info.samples, 1)].tolist() == [*range(10)] * 2


def test_folds_of_donors_are_even_and_ignore_the_order():
    units = [f"D{i}" for i in range(40) for _ in range(1 + i % 4)]
    fold = assign_folds(units, 1, 10)
    assert (len(set(zip(units, fold, strict=True))), set(Counter(fold).values())) == (40, {10})
    assert assign_folds(units[::-1], 1, 10).tolist() == fold.tolist()[::-1]


def test_with_fewer_donors_than_folds_each_donor_is_a_fold(study):
    study.covariates = study.covariates.rename_axis("sample").assign(donor=PEOPLE[:5] * 8)
    shared = study.shared()
    assert "The 20 samples of A come from 5 donors" in study.warnings[0]
    assert pose_problem(study.config(), study.tissue("A"), shared).fold_sizes.tolist() == [4] * 5
    study.covariates["donor"] = PEOPLE[0]
    alone = study.tissue("A", input={"donor_column": "donor"}).info
    assert not alone.folds_by_donor and "from the one donor" in alone.warnings[0]
    study.shared(input={"donor_column": "sample"}, anchors={"covariates": "PC*"})


def test_a_donor_that_is_listed_as_a_covariate_is_an_anchor(study):
    study.covariates = study.covariates.assign(donor=PEOPLE[:4] * 10, lot=PEOPLE[:4] * 10)
    listed = {"anchors": {"covariates": ["donor"]}}
    tissue = study.tissue(**listed)
    assert (tissue.info.anchor_rank, len(set(tissue.info.donors))) == (3, 4)
    assert "fall in different folds" in tissue.info.warnings[0]
    study.shared(**listed)
    assert study.tissue(input={"donor_column": "donor"}, **listed).info.folds_by_donor
    del study.covariates["donor"]
    assert study.tissue(anchors={"covariates": ["lot"]}).digest() == tissue.digest()
