import csv
from dataclasses import replace

import networkx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from anchorrep.study.fits import Status
from anchorrep.tables import export
from anchorrep.tally import prediction

ALL_KINDS = {"mean": {"gamma": [0, 1], "reduce": "mean"}, "four": {"gamma": 4}, "r": {"correlation": True}}
NAMES = ["=1+1", "+A", "-B", "@C", "'D", "NA", "007", "SEPT2", '"E" & <F>', "G\tH", "<r>&</r>", "é\x01"]


STATUS = {("Lung", 0): Status.NOT_CONVERGED, ("Lung", 1): Status.NO_VARIANCE}


@pytest.fixture(scope="module")
def run(make_run):
    return make_run(status=STATUS, rankings=ALL_KINDS, targets_per_job=5)


def test_fits_has_the_promised_columns_and_values(run):
    fits = run.table("fits")
    assert " ".join(fits.columns) == (
        "tissue target n_samples n_genes lambda lambda_index cv_error cv_r2 n_selected kkt_violation status"
    )
    target, selected = run.shared.genes[run.shared.targets[0]], np.count_nonzero(run.coef["Liver"][0, :, 0])
    assert fits.iloc[0].tolist() == ["Liver", target, 30, 40, 0.15, 25, 1.5, 0.25, selected, 1e-9, "ok"]


def test_a_failed_fit_is_neither_a_result_nor_an_empty_list(run):
    failed, flat = run.table("fits").query("tissue == 'Lung'").head(2).to_dict("records")
    assert (failed["status"], flat["status"], flat["n_selected"]) == ("not_converged", "no_variance", 0)
    assert np.isnan([failed[name] for name in ("lambda", "lambda_index", "cv_r2", "n_selected")]).all()
    lengths = run.table("list_lengths").query("tissue == 'Lung'").set_index("ranking")
    assert lengths.loc["lasso", ["n_lists", "n_empty", "n_not_converged"]].tolist() == [11, 1, 1]
    assert lengths.loc["r", ["n_lists", "n_empty", "n_not_converged"]].tolist() == [12, 0, 0]


def test_rankings_hold_the_largest_coefficients(run):
    table = run.table("rankings")
    assert (
        " ".join(table.columns)
        == "tissue target ranking rank gene score sign target_symbol gene_symbol filled"
    )
    for i, target in enumerate(run.shared.targets):
        b = run.coef["Skin"][i, :, -1]
        best = [g for g in np.argsort(-np.abs(b))[:5] if b[g]]
        rows = table.query(
            f"tissue == 'Skin' and ranking == 'four' and target == '{run.shared.genes[target]}'"
        )
        assert rows["gene"].tolist() == [run.shared.genes[g] for g in best]
        assert rows["rank"].tolist() == list(range(1, len(best) + 1))
        assert (rows["score"] * rows["sign"]).tolist() == pytest.approx(b[best])


def test_r2_is_the_same_with_the_compiled_product(run, make_run, monkeypatch):
    expected = run.table("r2")
    monkeypatch.setattr(prediction, "_WORTH_COMPILING", 0)
    monkeypatch.setattr(prediction, "operator", None)  # so that SciPy's product cannot be chosen
    found = make_run(status=STATUS, rankings=ALL_KINDS).table("r2")
    pd.testing.assert_frame_equal(found, expected, rtol=0, atol=1.5e-5)  # the table has five decimals


def test_r2_across_tissues_is_that_of_the_other_tissues_residuals(run):
    other = run.tissues["Skin"]
    design = np.column_stack([np.ones(30), other.anchors])
    Z = other.expression - design @ np.linalg.lstsq(design, other.expression)[0]
    Y = Z[:, run.shared.targets]
    r2 = (1 - ((Y - Z @ run.coef["Lung"][:, :, 0].T) ** 2).sum(axis=0) / (Y**2).sum(axis=0))[2:]
    table = run.table("r2").set_index(["tissue", "other_tissue"])
    assert table.loc["Lung", "Skin"].tolist() == pytest.approx([10, r2.mean(), np.median(r2)], abs=1e-4)
    assert table.loc["Lung", "Lung"].tolist() == [10, 0.25, 0.25]


def test_tables_depend_on_neither_chunk_size_nor_the_order_of_targets(run, make_run, tmp_path):
    files = run.write_tables(tmp_path)
    again = make_run(status=STATUS, rankings=ALL_KINDS, targets_per_job=1)
    assert len(files) >= 12 and again.write_tables(tmp_path) == files
    backwards = again.write_tables(
        tmp_path,
        shared=replace(again.shared, targets=again.shared.targets[::-1]),
        chunk=lambda name, index: again.study.chunk(name, 11 - index),
    )
    for name in ("replication.tsv", "differences.tsv", "pooled.tsv", "pairs.tsv"):
        assert backwards[name] == files[name], name


def test_chunks_may_hold_more_gammas_than_are_needed(run, tmp_path):
    fewer = {name: run.config.rankings[name] for name in ("lasso", "anchor")}
    files = run.write_tables(tmp_path, config=run.config.model_copy(update={"rankings": fewer}))
    lines = files["replication.tsv"].splitlines()
    assert len(lines) == 21
    assert set(lines) < set(run.write_tables(tmp_path)["replication.tsv"].splitlines())


def test_names_stay_text_in_every_format(make_run, tmp_path):
    run = make_run(tissues=("-1", "NA", "Côlon"), genes=NAMES, symbols=NAMES[::-1])
    run.write_tables(tmp_path)
    pairs = run.table("pairs")
    assert set(pairs["target"]) == set(run.table("rankings")["gene_symbol"]) == set(NAMES)
    for path in tmp_path.glob("*.tsv"):
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file, delimiter="\t"):
                assert not {"=1+1", "+A", "-B", "@C"} & set(row.values())
                assert not row.get("tissues", row.get("tissue", "")).startswith("-")

    sheet = openpyxl.load_workbook(tmp_path / "pairs.xlsx")["pairs"]
    assert {cell.data_type for column in "ABCDEK" for cell in sheet[column]} == {"s"}
    assert {cell.value for cell in sheet["C"]} >= set(NAMES[:-1])

    graph = networkx.read_graphml(tmp_path / "pairs.graphml")
    assert graph.is_directed()
    assert graph.nodes["'D"]["name"] == "SEPT2"
    written = pairs[["regulator", "target", "ranking", "fdr"]].replace("é\x01", "é\ufffd").values.tolist()
    assert sorted([a, b, edge["ranking"], edge["fdr"]] for a, b, edge in graph.edges(data=True)) == sorted(
        written
    )


def test_a_capped_export_says_what_it_left_out(make_run, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "EXPORTED_PAIRS", 6)
    run = make_run()
    run.write_tables(tmp_path)
    graph = networkx.read_graphml(tmp_path / "pairs.graphml")
    assert graph.number_of_edges() == 6
    assert graph.graph["note"].startswith(f"6 of the {len(run.table('pairs'))} rows")
