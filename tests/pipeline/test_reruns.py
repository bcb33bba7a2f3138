"""What is fitted again after each kind of change, judged by the files that real runs wrote."""

import gzip
import json
import os
import re
import shutil
from dataclasses import asdict, replace

import pandas as pd
import pytest

from anchorrep import AnchorrepError, load_results
from anchorrep.pipeline.lock import Owner
from anchorrep.simulate import simulate_study


def edit(path, change):
    lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    path.write_bytes(gzip.compress("".join(f"{line}\n" for line in change(lines)).encode()))


def change_one_value(lines):
    return [*lines[:-1], lines[-1].rpartition("\t")[0] + "\t2.5"]


def expression(project, tissue):
    return project.root / "data" / f"{tissue}.normalized_expression.bed.gz"


def test_no_change_runs_no_job(finished):
    before = finished.files("**/*")
    assert "replication.png" in finished.run().stdout
    assert "Nothing to be done" in finished.bare().output
    assert finished.files("**/*") == before


def test_a_changed_file_refits_its_tissue_even_if_it_is_older(finished):
    path = expression(finished, "Artery_Tibial")
    edit(path, change_one_value)
    os.utime(path, (1e9, 1e9))
    before = finished.tables()
    # By the file's name, as another workflow's rule would ask for it.
    assert finished.refits(lambda: finished.bare("results/tables/fits.tsv")) == {"Artery_Tibial"}
    assert finished.tables()["fits.tsv"] != before["fits.tsv"]


def test_a_file_with_the_same_numbers_refits_nothing(finished):
    edit(expression(finished, "Artery_Tibial"), lambda lines: lines[:1] + lines[:0:-1])
    before = load_results(finished.results).provenance["inputs"]
    assert finished.refits(finished.tally) == set()
    assert load_results(finished.results).provenance["inputs"] != before


def test_an_added_tissue_is_fitted_alone_and_a_removed_one_leaves_the_tables(finished):
    before = finished.tables()
    finished.configure(tissues={})
    assert finished.refits(lambda: finished.bare("conclude")) == {"Lung"}
    assert set(load_results(finished.results).fits.tissue) == {*finished.tissues, "Lung"}
    expression(finished, "Lung").unlink()
    assert finished.refits(finished.tally) == set()
    assert finished.tables() == before


def test_rerun_refits_that_tissue(finished):
    before = finished.tables()
    assert finished.refits(lambda: finished.tally("--rerun", "Artery_Tibial")) == {"Artery_Tibial"}
    assert finished.tables() == before


def test_deleted_fits_are_made_again(finished):
    shutil.rmtree(finished.results / "fits" / "Artery_Tibial")
    assert finished.refits(lambda: finished.bare("conclude")) == {"Artery_Tibial"}


def test_other_shared_genes_refit_all_and_the_log_says_why(finished):
    edit(expression(finished, "Artery_Tibial"), lambda lines: lines[:-1])
    assert finished.refits(finished.tally) == set(finished.tissues)
    reason = "fitting all tissues again: the shared genes changed from 40 to 39 (1 lost, 0 gained)"
    assert reason in (finished.results / "logs" / "plan.log").read_text()
    assert reason in finished.last.stderr


def test_top_k_and_rankings_that_need_no_new_gamma_refit_nothing(finished):
    prepared = finished.files("tissues/*")
    finished.configure(
        top_k=3,
        rankings={"anchor": None, "anchor_ridge": None, "plain": {"gamma": 1}, "r": {"correlation": True}},
    )
    assert finished.refits(finished.tally) == set()
    assert finished.files("tissues/*") == prepared
    results = load_results(finished.results)
    assert set(results.rankings.ranking) == {"lasso", "plain", "r"}
    assert results.replication.k.max() == 3 and "decoys" not in finished.last.stderr
    assert list(results.coefficient_path(*results.fits.loc[0, ["tissue", "target"]]).index) == [0, 1]


def test_ridge_fill_known_and_excluded_pairs_refit_nothing(finished):
    before, prepared = load_results(finished.results).rankings, finished.files("tissues/*")
    target, gene = before.loc[0, ["target", "gene"]]
    (finished.root / "pairs.tsv").write_text(f"{gene}\t{target}\n")
    inputs = load_results(finished.results).provenance["config"]["input"] | {"known": {"mine": "pairs.tsv"}}
    rankings = {"wide": {"gamma": [0.3, 7], "penalty": "ridge"}, "filled": {"gamma": [0, 1], "fill": True}}
    finished.configure(input=inputs, rankings=rankings, shrinkage=2)
    assert finished.refits(finished.tally) == set()
    after = load_results(finished.results)
    papers = "ranking in ['lasso', 'anchor']"
    assert after.rankings.query(papers).values.tolist() == before.query(papers).values.tolist()
    assert after.table("known").query("ranking == 'lasso'").hits.min() > 0
    finished.configure(pairs={"exclude": "pairs.tsv"})
    assert finished.refits(finished.tally) == set() and finished.files("tissues/*") == prepared
    assert load_results(finished.results).rankings.query("target == @target and gene == @gene").empty


@pytest.mark.parametrize(
    "change",
    [{"seed": 2}, {"cv": {"folds": 4, "rule": "1se"}}, {"gamma": {"points": 3}}],
    ids=["seed", "cv", "a gamma grid within the old one"],
)
def test_fit_settings_refit_all_without_snakemakes_records(finished, change):
    shutil.rmtree(finished.root / ".snakemake")
    finished.configure(**change)
    assert finished.refits(lambda: finished.run("--", "results/tables/fits.tsv")) == set(finished.tissues)


def test_results_do_not_depend_on_chunks_and_left_over_ones_are_removed(finished):
    before = finished.tables()
    finished.configure(targets_per_job=4)
    finished.call(*finished.anchorrep, "run", "config.yaml", "--cores", "1", "--", "conclude")
    assert len(finished.files("fits/*/*")) == 4
    assert finished.tables() == before
    finished.configure(targets=4, targets_per_job=4)
    assert finished.refits(finished.tally) == set()
    assert len(finished.files("fits/*/*")) == 2
    assert len(load_results(finished.results).fits) == 8


def test_a_stale_chunk_that_appears_late_is_refused(finished):
    chunk = finished.results / "fits" / "Artery_Tibial" / "0.h5"
    shutil.copy(finished.results / "fits" / "Adipose_Subcutaneous" / "0.h5", chunk)
    assert "fits/Artery_Tibial/0.h5 belongs to another run" in finished.run(ok=False).stderr
    assert finished.writers() == {"survey", "network", "modules"} and not finished.files("report.html")


def test_a_dry_run_changes_nothing(finished):
    before = finished.files("**/*")
    finished.configure(seed=2)
    assert "plan" in finished.run("--rerun", "Artery_Tibial", "--", "--dry-run").output
    finished.run("--rerun", "Artery_Tibial", "--", "--list-rules")
    assert finished.files("**/*") == before


def test_nothing_that_lists_lints_or_draws_changes_a_file_yet_it_shows_what_is_due(finished):
    finished.bare("results/fits/Artery_Tibial.done")
    os.utime(expression(finished, "Artery_Tibial"), (1e9, 1e9))  # older, which Snakemake alone would miss
    (finished.results / ".lock").mkdir()
    dead = replace(Owner.this_process(), started=-100, workdir=str(finished.root))
    (finished.results / ".lock" / "owner").write_text(json.dumps(asdict(dead)))
    before = finished.files("**/*"), finished.files("../.snakemake/anchorrep/*")
    for listed in (finished.run("--", "--dry-run"), finished.bare("--dry-run")):
        assert re.findall(r"wildcards: tissue=(\w+)\n", listed.output) == ["Artery_Tibial"]
    for flag in ("--lint", "--dag", "--summary", "--list-rules", "--list-input-changes"):
        finished.bare(flag)
    assert (finished.files("**/*"), finished.files("../.snakemake/anchorrep/*")) == before


@pytest.mark.parametrize(
    ("settings", "harm", "start"),
    [
        ({"normalize": "inverse_normal"}, lambda path: path.write_bytes(path.read_bytes()[:999]), "run"),
        ({}, lambda path: path.write_bytes(path.read_bytes()[:999]), "bare"),
        ({"normalize": "inverse_normal"}, lambda path: path.unlink(), "run"),
        ({"normalize": "inverse_normal"}, lambda path: path.unlink(), "bare"),
        ({}, lambda path: (path.write_bytes(b"cut"), next(path.parent.glob("Adi*.txt")).unlink()), "run"),
        ({"targets": ["NOSUCH"]}, lambda path: None, "run"),
    ],
)
def test_a_failed_run_leaves_no_older_conclusions_to_pass_for_its_own(finished, settings, harm, start):
    report = (finished.results / "report.html").read_bytes()
    finished.configure(**settings)
    harm(expression(finished, "Artery_Tibial"))
    getattr(finished, start)(ok=False)
    # Other targets change nothing of the samples or of the network.
    assert finished.writers() == ({"survey", "network", "modules"} if "targets" in settings else set())
    assert not any(map(finished.files, ["plots/*", "report.html"]))
    with pytest.raises(AnchorrepError, match="holds no finished run"):
        load_results(finished.results)
    assert (finished.results / ".work/set-aside/.conclusions/report.html").read_bytes() == report


def test_results_outlive_their_inputs(finished):
    before = finished.files("**/*")
    shutil.rmtree(finished.root / "data")
    finished.configure(results=str(finished.results))
    finished.run(ok=False)
    assert finished.files("**/*") == before
    finished.configure(seed=2)
    finished.run(ok=False)
    with pytest.raises(AnchorrepError, match=r"an earlier run are in .*set-aside"):
        load_results(finished.results)
    finished.configure()
    finished.run(ok=False)
    assert finished.files("**/*") == before


def test_a_tissue_renamed_with_its_fits_is_not_fitted_again(finished):
    for path in [*finished.root.glob("data/Artery_Tibial.*"), finished.results / "fits" / "Artery_Tibial"]:
        path.rename(path.with_name(path.name.replace("Artery_Tibial", "Vessel")))
    assert finished.refits(finished.tally) == set()
    assert load_results(finished.results).tissues == ["Adipose_Subcutaneous", "Vessel"]


@pytest.mark.parametrize("release", ["format1", "release_0.2"])
def test_a_rerun_on_a_releases_results_fits_nothing_and_changes_no_number(empty, repo, release):
    frozen = repo / "tests" / "fixtures" / release
    shutil.copytree(frozen, empty.root, dirs_exist_ok=True)
    empty.run(ok=False)  # for want of its inputs, which must not cost the results
    assert len(load_results(empty.results).fits) == 6
    simulate_study(empty.root / "sim", tissues=2, samples=40, genes=20, anchors=2)
    assert empty.refits(lambda: empty.run("--", "tally")) == set()  # as the releases were asked
    old, new = load_results(frozen / "results"), load_results(empty.results)
    had_network = release == "release_0.2"
    assert empty.last.stderr.count("false discovery rate now comes from decoys") == had_network
    assert {"fdr", "fdr_bh"} <= set(new.network.columns)
    for path in frozen.glob("results/tables/*.tsv*"):
        if path.name.startswith("network"):  # which is found anew
            continue
        before, after = (results.table(path.name.partition(".")[0]) for results in (old, new))
        assert list(after.columns[: len(before.columns)]) == list(before.columns)
        for column in after.columns.intersection(["ranking", "discovery", "validation"]):
            after = after[after[column].isin(before[column])].reset_index(drop=True)
        pd.testing.assert_frame_equal(after[before.columns], before, check_exact=True, check_dtype=False)


def test_undoing_a_change_before_its_run_ends_brings_the_fits_back(finished):
    fits, tables = finished.files("fits/*/*"), finished.tables()
    finished.configure(seed=2)
    finished.run("--", "plan")
    assert not any(map(finished.files, ["fits/*/*", "plots/*", "report.html", "provenance.json"]))
    assert finished.writers() == {"survey"}
    finished.configure()
    finished.tally()
    assert (finished.files("fits/*/*"), finished.tables()) == (fits, tables)
    assert not finished.files(".work/set-aside/*/*")


def test_other_ensembl_versions_refit_only_the_tissue_that_has_them(finished):
    def renumber(lines):
        return [re.sub(r"(ENSG\d+)\.\d+", r"\1.99", line) for line in lines]

    for tissue in finished.tissues:
        edit(expression(finished, tissue), renumber)
        assert finished.refits(finished.tally) == {tissue}


def test_one_tissues_fits_alone(fresh):
    assert fresh.refits(lambda: fresh.bare("results/fits/Artery_Tibial.done")) == {"Artery_Tibial"}
    assert fresh.writers() == {"survey"}
