from pathlib import Path

import pandas as pd
import pytest

from anchorrep.helpers.errors import AnchorrepError

MATRIX = {"expression": "all", "samples": "covariates.tsv", "tissue_column": "organ"}
PICKED = {"covariates": ["PC1", "PC2", "site"]}


def rename(study, in_matrix, in_table):
    """Name sample i in each file. The table is shuffled, so that only the IDs can join them."""
    study.expression["A"].columns = [in_matrix.format(i=i, j=i % 3) for i in range(20)]
    study.covariates.index = [in_table.format(i=i) for i in range(20)]
    truth = dict(zip(study.expression["A"].iloc[0], study.covariates.PC1, strict=True))
    study.covariates = study.covariates.sample(frac=1, random_state=0)
    return truth


def joined(tissue):
    return dict(zip(tissue.expression[:, 0], tissue.anchors[:, 0], strict=True))


@pytest.mark.parametrize(
    ("in_matrix", "in_table"),
    [
        ("aligned/S{i}.sorted.bam", "S{i}"),
        ("C:\\run {j}\\S{i}Aligned.sortedByCoord.out.bam", "S{i}"),
        ("out/S{i}/quant.sf", "S{i}"),
        ("X.data.run{j}.S{i}.bam", "S{i}"),
        ("GSM10{i}_S_{i}_rep{j}", "S-{i}"),
        ("S{i}", "fastq/S{i}_R1.fastq.gz"),
        ("a/S{i}.bam", "b/S{i}_R1.fastq.gz"),
        ("{i:04}", "{i}"),
        ("X{i:04}", "{i}.0"),
        ("S-{i}", "S{i:02}"),
        ("{i:03}.bam", "{i}"),
        ("1{i:02}_10{j}", "1{i:02}"),
        ("TCGA-AA-A{i:03}-01A-11R-A00Z-07", "TCGA-AA-A{i:03}-01"),
        ("TCGA.AA.A{i:03}.01A.11R", "TCGA-AA-A{i:03}-01A-21D"),
        ("TCGA-AA-A{i:03}", "TCGA-AA-A{i:03}-01A"),
    ],
)
def test_each_form_of_id_finds_its_own_row_and_says_so(study, in_matrix, in_table):
    truth = rename(study, in_matrix, in_table)
    study.covariates.index.name = "sample"
    study.expression["A"].index = [
        f"G{i:02}" for i in range(12)
    ]  # so that only the samples tell the orientation
    for _ in range(2):
        tissue = study.tissue()
        assert joined(tissue) == truth
        assert [text for text in tissue.info.warnings if "samples were matched by" in text]
        study.covariates, study.expression["A"] = study.covariates.T, study.expression["A"].T


@pytest.mark.parametrize(("form", "header"), [("{:04}", "tube"), ("Sample_{}", "sample")])
def test_samples_that_are_numbered_from_one(study, form, header):
    truth = rename(study, "{i}", "{i}")
    study.expression["A"].columns = [form.format(i + 1) for i in range(20)]
    study.covariates[header] = study.covariates.index.astype(int) + 1
    study.covariates = study.covariates.set_index("site")
    assert joined(study.tissue()) == truth


def test_a_sample_named_after_its_file_gets_its_own_name_and_fold(study):
    rename(study, "S{i}", "S{i}")
    expected = study.tissue(samples={"exclude": ["S3", "S4"]}).digest()
    study.expression["A"] = study.expression["A"].rename(columns="bam/{}.bam".format)
    assert study.tissue(samples={"exclude": ["S3", "bam/S4.bam"]}).digest() == expected


def test_a_few_lookalikes_among_exact_matches_are_dropped_and_named(study):
    rename(study, "S{i}", "S{i}")
    study.expression["A"] = study.expression["A"].rename(columns={f"S{i}": f"S{i}_failed" for i in range(4)})
    info = study.tissue().info
    assert info.dropped_samples == {"no covariates": 4}
    assert "no covariates in covariates.tsv: S0_failed, S1_failed, S2_failed, S3_failed." in info.warnings[0]


def test_zeros_that_tell_ids_apart_are_not_ignored(study):
    rename(study, "S{i:02}", "S{i:02}")
    study.covariates = pd.concat([study.covariates.drop("S05"), study.covariates[:2].set_axis(["S5", "S6"])])
    assert study.tissue().info.dropped_samples == {"no covariates": 1}


@pytest.mark.parametrize("in_table", ["Lung_{i}", "{i}"])
def test_neither_another_tissues_ids_nor_row_numbers_match(study, in_table):
    rename(study, "Liver_{i}", in_table)
    with pytest.raises(AnchorrepError, match="no samples of"):
        study.tissue()


def test_two_readings_are_refused_and_both_named(study):
    rename(study, "S{i}", "S{i}")
    study.covariates = study.covariates.rename_axis("rna").assign(dna=study.covariates.index[::-1])
    with pytest.raises(AnchorrepError, match="both the column rna and the column dna match"):
        study.tissue()
    study.covariates = study.covariates.rename(columns={"dna": "sample"})
    assert "matched by the column sample." in study.tissue().info.warnings[0]
    study.covariates = study.covariates.drop(columns="sample")
    study.expression["A"].columns = [f"S{i}_S{19 - i}_L001" for i in range(20)]
    with pytest.raises(AnchorrepError, match=r"in two ways, so that S0_S19_L001 could be S(0|19) or S(0|19)"):
        study.tissue()


def test_rows_may_repeat_if_the_covariates_in_use_agree(study):
    expected = study.tissue().digest()
    study.covariates = pd.concat([study.covariates.assign(therapy=kind) for kind in ("drug", "radiation")])
    tissue = study.tissue(anchors=PICKED)
    assert (tissue.digest(), "were read once" in tissue.info.warnings[0]) == (expected, True)
    with pytest.raises(AnchorrepError, match=r"GTEX-00, whose 2 rows differ in therapy \(drug, radiation\)"):
        study.tissue()


def test_a_row_for_each_donor_and_tissue(study):
    own = study.covariates
    study.covariates = own[1:]
    expected = study.tissue().digest()
    study.covariates = pd.concat([own.assign(organ="B", PC1=own.PC2), own[1:].assign(organ="a")])
    assert study.tissue().digest() == expected


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(
    ("in_matrix", "layout"),
    [
        ("{}", ["patient", "sample"]),
        ("{}", ["organ", "run"]),
        ("bam/{}.bam", ["sample"]),
        ("bam/{}.bam", ["site", "run"]),
    ],
)
def test_a_sample_table_is_matched_as_covariates_are(study, in_matrix, layout, transposed, monkeypatch):
    monkeypatch.setattr("anchorrep.read.delimited.BLOCK_VALUES", 100)
    expected = study.tissue("B").digest()
    parts = study.expression.items()
    table = pd.concat(
        study.covariates.assign(organ=name, **{layout[-1]: list(frame)}) for name, frame in parts
    )
    study.covariates = table.rename_axis("patient").reset_index().set_index(layout)
    matrix = pd.concat(study.expression.values(), axis=1).rename(columns=in_matrix.format)
    (matrix.T if transposed else matrix).to_csv("all")
    tissue = study.tissue("B", input=MATRIX, anchors=PICKED)
    assert (tissue.digest(), tissue.info.donors) == (expected, study.donors)


def test_covariates_by_patient_are_joined_through_the_sample_table(study):
    truth = rename(study, "{i}", "{i}")
    study.expression["A"].columns, study.expression["B"].columns = range(19, -1, -1), range(20, 40)
    pd.concat(study.expression.values(), axis=1).to_csv("all")
    rows = [f"{sample},{'AB'[sample // 20]},{19 - sample % 20}" for sample in range(40)]
    Path("samples").write_text("\n".join(["sample,organ,patient", *rows, ""]))
    study.covariates.index.name = "patient"
    assert joined(study.tissue(input=MATRIX | {"samples": "samples"})) == truth
