import io

import networkx
import numpy as np
import openpyxl
import pandas as pd
import planted
import pytest
from planted import GENES, MODULES, analyse, cohorts
from scipy import stats

from anchorrep import AnchorrepError

TABLES = ["modules", "module_summary", "module_enrichment", "module_scores", "module_traits"]
TRAITS = {"traits": ["age", "status", "site"]}


@pytest.fixture(scope="module")
def references(tmp_path_factory):
    return planted.write_references(tmp_path_factory.mktemp("references"))


@pytest.fixture(scope="module")
def results(references):
    return analyse(*cohorts(), input=references, modules=TRAITS)


def test_the_planted_modules_are_found(results):
    members = results.table("modules")
    assert members.groupby("module")["gene"].agg(sorted).tolist() == MODULES
    network, first = results.network, members[members["module"] == 1]
    inside = network[network["gene_a"].isin(MODULES[0]) & network["gene_b"].isin(MODULES[0])]
    partners = pd.concat([inside["gene_a"], inside["gene_b"]]).value_counts()
    assert first["degree"].tolist() == partners[first["gene"]].tolist() == sorted(partners, reverse=True)
    summary = results.table("module_summary")
    assert summary["size"].tolist() == [12, 10, 8] and summary["hubs"][0] == ", ".join(first["gene"][:5])
    assert summary.filter(like="preservation_").gt(5).to_numpy().tolist() == [[True] * 3] * 3


def test_the_order_of_the_inputs_does_not_matter(results, references):
    expression, covariates = cohorts("CBA")
    backwards = {name: frame.iloc[::-1, ::-1] for name, frame in expression.items()}
    again = analyse(backwards, covariates, input=references, modules=TRAITS)
    for name in TABLES:
        pd.testing.assert_frame_equal(again.table(name), results.table(name), check_exact=True)


def test_enrichment_is_against_the_tested_genes_and_labels_only_where_significant(results):
    best = results.table("module_enrichment").iloc[0]
    assert best[["module", "source", "set", "set_size", "overlap"]].tolist() == [1, "sets", "first", 12, 11]
    assert best["p"] == pytest.approx(stats.hypergeom.sf(10, 200, 12, 12))
    assert best["fdr"] == pytest.approx(9 * best["p"]) and best["genes"] == ", ".join(GENES[1:12])
    summary = results.table("module_summary")
    assert summary["label"][0] == "first" and summary["label_source"].tolist() == ["sets", "", ""]
    assert summary["hubs"][1].startswith(summary["label"][1])


def test_a_module_on_one_stretch_is_marked(results):
    summary = results.table("module_summary")
    assert summary["region"].tolist() == ["", "chr9:82000000-100000999", ""]
    assert summary["chromosome_share"][1] == 1


def test_a_score_is_the_eigengene_and_rises_with_the_genes(results):
    scores = results.table("module_scores").set_index(["tissue", "module", "sample"])["score"].sort_index()
    for name, frame in cohorts()[0].items():
        for number, genes in enumerate(MODULES, start=1):
            standard = stats.zscore(frame[genes].to_numpy())
            eigengene = np.linalg.svd(standard, full_matrices=False)[0][:, 0] * 79**0.5
            eigengene *= np.sign(eigengene @ standard.sum(axis=1))
            np.testing.assert_allclose(scores[name, number][frame.index], eigengene, atol=1e-4)


def test_each_trait_is_tested_in_each_tissue_and_over_all(results):
    table = results.table("module_traits")
    assert len(table) == 3 * 3 * 4 and set(table["tissue"]) == {"all", "A", "B", "C"}
    found = table[(table["fdr"] < 0.001) & (table["tissue"] == "all")]
    assert found[["module", "trait", "group"]].to_numpy().tolist() == [
        [1, "age", ""],
        [2, "status", "control"],
    ]
    assert (found["effect"] > 0.3).all()


def test_a_trait_is_not_adjusted_for_itself_or_for_the_components():
    expression, covariates = cohorts()
    for name, frame in expression.items():  # so that the first component is age
        frame += 0.15 * covariates[name][["age"]].to_numpy()
    covariates["A"].loc["A000":"A009", "age"] = np.nan
    del covariates["C"]["age"]
    covariates["B"] = covariates["B"].rename(columns={"age": "Age"})
    results = analyse(
        expression, covariates, anchors={"expression_pcs": 1}, modules={"traits": ["age", "status"]}
    )
    table = results.table("module_traits").set_index(["module", "trait", "tissue"]).sort_index()
    module = results.table("modules").set_index("gene")["module"]
    ageing, ill = module[module.index.isin(MODULES[0])].iloc[0], module[module.index.isin(MODULES[1])].iloc[0]
    assert table.loc[ageing, "age"]["samples"].to_dict() == {"A": 70, "B": 80, "all": 150}
    assert table.loc[(ageing, "age", "all"), "p"] < 1e-6 and table.loc[(ill, "status", "all"), "p"] < 1e-6
    assert any("no column in C (age)" in text for text in results.provenance["warnings"])


def test_of_several_groups_the_highest_is_named():
    expression, covariates = cohorts("AB")
    for name, frame in expression.items():
        frame.loc[covariates[name]["site"] == "south", MODULES[2]] += 2
        covariates[name]["code"] = covariates[name]["site"].map({"north": 1, "south": 2, "west": 3})
    anchors = {"covariates": ["batch"], "categorical": ["code"]}
    table = analyse(expression, covariates, anchors=anchors, modules={"traits": ["site", "code"]}).table(
        "module_traits"
    )
    found = table[(table["module"] == 3) & (table["tissue"] == "all")]
    assert found["group"].tolist() == ["south", "2"] and (found["p"] < 1e-8).all()


@pytest.mark.parametrize(
    "trait, message",
    [
        ("barcode_text", "has 160 groups"),
        ("dose", "dose of A:A003: 'high' is not a number"),
    ],
)
def test_a_trait_that_cannot_be_tested_is_refused_before_the_network(trait, message, monkeypatch):
    monkeypatch.setattr("anchorrep.analysis.network_of", lambda *_: pytest.fail("the network was sought"))
    expression, covariates = cohorts("AB")
    for frame in covariates.values():
        frame["barcode_text"] = "tube " + frame.index
        frame["dose"] = frame["age"].astype(str)
    covariates["A"].loc["A003", "dose"] = "high"
    with pytest.raises(AnchorrepError, match=message):
        analyse(expression, covariates, modules={"traits": [trait]})


@pytest.mark.parametrize("form", ["mapping", "one frame", "AnnData"])
def test_an_unknown_trait_is_refused_before_any_work(form, monkeypatch):
    def stop(*_):
        raise AnchorrepError("a tissue was prepared")

    monkeypatch.setattr("anchorrep.analysis.prepare_tissue", stop)
    expression, covariates = cohorts("AB")
    covariates["B"]["stage"] = 1.0  # which the first table lacks
    by = None
    if form == "one frame":
        by = ["A"] * len(expression["A"]) + ["B"] * len(expression["B"])
        expression, covariates = pd.concat(expression.values()), pd.concat(covariates.values())
    elif form == "AnnData":
        anndata = pytest.importorskip("anndata")
        expression = {name: anndata.AnnData(expression[name], covariates[name]) for name in "AB"}
        covariates = None
    with pytest.raises(AnchorrepError, match=r"no tissue has a covariate stgae\. The nearest are stage"):
        analyse(expression, covariates, by=by, modules={"traits": ["age", "stgae"]})
    with pytest.raises(AnchorrepError, match="a tissue was prepared"):
        analyse(expression, covariates, by=by, modules={"traits": ["age", "Sta*"]})


def test_an_empty_network_gives_empty_tables(results, references):
    expression, covariates = cohorts("AB")
    expression["B"] = pd.DataFrame(
        np.random.default_rng(0).normal(size=(80, 200)), expression["B"].index, GENES
    )
    empty = analyse(expression, covariates, input=references, modules=TRAITS, network={"fdr": 0.0001})
    for name in TABLES:
        assert empty.table(name).empty
        assert list(empty.table(name)) == [each for each in results.table(name) if each != "preservation_C"]
    assert "With no pairs, there are no modules." in empty.summary()


def test_false_skips_the_modules():
    with pytest.raises(AnchorrepError, match="Remove modules: false"):
        analyse(*cohorts("AB"), modules=False).table("modules")


def test_the_exports_have_the_modules_and_keep_names_as_text(tmp_path, monkeypatch):
    conclusions = []
    monkeypatch.setattr(
        "anchorrep.analysis.as_results", lambda conclusion, *_: conclusions.append(conclusion)
    )
    expression, covariates = cohorts("AB")
    covariates = {name: frame.rename(columns={"age": "=1+1"}) for name, frame in covariates.items()}
    references = planted.write_references(tmp_path, first_set="=SUM(A1)")
    analyse(expression, covariates, input=references, modules={"traits": ["=1+1"]})
    exports = conclusions[0].exports()
    graph = networkx.read_graphml(io.BytesIO(exports["network.graphml"]))
    assert {graph.nodes[gene]["module"] for gene in MODULES[1]} == {2}
    book = openpyxl.load_workbook(io.BytesIO(exports["network.xlsx"]))
    assert set(TABLES) < set(book.sheetnames)
    for cell, text in [(book["module_summary"]["D2"], "=SUM(A1)"), (book["module_traits"]["B2"], "=1+1")]:
        assert (cell.value, cell.data_type) == (text, "s")
