from pathlib import Path

import numpy as np
import pytest

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join.covariates import join_covariates, pick_covariates
from anchorrep.prepare.anchors import code_anchors, read_columns
from anchorrep.read.table import read_table


def coded(path, samples, side="auto"):
    table = join_covariates(read_table(Path(path), pytest.fail), samples, side, "", {})
    picked = pick_covariates(Config(), table, pytest.fail)
    rows = table.rows_in_tissue(samples, "A")
    covariates = [table.covariate(i, rows, picked) for i in picked.anchors]
    columns = read_columns(Config(), covariates, np.arange(len(samples)), pytest.fail)
    return code_anchors(columns, np.ones(len(samples), dtype=bool), samples, pytest.fail)


def test_constant_and_collinear_covariates_add_no_rank(study):
    study.covariates = study.covariates.assign(sex=2, lab="x", twice=2 * study.covariates.PC1 + 1)
    info = study.tissue().info
    assert (len(info.anchor_names), info.anchor_rank) == (7, 5)


def test_columns_that_are_not_picked_are_not_read(study):
    study.covariates["RIN"] = ["", "bad", *range(18)]
    assert study.tissue(anchors={"covariates": ["pc*"]}).info.anchor_names == ["PC1", "PC2"]
    with pytest.raises(AnchorrepError, match=r"no covariate PC3\. The nearest are PC"):
        study.tissue(anchors={"covariates": ["PC3"]})


@pytest.mark.parametrize("in_rows", [False, True])
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("", "missing"),
        ("NA", "missing"),
        ("inf", "missing"),
        ("unknown", "missing"),
        ("two", "not a number"),
        ("<5", "not a num"),
    ],
)
def test_a_fault_in_a_numeric_covariate_is_never_a_category(study, in_rows, cell, message):
    study.covariates["sex"] = [1, cell, *[1, 2] * 9]
    study.covariates = study.covariates.T if in_rows else study.covariates
    line = 5 if in_rows else 3
    with pytest.raises(
        AnchorrepError, match=f"covariates.tsv, line {line}, covariate sex of GTEX-01.*{message}"
    ):
        study.tissue(anchors={"missing": "refuse"})
    study.expression["A"] = study.expression["A"].drop(columns="GTEX-01-A-SM")
    assert "sex" in study.tissue(anchors={"missing": "refuse"}).info.anchor_names


def test_whole_numbers_that_are_mostly_unreported_are_not_categories(study):
    study.covariates["age"] = [*range(40, 48), *["not reported"] * 12]
    assert study.tissue().anchors[:, 0].tolist() == [*range(40, 48), *[43.5] * 12]


@pytest.mark.parametrize("name", ["Unnamed: 0", "X"])
def test_old_row_numbers_are_not_an_anchor(study, name):
    expected = study.tissue().digest()
    study.covariates[name] = range(20)
    assert study.tissue().digest() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("7,40,F\n8,50,M\n9,60,M\n", "no header: it starts with the sample 7"),
        ("7,8,9\n40,50,60\n1,2,2\n", "no column of names"),
        (",Run,age\n7,9,40\n8,8,50\n9,7,60\n", "both the column Run and the row numbers"),
    ],
)
def test_a_table_whose_ids_are_in_doubt_is_refused(study, text, message):
    Path("table").write_text(text)
    with pytest.raises(AnchorrepError, match=message):
        coded("table", ["7", "8", "9"])


def test_ids_that_repeat_the_row_numbers_are_not_an_anchor(study):
    Path("table").write_text(",Run,age\n1,1,40\n2,2,50\n3,3,60\n")
    assert coded("table", ["1", "2", "3"])[0] == ["age"]


def test_numbers_can_be_declared_labels(study):
    study.covariates["batch"] = [1, 2, 3, "3b"] * 5
    names = study.tissue(anchors={"covariates": "batch", "categorical": "batch"}).info.anchor_names
    assert names == ["batch=2", "batch=3", "batch=3b"]


def test_doubtful_categories_are_reported(study):
    study.covariates["site"] = ["a", "A", "", "b"] * 5
    study.covariates["note"] = [f"note {i}" for i in range(20)]
    info = study.tissue().info
    assert [text.split(": ")[1][:24] for text in info.warnings] == [
        "the covariate note is te",
        "the covariate site has c",
        "the covariate site is mi",
    ]
    with pytest.raises(AnchorrepError, match="20 categories for 20 samples"):
        study.tissue(anchors={"covariates": "note"})


@pytest.mark.parametrize("name", ["SUBJID", "Run"])
def test_the_ids_may_be_in_any_column(study, name):
    expected = study.tissue().digest()
    study.covariates = study.covariates.assign(**{name: study.donors}).set_index("PC1")
    assert study.tissue().digest() == expected


def test_no_matching_samples_shows_both_sides(study):
    study.covariates.index = [f"P{i}" for i in range(20)]
    with pytest.raises(AnchorrepError, match=r"no samples of .*A.tsv match .*GTEX-00-A-SM.*P0, P1"):
        study.tissue()


def test_an_orientation_that_cannot_be_told(tmp_path):
    (tmp_path / "peer").write_text("ID\t1\t2\n1\t0.1\t0.2\n2\t0.3\t0.4\n")
    with pytest.raises(AnchorrepError, match=r"cannot be told.*input.covariates_in"):
        coded(tmp_path / "peer", ["1", "2"])
    for side, first in (("rows", [0.1, 0.2]), ("columns", [0.1, 0.3])):
        _, anchors = coded(tmp_path / "peer", ["1", "2"], side)
        assert anchors[:, 0].tolist() == first


def test_every_real_file_of_covariates_in_rows(shared):
    data = shared / "data"
    paths = [
        *data.glob("gtex_v7_covariates/*"),
        *data.glob("formats/*covariates*"),
        *data.glob("geuvadis/*cov*"),
    ]
    assert len(paths) == 51
    for path in paths:
        cells = np.char.strip(np.loadtxt(path, dtype="U40", delimiter="\t"))
        names, anchors = coded(path, cells[0, 1:].tolist())
        assert dict(zip(names, anchors.T.tolist(), strict=True)) == {
            row[0]: row[1:].astype(float).tolist() for row in cells[1:]
        }


@pytest.mark.parametrize("corner", ["", "covariate", False])
@pytest.mark.parametrize("first", ["donor", "name", "lab"])
def test_covariates_in_rows_may_start_with_a_row_of_text(study, first, corner):
    study.covariates.insert(0, first, [f"D{i}" for i in range(20)])
    expected = study.tissue().digest()
    study.covariates.T.to_csv("rows.tsv", sep="\t", index_label=corner)
    assert study.tissue(input={"covariates": "rows.tsv"}).digest() == expected


def test_a_category_in_full_width_letters_is_reported(study):
    study.covariates["site"] = ["\uff41", *"bab" + "ab" * 8]
    assert "categories that differ only" in study.tissue().info.warnings[0]
