import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from anchorrep.study.ids import SampleIndex, key, match, tissue_name, unmangled


@pytest.mark.parametrize(
    ("identifier", "expected"),
    [
        (" ensg00000001.12 ", "ENSG00000001"),
        ("ENSG00000001.12_PAR_Y", "ENSG00000001_PAR_Y"),
        ("GTEX.1117F", "GTEX-1117F"),
        ("AC0123.1", "AC0123-1"),
    ],
)
def test_key(identifier, expected):
    assert key(identifier) == expected


def test_two_spellings_in_one_file_are_two_genes():
    assert match(["C2ORF15", "C2orf15", "tp53"], ["TP53", "C2orf15"]).tolist() == [-1, 1, 0]


def test_samples_match_by_spelling_key_r_name_and_then_donor():
    index = SampleIndex(["GTEX-A", "GTEX-A-1-SM-1", "123", "007", "b 1", "TCGA-01", "TCGA-01-0001"])
    samples = [
        "GTEX.A.1.SM.1",
        "GTEX-A-2-SM-2",
        "GTEX-A-3",
        "GTEX-AB-1",
        "X123",
        "7",
        "b.1",
        "TCGA-01-0001-01A",
    ]
    assert index.find(samples, or_donor=True).tolist() == [1, 0, 0, -1, 2, -1, 4, 6]
    assert index.find(["GTEX-A-2-SM-2", "X123", "123"]).tolist() == [-1, -1, 2]


def test_only_a_name_that_r_changed_beyond_its_key_is_restored():
    pairs = [("X123", "123"), ("123", "X123"), ("GTEX.A", "GTEX-A"), ("GTEX-A-1", "GTEX-A")]
    assert [unmangled(*pair) for pair in pairs] == ["123", "123", "GTEX.A", "GTEX-A-1"]


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("Brain - Spinal cord (cervical c-1)", "Brain_Spinal_cord_cervical_c-1"),
        ("Cells - EBV-transformed lymphocytes", "Cells_EBV-transformed_lymphocytes"),
        ("Côlon [sigmoïde]", "Colon_sigmoide"),
        ("../../a/b", "a_b"),
        ("-x; $(y)", "x_y"),
    ],
)
def test_tissue_names(label, name):
    assert tissue_name(label) == name


@given(st.text())
def test_tissue_names_are_safe_and_stay_as_they_are(label):
    name = tissue_name(label)
    assert re.fullmatch(r"(\w[\w-]*)?", name)
    assert tissue_name(name) == name
