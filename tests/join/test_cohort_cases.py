"""The studies in shared/cohort_cases that are about joining, against what each EXPECT.txt calls right."""

import runpy
from pathlib import Path

import pandas as pd
import pytest
import yaml

import anchorrep
from anchorrep.config import parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.pipeline.check import check


class Case:
    """A study with some keys added to its config. Only its network is found, which is quick."""

    def __init__(self, config="config.yaml", **changes):
        self.settings = yaml.safe_load(Path(config).read_text()) | {"targets": 0}
        self.settings["input"] |= changes.pop("input", {})
        self.settings |= changes

    def check(self):
        return check(parse_config(self.settings))

    def run(self):
        return anchorrep.analyse(None, cores=1, **self.settings)


@pytest.fixture
def enter(shared, monkeypatch):
    return lambda name: monkeypatch.chdir(shared / "cohort_cases" / name)


def pairs(table, end=""):
    return set(map(frozenset, zip(table[f"gene_a{end}"], table[f"gene_b{end}"], strict=True)))


def assert_planted(results, end=""):
    """All 12, and at a rate of 5% perhaps a stray pair or two."""
    found, planted = pairs(results.network, end), pairs(pd.read_csv("truth.tsv", sep="\t"))
    assert (len(planted), planted - found) == (12, set())
    assert len(found - planted) <= 2


def test_a_clean_study_loses_nothing(enter):
    enter("clean-cohorts")
    text = Case(normalize="auto").check()
    assert "Warning" not in text and "costs" not in text


def test_counts_and_log_cohorts(enter):
    enter("counts-and-log-cohorts")
    assert "normalize: auto" in Case().check()
    assert "normalize: auto" in Case(normalize="tmm_inverse_normal").check()
    text = Case(normalize="auto").check()
    assert "Warning" not in text
    assert "tmm_inverse_normal for West" in text
    assert_planted(Case(normalize="auto").run())


@pytest.mark.parametrize(
    ("name", "n_genes"), [("orthologue-table", 100), ("platform-table", 90), ("probes-and-rnaseq", 100)]
)
def test_cohorts_of_other_species_and_platforms(enter, name, n_genes):
    enter(name)
    assert f"share {n_genes} genes" in Case().check()
    assert_planted(Case().run())


def test_another_species_without_its_table(enter):
    enter("orthologue-table")
    with pytest.raises(AnchorrepError, match=r"no shared genes.*input\.gene_map a table of orthologues"):
        Case(input={"gene_map": None}).check()


def test_the_probes_that_are_left_out_are_counted(enter):
    enter("platform-table")
    text = Case().check()
    assert "5 rows that name several genes" in text and "5 rows that name no gene" in text
    fates = Case().run().table("gene_map").query("tissue == 'West'")["fate"].value_counts()
    assert (fates["kept"], fates["several genes"], fates["no gene"]) == (90, 5, 5)


def test_probes_same_gene_pairs(enter):
    enter("probes-same-gene-pairs")
    assert "40 genes have several rows, such as probes" in Case().check()
    assert_planted(Case().run())


def test_renamed_symbols(enter):
    enter("renamed-symbols")
    text = Case().check()
    assert "Warning: West costs the study 8 genes" in text and "AQR1" in text and "former symbols" in text
    results = Case().run()
    assert results.table("lost_genes")["cause"].tolist() == ["former symbols"] * 8
    mapped = Case(input={"gene_map": "previous_symbols.tsv"})
    assert "Warning" not in mapped.check()
    network = mapped.run().network
    enter("clean-cohorts")
    columns = ["gene_a", "gene_b", "z", "fdr"]
    pd.testing.assert_frame_equal(network[columns], Case().run().network[columns])


def test_a_gene_that_one_of_ten_lacks_is_named(enter):
    enter("gene-missing-in-one-of-ten")
    warning = next(line for line in Case().check().splitlines() if line.startswith("Warning"))
    assert "SiteJ" in warning and "AQR1" in warning and "network.min_tissues" in warning
    assert "Warning" not in Case(network={"min_tissues": 9}).check()


def test_scattered_missing(enter):
    enter("scattered-missing")
    with pytest.raises(AnchorrepError, match=r"missing values.*genes\.max_missing") as error:
        Case().check()
    assert "kind of gene ID" not in str(error.value)
    assert "Warning" not in Case(genes={"max_missing": 0.2}).check()
    assert_planted(Case(genes={"max_missing": 0.2}).run())


def test_the_lists_find_the_partners_of_genes_with_gaps(enter):
    enter("scattered-missing")
    partner_of = dict(pd.read_csv("truth.tsv", sep="\t").to_numpy()[:3])
    lists = {"targets": list(partner_of), "solver": "sklearn", "gamma": {"points": 2}, "network": False}
    rankings = Case(genes={"max_missing": 0.2}, **lists).run().rankings
    first = rankings.query("ranking == 'anchor' and rank == 1")
    assert len(first) == 9
    assert first["gene"].tolist() == first["target"].map(partner_of).tolist()


def test_zero_for_missing(enter):
    enter("zero-for-missing")
    assert "input.missing_values: [0]" in Case().check()
    mended = Case(input={"missing_values": [0]}, genes={"max_missing": 0.5})
    assert "zeros" not in mended.check()
    assert_planted(mended.run())


def test_cells_as_samples(enter):
    enter("cells-as-samples")
    assert "look like single cells" in Case().check()


@pytest.mark.parametrize("config", ["config.yaml", "config-donor-column.yaml"])
def test_pseudobulk_donor_named_sample(enter, config):
    enter("pseudobulk-donor-named-sample")
    assert "disagree" not in Case(config).check()
    assert Case(config).run().network.empty


@pytest.fixture
def run_script(enter, monkeypatch):
    """The arguments that a case's try.py gives to `analyse`."""

    def run(name):
        enter(name)
        calls = []
        with monkeypatch.context() as patch, pytest.raises(AttributeError):  # it goes on to print the results
            patch.setattr(anchorrep, "analyse", lambda *data, **settings: calls.append((data, settings)))
            runpy.run_path("try.py")
        return calls[0]

    return run


@pytest.mark.parametrize(("name", "end"), [("polars-frames", ""), ("multiindex-columns", "_symbol")])
def test_other_kinds_of_frame(run_script, name, end):
    data, settings = run_script(name)
    assert_planted(anchorrep.analyse(*data, **settings | {"targets": 0}), end)


def test_one_target_as_text(run_script):
    data, settings = run_script("one-target-as-text")
    results = anchorrep.analyse(*data, **settings, solver="sklearn", gamma={"points": 2}, network=False)
    assert results.fits["target"].tolist() == ["AQR1"] * 3
