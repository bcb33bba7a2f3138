"""The studies in shared/cohort_cases that are about files, against what each EXPECT.txt calls right."""

import shutil
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest

from anchorrep import analyse
from anchorrep.config import parse_config
from anchorrep.fetch.download import fetch_downloads
from anchorrep.join.load import load_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.read.config_file import read_config


def find_network(raw):
    return analyse(None, **(raw | {"targets": 0})).network


def prepare(raw):
    config = parse_config(raw)
    return [prepare_tissue(config, tissue).info for tissue in load_tissues(config, pytest.fail)]


def assert_planted_pairs(network):
    found = set(map(frozenset, network[["gene_a", "gene_b"]].to_numpy()))
    planted = set(map(frozenset, pd.read_csv("truth.tsv", sep="\t").to_numpy()))
    assert len(planted) == 12 and planted <= found
    assert len(found - planted) <= 2  # strays, at a rate of 5%


@pytest.fixture
def enter(shared, tmp_path, monkeypatch):
    def enter(case, config="config.yaml"):
        for path in (shared / "cohort_cases" / case).iterdir():
            shutil.copyfile(path, tmp_path / path.name)
        monkeypatch.chdir(tmp_path)
        return read_config(config)

    return enter


@pytest.fixture(scope="module")
def clean_network(shared):
    with chdir(shared / "cohort_cases/clean-cohorts"):
        return find_network(read_config("config.yaml"))


@pytest.mark.parametrize("config", ["config.yaml", "config-rds.yaml"])
def test_rdata_file(enter, clean_network, config):
    pd.testing.assert_frame_equal(find_network(enter("rdata-file", config)), clean_network)


def test_tar_zst_archive(enter, clean_network, monkeypatch):
    monkeypatch.setattr(
        "anchorrep.fetch.download.transfer", lambda *_: pytest.fail("nothing is to be fetched")
    )
    raw = enter("tar-zst-archive")
    fetch_downloads(parse_config(raw))
    assert Path("data/North.expr.tsv").is_file()
    pd.testing.assert_frame_equal(find_network(raw), clean_network)


@pytest.mark.parametrize("config", ["config.yaml", "config-without-mt.yaml"])
def test_refseq_gff3_locus_tag(enter, config):
    raw = enter("refseq-gff3-locus-tag", config)
    assert [len(info.genes) for info in prepare(raw)] == [100] * 3
    assert_planted_pairs(find_network(raw))


@pytest.mark.parametrize("genes_in", ["rows", "auto"])
def test_tmt_summary_columns(enter, genes_in, capsys):
    raw = enter("tmt-summary-columns")
    raw["input"]["genes_in"] = genes_in
    assert [len(info.samples) for info in prepare(raw)] == [60] * 3
    assert_planted_pairs(find_network(raw))
    warnings = [line for line in capsys.readouterr().err.splitlines() if line.startswith("warning")]
    assert all("no anchors" in line for line in warnings)  # the study has no covariates


def test_a_decoy_is_counted_and_never_takes_the_place_of_its_gene(enter):
    raw = enter("tmt-summary-columns")
    table = pd.read_csv("North.expr.tsv", sep="\t")
    table.loc[1, ["Index", "ProteinID"]] = table.loc[0, "Index"], "rev_sp|P1"
    table.to_csv("North.expr.tsv", sep="\t", index=False)
    north = prepare(raw)[0]
    assert (north.dropped_genes, len(north.genes)) == ({"decoy": 1}, len(table) - 1)
