import pytest

from anchorrep.helpers.errors import AnchorrepError


@pytest.fixture
def study(study):
    study.covariates.index = [f"S:{i}" if i == 9 else f"S{i}" for i in range(20)]
    for frame in study.expression.values():
        frame.columns = study.covariates.index
    return study


@pytest.mark.parametrize(
    "entries",
    [["S1", "s2", "S:9"], ["a:S1", "A: S2", "A:S:9", "B:S3"], {"A": ["S1", "S2", "S:9"]}, ["S1", "S2", "*9"]],
)
def test_an_excluded_sample_is_as_if_the_file_lacked_it(study, entries):
    study.expression["A"] = study.expression["A"].drop(columns="S19")
    study.expression["A"].loc[study.genes[0], "S1"] = float("nan")
    tissue = study.tissue(samples={"exclude": entries}, normalize="inverse_normal")
    study.expression["A"] = study.expression["A"].drop(columns=["S1", "S2", "S:9"])
    assert tissue.digest() == study.tissue(normalize="inverse_normal").digest()
    assert tissue.info.dropped_samples == {"in samples.exclude": 3}


def test_an_id_that_tissues_share_is_reported_unless_the_tissue_is_named(study):
    study.shared(samples={"exclude": ["S1"]})
    assert "several tissues (A, B). For one tissue only, write A:S1" in study.warnings[0]
    study.shared(samples={"exclude": ["A:S1"]})
    assert not [text for text in study.warnings if "samples.exclude" in text]
    assert "S1" in study.tissue("B", samples={"exclude": ["A:S1"]}).info.samples


@pytest.mark.parametrize("entry", ["S111", "C:S11", "T*"])
def test_an_entry_that_matches_nothing_never_passes_silently(study, entry):
    with pytest.raises(AnchorrepError, match=r"samples\.exclude: no tissue in use has a sample"):
        study.shared(samples={"exclude": ["A:S1", entry]})
    study.expression["C"] = study.expression["B"]
    study.shared(samples={"exclude": [entry]}, tissues={"exclude": "C", "min_samples": 10})
    assert f"has a sample {entry}." in study.warnings[0]
