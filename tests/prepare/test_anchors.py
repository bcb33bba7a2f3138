import numpy as np
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join.spelling import amounts, bare_numbers, bounds, lookalikes, missing_codes

AGES = list(range(31, 71, 2))


@pytest.mark.parametrize(
    "cell",
    ["", "NA", "Unknown", "[Not Available]", "not_reported", "not performed", "'--", "-", "?", "#DIV/0!"],
)
def test_a_missing_number_is_the_tissues_mean(study, cell):
    study.covariates["age"] = [cell, *AGES[1:]]
    tissue = study.tissue()
    assert tissue.anchors[:, 0].tolist() == [51, *AGES[1:]]
    assert (
        "age is missing for 1 of 20 samples (GTEX-00-A-SM). The tissue's mean, 51," in tissue.info.warnings[0]
    )


def test_dropping_is_as_if_the_samples_were_absent(study):
    study.covariates = study.covariates.assign(
        age=["NA", *AGES[1:]], drug=["none", "unknown", *["x", "none"] * 9]
    )
    tissue = study.tissue(anchors={"missing": "drop"}, normalize="inverse_normal")
    assert tissue.info.dropped_samples == {"missing covariates": 2}
    assert "missing covariates (age, drug): GTEX-00-A-SM, GTEX-01-A-SM." in tissue.info.warnings[0]
    study.expression["A"] = study.expression["A"].iloc[:, 2:]
    assert tissue.digest() == study.tissue(normalize="inverse_normal").digest()


@pytest.mark.parametrize("missing", ["fill", "drop", "refuse"])
@pytest.mark.parametrize("cell", ["NA", "not reported"])
def test_a_covariate_with_no_values_is_left_out(study, missing, cell):
    expected = study.tissue().digest()
    study.covariates["pmi"] = cell
    tissue = study.tissue(anchors={"missing": missing})
    assert tissue.digest() == expected
    assert "pmi is missing for every sample" in tissue.info.warnings[0]


def test_a_named_covariate_must_be_in_some_tissue(study):
    study.covariates.to_csv("A.cov")
    study.covariates.assign(sex=[1, 2] * 10).to_csv("B.cov")
    settings = {"input": {"covariates": "{tissue}.cov"}, "anchors": {"covariates": ["PC1", "sex"]}}
    info = study.tissue(**settings).info
    assert (info.anchor_names, "A.cov has no covariate sex" in info.warnings[0]) == (["PC1"], True)
    study.shared(**settings)
    settings["anchors"]["covariates"] = ["PC1", "sx"]
    with pytest.raises(AnchorrepError, match="has no covariate sx"):
        study.shared(**settings)


@pytest.mark.parametrize("form", ["age: {}", "Age (years)={}", "{} years", "age: {}y"])
def test_a_number_with_a_name_or_unit_is_a_number(study, form):
    study.covariates["age"] = ages = ["NA", *AGES[1:]]
    expected = study.tissue().digest()
    study.covariates["age"] = [form.format(age) if age != "NA" or ":" in form[-4:] else age for age in ages]
    assert study.tissue().digest() == expected


def test_labels_and_mixed_units_are_not_numbers(study):
    assert bare_numbers("x", [f"batch: {age}" for age in AGES]) is None
    assert bare_numbers("x", ["grade: 1", "grade: 2", "grade: 3"]) is None
    assert bare_numbers("x", ["RIN: 7", "RIN: 8", "RIN: n/a"]) == ["7", "8", ""]
    assert not amounts([f"{a}{b}" for a in "12AB" for b in "0123456789F"])  # the codes of hospitals
    assert bare_numbers("age", ["20-29", "30-39"]) is None
    study.covariates["age"] = [f"{i // 2} {'months' if i < 4 else 'years'}" for i in range(20)]
    assert "is used as 10 categories" in study.tissue().info.warnings[0]
    assert not study.tissue(anchors={"categorical": "age"}).info.warnings


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([*AGES, -999, 9999], [-999, 9999]),
        ([*AGES, -9], [-9]),
        ([*AGES, -1], [-1]),
        ([1, 2, 9], [9]),
        ([6.1, 7.5, 99], [99]),
        ([*AGES, 99], []),
        ([-1, 0, 1], []),
        ([-1, 1], []),
        ([7, 8, 9], []),
        ([8, 9], []),
        ([-12, -9, 3], []),
        ([200, 999, 1400], []),
    ],
)
def test_codes_for_missing(values, codes):
    assert missing_codes(np.array(values, dtype=float)) == codes


def test_a_code_is_named_and_left_as_it_is(study):
    study.covariates["age"] = [-999, *AGES[1:]]
    tissue = study.tissue()
    assert (tissue.anchors[0, 0], "age is -999 in GTEX-00-A-SM" in tissue.info.warnings[0]) == (-999, True)


def test_spellings_of_sex_are_one_category(study):
    study.covariates["sex"] = ["male", "female"] * 10
    expected = study.tissue().digest()
    study.covariates["sex"] = ["M", "F", "Male", "female"] * 5
    tissue = study.tissue()
    assert tissue.digest() == expected
    assert "F, M, Male, female were read as female, male" in tissue.info.warnings[0]


@pytest.mark.parametrize(
    ("levels", "alike"),
    [
        ("Site A,site_a,Site B", [["Site A", "site_a"]]),
        ("tumor,tumour,normal", [["tumor", "tumour"]]),
        ("T,N,Tumor,Normal", [["N", "Normal"], ["T", "Tumor"]]),
        ("1,female,male", [["1", "female", "male"]]),
        ("A,B,AB,O", []),
        ("Stage I,Stage II,Stage IIA", []),
        ("typical,atypical,male,female", []),
        ("ER+,ER-", []),
        ("A,B,Asian", []),
    ],
)
def test_categories_that_may_be_one(levels, alike):
    assert lookalikes(levels.split(",")) == alike


@pytest.mark.parametrize("form", ["{}", "age: {}"])
@pytest.mark.parametrize("cell", ["90+", ">=90", "90 or older"])
def test_a_limit_is_read_as_its_number(study, form, cell):
    study.covariates["age"] = [form.format(age) for age in [cell, *AGES[1:]]]
    tissue = study.tissue()
    assert tissue.anchors[:, 0].tolist() == [90, *AGES[1:]]
    assert f"{cell} as 90" in tissue.info.warnings[0]


def test_an_odd_cell_does_not_turn_a_measurement_into_categories(study):
    study.covariates["age"] = ["Age (yrs): 31", "33", "age: 35 years", *(f"age: {age}" for age in AGES[3:])]
    assert study.tissue().anchors[:, 0].tolist() == AGES
    study.covariates["age"] = [f"age: {age}" for age in ["adult", *AGES[1:]]]
    with pytest.raises(AnchorrepError, match="age of GTEX-00: 'adult' is not a number"):
        study.tissue()


def test_a_few_times_and_bins_stay_labels():
    assert bare_numbers("time", ["0.5h", "2h", "24h"]) is None
    assert bare_numbers("age", ["3 months", "12 months", "24 months"]) is None
    assert bounds(["<50", ">=50", "<50", "50"]) == {}
