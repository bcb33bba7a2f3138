import numpy as np
import pandas as pd
import pytest

from anchorrep.join.load import load_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.read.config_file import load_config


@pytest.mark.parametrize(
    ("gaps", "dropped", "genes"),
    [
        ({5: range(80)}, [5], 100),
        ({5: range(30), 6: range(30, 55), 7: [99]}, [5, 6], 99),
        ({5: range(10)}, [], 90),
        (dict.fromkeys(range(20), range(50)) | {3: range(90)}, [3], 50),
        ({i: range(3 * i, 3 * i + 3) for i in range(20)}, [], 40),
    ],
)
def test_a_few_samples_do_not_cost_most_genes(study, gaps, dropped, genes):
    names = list(study.expression["A"])
    values = np.random.default_rng(0).normal(size=(100, 20))
    for sample, rows in gaps.items():
        values[list(rows), sample] = np.nan
    study.expression["A"] = pd.DataFrame(values, [f"ENSG{i:011}" for i in range(100)], names)
    info = study.tissue().info
    assert (sorted(set(names) - set(info.samples)), len(info.genes)) == ([names[i] for i in dropped], genes)
    assert all(names[i] in info.warnings[0] for i in dropped)


@pytest.mark.parametrize(
    ("form", "name", "odd"),
    [("TCGA-GU-A{:03}", "TCGA-GU-AATO", False), ("A{:03}", "AATO", False), ("S{:03}", "score", True)],
)
def test_only_a_name_unlike_the_rest_is_doubted_as_a_sample(study, form, name, odd):
    study.expression["A"].columns = [*map(form.format, range(19)), name]
    warnings = study.tissue(input={"covariates": None}).info.warnings
    assert any("named unlike the rest" in text for text in warnings) == odd


# For each case: whether it has the numbers of the clean one, and what its warnings must say.
CASES = {
    "cbioportal-clinical": (True, "the column SAMPLE_ID"),
    "covariate-all-na-in-one-tissue": (False, "pmi is missing for every sample"),
    "covariate-na": (False, "rin is missing for 2 of 40"),
    "featurecounts-bam-names": (False, "aligned/S100.sorted.bam is S100"),
    "geo-key-value-covariates": (False, ""),
    "leading-zeros-lost": (True, "leading zeros"),
    "missing-code-999": (False, "age is -999"),
    "one-sample-mostly-na": (False, "48 genes: S205."),
    "repeated-identical-row": (True, "read once"),
    "sample-id-second-column": (True, "the column SAMPLE_ID"),
    "sex-spellings": (True, "F, M, female, male"),
    "shared-donors-in-column": (False, ""),
    "tcga-patient-sample-table": (True, "TCGA-Z1-A000-01A is TCGA-Z1-A000"),
}


def test_the_shared_cases(shared, monkeypatch):
    def prepared(case):
        monkeypatch.chdir(shared / "cases" / case)
        config = load_config("config.yaml")
        return [prepare_tissue(config, raw) for raw in load_tissues(config, pytest.fail)]

    clean, found = prepared("clean"), {case: prepared(case) for case in CASES}
    for case, (same, said) in CASES.items():
        assert said in " ".join(text for tissue in found[case] for text in tissue.info.warnings), case
        for tissue, expected in zip(found[case], clean, strict=True):
            assert tissue.expression.shape == (40 - bool(tissue.info.dropped_samples), 60), case
            assert not tissue.info.dropped_samples or case == "one-sample-mostly-na"
            if same:
                np.testing.assert_array_equal(tissue.expression, expected.expression, case)
                np.testing.assert_array_equal(tissue.anchors, expected.anchors, case)
    np.testing.assert_array_equal(found["geo-key-value-covariates"][0].anchors, clean[0].anchors[:, [0, 2]])
    assert len({donor for tissue in found["shared-donors-in-column"] for donor in tissue.info.donors}) == 40
