from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from anchorrep.config import parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.pipeline.check import check, prepare_all


def test_check_says_what_a_run_would_do_and_writes_nothing(study):
    study.covariates = study.covariates[2:]
    study.expression["A"].iloc[0] = 1.0
    study.expression["C"] = study.expression["B"].iloc[:, :5]
    text = check(study.config(targets=4))
    assert " ".join(text.splitlines()[1].split()) == "A 18 11 5 5 2 samples: no covariates; 1 gene: constant"
    for part in ("Dropped tissue C: 3 samples", "share 11 genes: 4 targets", "Estimated time", "GB"):
        assert part in text
    assert not Path("results").exists()


def test_without_targets_check_speaks_of_the_network_alone(study):
    text = check(study.config(targets=0))
    assert "A run fits nothing" in text and "The network tests 66 pairs" in text
    assert "models" not in text and "predictors" not in text


def test_grave_warnings_come_first_and_a_repeated_one_comes_once(study):
    first = study.expression["A"]
    for name in "CDE":
        values = np.random.default_rng(ord(name)).lognormal(1, 0.2, first.shape)
        study.expression[name] = pd.DataFrame(
            values, first.index, first.columns.str.replace("-A-", f"-{name}-")
        )
    study.expression["E"].iloc[:, 5] = study.expression["E"].iloc[:, 4]
    study.covariates["age"] = ["NA", *range(19)]
    grave, missing = (line for line in check(study.config(targets=4)).splitlines() if "Warning" in line)
    assert "[E] 1 sample duplicates another" in grave
    assert "age is missing" in missing
    assert missing.endswith("Likewise in B, C, D, E.")


def test_a_code_for_missing_among_the_expression_is_named(study):
    study.expression["A"].iloc[3, 5] = -999
    assert f"the value -999 in {study.genes[3]}" in study.tissue().info.warnings[0]


@pytest.fixture
def real(shared, monkeypatch):
    monkeypatch.chdir(shared / "data")
    return lambda files, **settings: prepare_all(parse_config({"input": files} | settings))


def test_gtex_tpm_with_the_subject_table(real):
    files = {
        "expression": "gtex_v8_tpm/gene_tpm.first97.gct.gz",
        "samples": "gtex_v8_tpm/sample_tissues.tsv",
        "covariates": "formats/GTEx_Analysis_v8_Annotations_SubjectPhenotypesDS.txt",
    }
    settings = {"tissues": {"include": ["Muscle - Skeletal", "Uterus", "Bladder"]}}
    (muscle, uterus), dropped = real(files, anchors={"covariates": ["SEX", "AGE"]}, **settings)
    assert (len(muscle.samples), muscle.anchor_rank, uterus.anchor_rank) == (794, 6, 5)
    assert (list(dropped), "DVL1" in muscle.symbols) == (["Bladder"], True)
    assert "declares 56200 genes" in muscle.warnings[1]
    assert "110 of the 17382 samples" in muscle.warnings[0]
    with pytest.raises(AnchorrepError, match=r"DTHHRDY of GTEX-.*missing"):
        real(files, anchors={"missing": "refuse"}, **settings)


@pytest.mark.parametrize(
    ("covariates", "rank"),
    [("fastqtl.covariates.txt.gz", 4), ("GEUVADIS.445_samples.covariates.txt", 26), ("populations.tsv", 1)],
)
def test_geuvadis_by_population(real, covariates, rank):
    files = {
        "expression": "geuvadis/fastqtl.phenotypes.bed.gz",
        "samples": "geuvadis/populations.tsv",
        "tissue_column": "pop",
        "covariates": f"geuvadis/{covariates}",
    }
    infos, _ = real(files)
    assert [info.name for info in infos] == ["CEU", "FIN", "GBR", "TSI"]
    assert (len(infos[2].genes), infos[2].anchor_rank) == (364, rank)


def test_the_real_gtf_without_types(real):
    files = {
        "expression": "gtex_brain/counts.tsv.gz",
        "samples": "gtex_brain/samples.tsv",
        "annotation": "formats/gencode.v26.annotation.chr21.gtf.gz",
    }
    with pytest.raises(AnchorrepError, match="has no gene types"):
        real(files, genes={"types": ["protein_coding"]})
