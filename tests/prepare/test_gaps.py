"""genes.max_missing, input.missing_values and normalize: auto."""

from pathlib import Path

import numpy as np
import pytest

from anchorrep.prepare.normalize import inverse_normal
from anchorrep.store.tissue import read_tissue, write_tissue


@pytest.mark.parametrize("normalize", ["none", "inverse_normal"])
def test_a_gene_is_scaled_on_the_samples_that_have_it_and_its_centre_fills_the_gaps(study, normalize):
    frame = study.expression["A"]
    frame.iloc[0, :6], frame.iloc[1, :7], frame.iloc[2, 19] = np.nan, np.nan, -np.inf
    tissue = study.tissue(genes={"max_missing": 0.3}, normalize=normalize, anchors={"expression_pcs": 2})
    assert tissue.info.dropped_genes == {"missing values": 1}
    assert np.argwhere(tissue.missing).tolist() == [*([i, 0] for i in range(6)), [19, 1]]
    measured = frame.iloc[:1, 6:].to_numpy()
    expected = (measured if normalize == "none" else inverse_normal(measured))[0]
    np.testing.assert_allclose(tissue.expression[:, 0], [*[expected.mean()] * 6, *expected], atol=1e-12)
    assert np.isfinite(tissue.anchors).all()
    write_tissue(Path("A.h5"), tissue, {})
    np.testing.assert_array_equal(read_tissue(Path("A.h5")).missing, tissue.missing)


def test_a_whole_tissue_is_as_it_was(study):
    tissue = study.tissue(genes={"max_missing": 0.5}, input={"missing_values": [0]})
    assert (tissue.missing, tissue.digest()) == (None, study.tissue().digest())


def test_a_code_for_missing_is_a_gap(study):
    frame, settings = study.expression["A"], {"genes": {"max_missing": 0.2}}
    frame.iloc[0, 0] = frame.iloc[3, 5] = np.nan
    expected = study.tissue(**settings)
    frame.iloc[0, 0], frame.iloc[3, 5] = 0, -999
    assert study.tissue(input={"missing_values": [0, -999]}, **settings).digest() == expected.digest()


def test_true_zeros_that_become_gaps_get_a_warning(study):
    frame = study.expression["A"]
    study.expression["A"] = frame * 0 + np.random.default_rng(0).poisson(2, frame.shape)
    study.expression["B"].iloc[0, :3] = 0
    settings = {"input": {"missing_values": [0]}, "genes": {"max_missing": 0.5}, "normalize": "auto"}
    assert "makes gaps of true zeros" in study.tissue("A", **settings).info.warnings[0]
    assert study.tissue("B", **settings).info.warnings == []


def test_a_gene_that_no_sample_has_is_never_kept(study):
    study.expression["A"].iloc[0] = np.nan
    assert study.tissue(genes={"max_missing": 1}).info.dropped_genes == {"missing values": 1}


def test_a_sample_that_is_nearly_all_gaps_is_dropped(study):
    study.expression["A"].iloc[2:, 0] = study.expression["A"].iloc[6:, 1] = np.nan
    info = study.tissue(genes={"max_missing": 0.5}).info
    assert (info.dropped_samples, len(info.genes)) == ({"many missing values": 1}, 12)


def test_counts_may_have_gaps(study):
    study.expression["A"] = frame = (study.expression["A"] * 100).round()
    frame.iloc[0, 0] = np.nan
    tissue = study.tissue(genes={"max_missing": 0.1}, normalize="auto")
    assert (tissue.info.auto_normalize, tissue.info.warnings) == ("tmm_inverse_normal", [])
    assert tissue.expression[0, 0] == pytest.approx(0)


def test_auto_gives_each_tissue_what_it_needs(study):
    study.expression["A"] = (study.expression["A"] * 100).round()
    for name, method in (("A", "tmm_inverse_normal"), ("B", "inverse_normal")):
        tissue = study.tissue(name, normalize="auto")
        assert (tissue.info.auto_normalize, tissue.info.warnings) == (method, [])
        assert tissue.digest() == study.tissue(name, normalize=method).digest()
