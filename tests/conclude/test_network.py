import networkx
import numpy as np
import openpyxl
import pytest

from anchorrep import AnchorrepError
from anchorrep.tables import export

SYMBOLS = ["=1+1", "SEPT2", "TWIN", "TWIN", *(f"S{i}" for i in range(4, 40))]


@pytest.fixture(scope="module")
def run(make_run):
    """In every tissue gene 1 follows gene 0, and gene 4 opposes it."""
    run = make_run(symbols=SYMBOLS, network={"fdr": 1})
    for tissue in run.tissues.values():
        tissue.expression[:, 1] += 4 * tissue.expression[:, 0]
        tissue.expression[:, 4] -= 4 * tissue.expression[:, 0]
    return run


def test_the_table_has_each_pair_once_with_its_effects(run):
    network = run.results.network
    assert " ".join(network.columns[:6]) == "gene_a gene_b z p fdr distance"
    assert len(network) == len(network.drop_duplicates(["gene_a", "gene_b"])) == 40 * 39 // 2
    assert run.table("network_counts").loc[0, ["n_tests", "n_pairs", "n_decoys"]].tolist() == [780, 780, 0]
    assert run.table("network_counts").note[0].startswith("There are too few genes for decoys")
    assert network.fdr.equals(network.fdr_bh)
    top = network.head(3).set_index(["gene_a_symbol", "gene_b_symbol"])
    effects = ["z", "rho", "rho_Liver", "rho_Lung", "rho_Skin"]
    assert (top.loc[("=1+1", "SEPT2"), effects] > 0.4).all()
    assert (top.loc[("=1+1", "S4"), effects] < -0.4).all()


def test_anchor_tissues_counts_either_direction_and_is_empty_without_a_target(run):
    listed = run.table("rankings").query("ranking == 'anchor'")
    tissues = {}
    for row in listed.itertuples():
        tissues.setdefault(frozenset([row.target, row.gene]), set()).add(row.tissue)
    targets = set(run.table("fits").target)
    network = run.results.network
    expected = [
        len(tissues.get(frozenset(pair), ())) if targets & set(pair) else np.nan
        for pair in zip(network.gene_a, network.gene_b, strict=True)
    ]
    assert np.nanmax(expected) == 3
    np.testing.assert_array_equal(network.anchor_tissues, expected)


def test_partners_by_id_or_symbol(run):
    partners = run.results.partners("sept2")
    assert partners.equals(run.results.partners("G001"))
    assert partners.iloc[0][["partner", "partner_symbol"]].tolist() == ["G000", "=1+1"]
    assert sorted(partners.partner) == [gene for gene in run.shared.genes if gene != "G001"]
    for name, message in [
        ("TWIN", "symbol of G002 and G003"),
        ("twin", "G002"),
        ("", "not among the 40 genes"),
    ]:
        with pytest.raises(AnchorrepError, match=message):
            run.results.partners(name)


def test_exports(run, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "EXPORTED_PAIRS", 50)
    run.write_tables(tmp_path)
    best = run.results.network.head(50)
    graph = networkx.read_graphml(tmp_path / "network.graphml")
    assert not graph.is_directed()
    assert graph.graph["note"].startswith("50 of the 780 rows")
    assert graph.nodes["G001"]["name"] == "SEPT2"
    assert [
        graph.edges[row.gene_a, row.gene_b]["rho_Lung"] for row in best.itertuples()
    ] == best.rho_Lung.tolist()
    header, *rows = openpyxl.load_workbook(tmp_path / "network.xlsx")["network"].rows
    assert [cell.value for cell in header] == list(best.columns)
    assert [row[6].value for row in rows] == best.gene_a_symbol.tolist()
    assert {row[6].data_type for row in rows} == {"s"}


@pytest.mark.parametrize(("genes", "note"), [(20, False), (12, True)])
def test_no_pair_is_a_result_and_no_test_is_said(make_run, tmp_path, genes, note):
    run = make_run(genes=genes, rankings={"anchor": None})
    assert run.results.network.empty
    assert run.results.partners("G001").empty
    assert ("too few genes for the null" in " ".join(run.results.summary().split())) == note
    run.write_tables(tmp_path)
    assert networkx.read_graphml(tmp_path / "network.graphml").number_of_edges() == 0
