import hashlib
from pathlib import Path

import numpy as np
import pytest

from anchorrep.helpers.errors import AnchorrepError


def versions(frame, version):
    return frame.rename(index=lambda gene: gene[:-1] + version)


def test_versions_may_differ_and_a_new_tissue_leaves_the_list_as_it_is(study):
    study.expression["B"] = study.expression["B"][:10]
    before = study.shared()
    assert before.genes == study.genes[:10]
    study.expression["0"] = versions(study.expression["A"], "0")
    assert study.shared() == before
    np.testing.assert_array_equal(study.tissue("0").columns(before.genes), study.expression["A"][:10].T)


def test_two_spellings_in_one_file_stay_two_genes_even_when_one_is_filtered_out(study):
    for frame in study.expression.values():
        frame.index = ["C2orf15", "C2ORF15", *study.genes[2:]]
    assert study.shared().genes[:2] == ["C2ORF15", "C2orf15"]
    study.expression["A"].iloc[0] = study.expression["B"].iloc[1] = 0.0
    assert study.shared().genes == study.genes[2:]


def test_targets_follow_the_hash_of_the_seed(study):
    order = sorted(range(12), key=lambda i: hashlib.sha256(f"7:ENSG{i:011}".encode()).hexdigest())
    assert study.shared(seed=7, targets=5).targets == order[:5]
    assert study.shared(seed=7, targets=99).targets == study.shared(seed=7, targets="all").targets == order


def test_targets_and_predictors_by_id_symbol_and_file(study):
    Path("predictors").write_text("s3\nS4\nabsent\n")
    shared = study.shared(
        input=study.gtf(),
        targets=["S2", study.genes[5][:-2], study.genes[2]],
        genes={"predictors": "predictors"},
    )
    assert (sorted(shared.targets), shared.predictors) == ([2, 5], [3, 4])
    assert study.warnings == ["1 of 3 predictors are not shared genes: absent."]


def test_an_ambiguous_symbol_is_refused(study):
    files = study.gtf()
    Path("genes.gtf").write_text(Path("genes.gtf").read_text().replace("S3", "S2"))
    with pytest.raises(AnchorrepError, match=r"S2 could be any of ENSG00000000002\.1, ENSG00000000003"):
        study.shared(input=files, targets=["S2"])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"targets": ["TP53"]}, "unknown target TP53"),
        ({"targets": ["ENSG00000000011"]}, "not a shared gene.*B"),
        ({"genes": {"predictors": ["TP53"]}}, "none of them"),
        ({"tissues": {"min_samples": 21}}, r"at least two tissues.*A \(20 samples"),
        ({"cv": {"folds": 21}}, "too few samples: A has 20, for 21 folds"),
        (
            {"cv": {"folds": 2}, "anchors": {"expression_pcs": 3}},
            "too few samples.*train on 10, but 8 anchors",
        ),
    ],
)
def test_what_is_refused_before_any_fitting(study, settings, message):
    study.expression["B"] = study.expression["B"][:11]
    with pytest.raises(AnchorrepError, match=message):
        study.shared(**settings)


def test_just_enough_samples(study):
    assert study.shared(cv={"folds": 2}, anchors={"expression_pcs": 2}).genes == study.genes


def test_no_shared_genes_shows_both_sides(study):
    study.expression["B"].index = [f"G{i}" for i in range(12)]
    with pytest.raises(AnchorrepError, match=r"no shared genes.*A keeps 12 \(ENSG.*B keeps 12 \(G0"):
        study.shared()


def test_gene_ids_that_r_mangled_are_the_same_genes(study):
    for frame in study.expression.values():
        frame.index = ["7SK", "A1BG|1", *map(str, range(1001, 1011))]
    expected = study.shared()
    values = study.tissue().columns(expected.genes)
    mangled = ["X7SK", "A1BG.1", *(f"X{i}" for i in range(1001, 1011))]
    study.expression["A"] = study.expression["C"] = study.expression["A"].set_axis(mangled).T
    assert study.shared() == expected
    np.testing.assert_array_equal(study.tissue().columns(expected.genes), values)


def test_an_id_and_its_r_spelling_in_one_file_are_two_genes(study):
    study.expression["A"].index = ["1001", "X1001", *study.genes[2:]]
    study.expression["B"].index = ["other", "X1001", *study.genes[2:]]
    assert study.shared().genes == [*study.genes[2:], "X1001"]
