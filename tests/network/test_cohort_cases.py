"""The studies in shared/cohort_cases that are about the network, against what each EXPECT.txt calls right."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

from anchorrep import analyse


@pytest.fixture
def run(shared, monkeypatch):
    def run(name, **changes):
        monkeypatch.chdir(shared / "cohort_cases" / name)
        settings = yaml.safe_load(Path("config.yaml").read_text()) | {"targets": 0} | changes
        return analyse(None, cores=1, **settings)

    return run


def pairs(table):
    return set(map(frozenset, zip(table.gene_a, table.gene_b, strict=True)))


def planted():
    return pairs(pd.read_csv("truth.tsv", sep="\t"))


def words(results):
    return " ".join(results.summary().split())


def test_clean_cohorts(run):
    results = run("clean-cohorts")
    assert pairs(results.network) == planted()
    assert "Warning" not in words(results)


def test_timepoints_with_suffixed_ids(run):
    results = run("timepoints-suffixed-ids")
    assert results.network.empty
    assert set(results.table("donors").groupby(["tissue", "other_tissue"]).size()) == {50}
    assert "the same donors under other IDs" in words(results)


def test_a_gene_that_one_of_ten_cohorts_lacks(run):
    assert pairs(run("gene-missing-in-one-of-ten", network={"min_tissues": 9}).network) >= planted()
    results = run("gene-missing-in-one-of-ten")
    assert len(pairs(results.network) & planted()) == 11
    assert all(word in words(results) for word in ("AQR1", "SiteJ", "network.min_tissues"))


def test_rho_counts_the_tissues_that_tested_the_pair(run):
    pair = run("rho-untested-tissues").network.set_index(["gene_a", "gene_b"]).loc["AQR1", "BQR2"]
    by_tissue = pair.filter(like="rho_").dropna()
    assert len(by_tissue) == 2
    assert by_tissue.min() <= pair.rho <= by_tissue.max()
    assert pair.rho == pytest.approx(0.92, abs=0.01)
