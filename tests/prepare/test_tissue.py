from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.prepare.normalize import inverse_normal, tmm_factors
from anchorrep.prepare.tissue import Dropped

DATA = Path(__file__).parent / "data"


@pytest.mark.parametrize("normalize", ["none", "inverse_normal", "tmm_inverse_normal"])
def test_no_order_or_orientation_changes_a_bit(study, normalize):
    settings = {"normalize": normalize, "anchors": {"expression_pcs": 2}}
    frame = study.expression["A"]
    study.expression["A"] = frame = pd.concat([frame, frame.iloc[:1] * 2])
    expected = study.tissue(**settings)
    for turn in (lambda frame: frame, lambda frame: frame.T):
        study.expression["A"] = turn(frame.sample(frac=1, random_state=1).iloc[:, ::-1])
        study.covariates = turn(study.covariates.iloc[::-1, ::-1])
        tissue = study.tissue(**settings)
        assert (tissue.digest(), tissue.info) == (expected.digest(), expected.info)


def test_values_and_anchors_belong_to_their_samples(study):
    study.covariates = study.covariates.iloc[:2:-1]
    tissue = study.tissue()
    assert tissue.info.dropped_samples == {"no covariates": 3}
    assert tissue.info.donors == study.donors[3:]
    assert tissue.info.anchor_names == ["PC1", "PC2", "site=b", "site=c", "site=d"]
    np.testing.assert_array_equal(tissue.expression, study.expression["A"].T[3:])
    np.testing.assert_array_equal(tissue.anchors[:, 0], study.covariates.PC1[study.donors[3:]])
    np.testing.assert_array_equal(tissue.anchors[:, 4], study.covariates.site[study.donors[3:]] == "d")


def test_min_samples_is_inclusive_and_counts_matched_samples(study):
    study.covariates = study.covariates[:15]
    assert len(study.tissue(tissues={"min_samples": 15}).info.samples) == 15
    assert study.tissue(tissues={"min_samples": 16}) == Dropped(
        "A", "15 samples, fewer than tissues.min_samples (16); 5 more have no covariates"
    )


def test_names_that_r_mangled_give_the_same_tissue(study):
    study.covariates.index = study.expression["A"].columns = [f"{i:03}" for i in range(20)]
    expected = study.tissue().digest()
    study.expression["A"] = study.expression["A"].add_prefix("X")
    assert study.tissue().digest() == expected


def test_the_expression_filter_is_inclusive(study):
    frame = study.expression["A"]
    frame.iloc[0], frame.iloc[1], frame.iloc[2] = [0.1] * 7 + [0] * 13, [0.1] * 6 + [0] * 14, 5.0
    info = study.tissue(genes={"min_value": 0.1, "min_fraction": 0.35}).info
    assert info.genes == [study.genes[0], *study.genes[3:]]
    assert info.dropped_genes == {"below genes.min_value": 1, "constant": 1}


def test_untidy_genes_are_handled_and_reported(study):
    frame = study.expression["A"]
    row = frame.iloc[0]
    frame.iloc[1, 3] = np.nan
    extra = [study.genes[0], study.genes[0] + "_PAR_Y", "2-Sep", "1-Mar", "1-Mar", "__no_feature", ""]
    study.expression["A"] = pd.concat([frame, pd.DataFrame([row + 1] * len(extra), extra)])
    tissue = study.tissue()
    assert tissue.info.genes == ["2-Sep", study.genes[0], *study.genes[2:]]
    np.testing.assert_array_equal(tissue.expression[:, 1], row + 1)
    assert tissue.info.dropped_genes == {
        "no ID": 1,
        "summary, not a gene": 1,
        "ambiguous date as ID": 2,
        "missing values": 1,
        "duplicated ID": 1,
        "_PAR_Y copy": 1,
    }
    for text in ("2-Sep", "missing or infinite", "highest mean"):
        assert any(text in warning for warning in tissue.info.warnings)


def test_excels_number_for_a_day_is_reported_among_symbols(study):
    study.expression["A"].index = ["44806", *(f"S{i}" for i in range(11))]
    assert "dates (44806)" in study.tissue().info.warnings[0]


def test_a_missing_value_in_a_dropped_sample_costs_no_gene(study):
    study.covariates = study.covariates[1:]
    study.expression["A"].iloc[0, 0] = study.expression["A"].iloc[:, 5] = np.nan
    info = study.tissue().info
    assert (info.genes, info.dropped_samples) == (study.genes, {"no values": 1, "no covariates": 1})


def test_counts_are_reported_only_when_left_raw(study):
    assert study.tissue().info.warnings == []
    study.expression["A"] = (study.expression["A"] * 100).round()
    assert "raw counts" in study.tissue().info.warnings[0]
    assert study.tissue(normalize="tmm_inverse_normal").info.warnings == []
    study.expression["A"].iloc[0, 0] = -1
    with pytest.raises(AnchorrepError, match="never negative"):
        study.tissue(normalize="tmm_inverse_normal")


def test_inverse_normal_averages_ties():
    np.testing.assert_allclose(inverse_normal(np.array([[5.0, 1, 5, 9]]))[0], norm.ppf([0.5, 0.2, 0.5, 0.8]))


def frozen(name):
    return pd.read_csv(DATA / f"tmm_{name}.tsv", sep="\t", comment="#", index_col=0)


@pytest.mark.parametrize("case", ["dense", "sparse"])
def test_tmm_factors_are_those_of_edger(case):
    factors = tmm_factors(frozen(f"{case}_counts").to_numpy(float))
    np.testing.assert_allclose(factors, frozen(f"{case}_factors").iloc[0], rtol=1e-12)


def test_tmm_inverse_normal_is_that_of_r(study):
    study.expression["A"] = frozen("dense_counts")
    tissue = study.tissue(input={"covariates": None}, normalize="tmm_inverse_normal")
    assert len(tissue.info.genes) == 119
    np.testing.assert_allclose(tissue.expression.T, frozen("dense_scores").loc[tissue.info.genes], atol=1e-8)


@pytest.mark.parametrize("samples", [10, 20])
def test_expression_pcs_alone(study, samples):
    study.expression["A"] = study.expression["A"].iloc[:, :samples]
    tissue = study.tissue(input={"covariates": None}, anchors={"expression_pcs": 3})
    left, lengths, _ = np.linalg.svd(tissue.expression - tissue.expression.mean(axis=0))
    np.testing.assert_allclose(np.abs(tissue.anchors), np.abs(left[:, :3] * lengths[:3]), atol=1e-10)
    assert "no anchors" in study.tissue(input={"covariates": None}).info.warnings[0]


def test_types_chromosomes_and_symbols(study):
    for spelling in ("X", "chrX"):
        genes = {"types": ["protein_coding"], "exclude_chromosomes": [spelling]}
        info = study.tissue(input=study.gtf(), genes=genes).info
        assert (info.genes, info.symbols[0]) == (study.genes[2:11], "S2")
        assert info.dropped_genes == {"not in the annotation": 1, "other type": 1, "excluded chromosome": 1}
    study.expression["A"].index = [f"S{i}" for i in range(12)]
    assert len(study.tissue(input=study.gtf(), genes=genes).info.genes) == 9


def test_a_bed_file_gives_chromosomes_without_a_gtf(study):
    positions = {"#chr": ["X"] + ["1"] * 11, "start": 1, "end": 2, "gene_id": study.genes}
    study.expression["A"].index = pd.MultiIndex.from_frame(pd.DataFrame(positions))
    assert study.tissue(genes={"exclude_chromosomes": "chrX"}).info.genes == study.genes[1:]


def test_filters_that_cannot_work_are_errors(study):
    for files, genes, message in [
        (lambda: study.gtf(types=False), {"types": "protein_coding"}, "genes.gtf has no gene types"),
        (study.gtf, {"types": "protein-coding"}, "nearest are protein_coding"),
        (dict, {"types": "protein_coding"}, "needs a GTF"),
        (dict, {"exclude_chromosomes": "X"}, "does not say where"),
        (dict, {"min_value": 1e9}, "no genes left.*12 below genes.min_value"),
    ]:
        with pytest.raises(AnchorrepError, match=message):
            study.tissue(input=files(), genes=genes)


def test_chromosomes_as_featurecounts_lists_them(study):
    places = ["chrX;chrX", "chrX;chrY", "chrY;chrY", *["chr1;chr1"] * 9]
    study.expression["A"].insert(0, "Chr", places)
    assert study.tissue(genes={"exclude_chromosomes": ["X"]}).info.genes == study.genes[2:]


@pytest.mark.parametrize(
    ("ids", "message"),
    [
        (range(1, 13), "only row numbers"),
        ([*(f"ENSG{i:011}" for i in range(11)), "RIN"], "RIN were read as genes"),
        ([*"ABCDE", "RIN", *"FGHIJK"], "RIN were read as genes but are named as covariates"),
        ([*"ABCDEFGHIJK", "B.1"], "B and B.1 were read as different genes"),
    ],
)
def test_doubtful_gene_ids_are_reported(study, ids, message):
    study.expression["A"].index = ids
    assert message in study.tissue().info.warnings[0]


@pytest.mark.parametrize("pair", [("S01", "S01.1"), ("S01...2", "S01...3")])
def test_a_duplicate_sample_that_r_renamed(study, pair):
    frame, settings = study.expression["A"], {"input": {"covariates": None}}
    frame.columns = [*pair, *(f"T{i}.1" for i in range(18))]
    assert f": {pair[0]} and {pair[1]} were read as different" in study.tissue(**settings).info.warnings[0]
    frame[pair[1]] = frame[pair[0]]
    with pytest.raises(AnchorrepError, match=f"duplicate sample {pair[0]}, again as {pair[1]}"):
        study.tissue(**settings)


def test_a_symbol_that_r_mangled_is_found_in_the_annotation(study):
    files = study.gtf()
    Path("genes.gtf").write_text(Path("genes.gtf").read_text().replace("S3", "7SK"))
    study.expression["A"].index = ["X7SK", *study.genes[1:]]
    assert study.tissue(input=files).info.symbols[-1] == "7SK"
