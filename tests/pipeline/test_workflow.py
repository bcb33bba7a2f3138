"""The ways into the workflow, and what a run leaves behind."""

import hashlib
import json
import shutil
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pandas as pd
import yaml

from anchorrep import __version__, analyse, load_results
from anchorrep.config import parse_config
from anchorrep.pipeline.run import Run
from anchorrep.read.config_file import load_config


def test_the_example_config_runs_as_it_stands(empty, repo):
    for name in ("Snakefile", "workflow", "config", "envs"):
        (empty.root / name).symlink_to(repo / name)
    empty.snakemake("--config", "targets=4")
    results = load_results(empty.results)
    assert len(results.fits) == 4 * len(results.tissues)
    run = Run(parse_config(results.provenance["config"]))
    assert {*empty.results.glob("tables/*"), *empty.results.glob("plots/*")} == {
        empty.root / path for path in run.table_files() + run.plot_files()
    }
    assert "Nothing to be done" in empty.snakemake("--config", "targets=4").output


def test_the_example_does_not_replace_a_users_results(finished, repo):
    for name in ("Snakefile", "workflow", "config", "envs"):
        (finished.root / name).symlink_to(repo / name)
    tables, fits = finished.tables(), finished.files("fits/*/*.h5")
    assert "holds the results of another study" in finished.snakemake(ok=False).output
    assert (finished.tables(), finished.files("fits/*/*.h5")) == (tables, fits)


def test_analyse_gives_the_tables_and_the_figure_of_the_workflow(finished, analysed, monkeypatch):
    monkeypatch.chdir(finished.root)
    settings = yaml.safe_load((finished.root / "config.yaml").read_text())
    files = settings.pop("input")

    def frames(role, **options):
        paths = {tissue: files[role].format(tissue=tissue) for tissue in (*finished.tissues, "Lung")}
        return {t: pd.read_csv(path, sep="\t", **options).T for t, path in paths.items()}

    beds = frames("expression", index_col=3)
    expression = {t: frame[3:].astype(float) for t, frame in beds.items()}
    # DataFrames do not say where their genes lie.
    places = beds["Lung"].T.iloc[:, :3].itertuples()
    lines = [
        f'{chrom}\tx\tgene\t{start + 1}\t{end}\t.\t+\t.\tgene_id "{gene}";\n'
        for gene, chrom, start, end in places
    ]
    (finished.root / "genes.gtf").write_text("".join(lines))
    settings["input"] = {"annotation": "genes.gtf"}
    ours, theirs = analyse(expression, frames("covariates", index_col=0), **settings), load_results("results")
    for name in finished.tables():
        name = name.partition(".")[0]
        pd.testing.assert_frame_equal(ours.table(name), theirs.table(name), check_exact=True)
    fit = theirs.fits.loc[7, ["tissue", "target"]]
    assert ours.coefficient_path(*fit).equals(theirs.coefficient_path(*fit))
    assert ours.summary() == theirs.summary() and theirs.summary() in analysed.first.stdout
    assert ours.figure().encode("png") == (finished.results / "plots" / "replication.png").read_bytes()


def test_a_run_reports_progress_and_where_the_plot_is(analysed):
    assert "fitting: 12/12 targets" in analysed.first.stderr
    assert "results/plots/replication.png" in analysed.first.stdout
    assert "6/6 targets" in (analysed.results / "logs" / "fit" / "Artery_Tibial" / "0.log").read_text()


def test_provenance_has_the_config_the_checksums_and_the_versions(analysed):
    provenance = json.loads((analysed.results / "provenance.json").read_text())
    assert parse_config(provenance["config"]) == load_config(analysed.root / "config.yaml")
    assert provenance["config"]["cv"]["anchors"] == "per_fold"
    assert provenance["versions"]["anchorrep"] == __version__ and "numpy" in provenance["versions"]
    read = sorted(path for tissue in analysed.tissues for path in analysed.root.glob(f"data/{tissue}.*"))
    assert provenance["inputs"] == [
        {
            "path": f"data/{path.name}",
            "bytes": path.stat().st_size,
            "sha256": hashlib.sha256(path.read_bytes()).hexdigest(),
        }
        for path in read
    ]


def test_snakemakes_report_holds_the_plot(finished):
    finished.bare("--report", "report.zip")
    assert any(
        name.endswith("replication.png") for name in zipfile.ZipFile(finished.root / "report.zip").namelist()
    )


def test_as_a_module_whose_inputs_another_rule_makes(fresh, analysed, repo):
    (fresh.root / "data").rename(fresh.root / "raw")
    settings = yaml.safe_load((fresh.root / "config.yaml").read_text())
    (fresh.root / "Snakefile").write_text(f"""
module anchorrep:
    snakefile: {str(repo / "workflow" / "Snakefile")!r}
    config: {settings!r}

use rule * from anchorrep as anchorrep_*

rule my_data:
    output: directory("data")
    shell: "cp -r raw data"

use rule fetch from anchorrep as anchorrep_fetch with:
    input: rules.my_data.output

rule mine:
    input: "results/tables/replication.tsv"
    output: "mine.tsv"
    shell: "cp {{input}} {{output}}"
""")
    fresh.snakemake("mine")
    assert (fresh.root / "mine.tsv").read_bytes() == analysed.tables()["replication.tsv"]
    assert "Nothing to be done" in fresh.snakemake("mine").output


def test_a_tissue_with_too_few_samples_is_left_out_and_recorded(finished):
    covariates = finished.root / "data" / "Lung.covariates.txt"
    covariates.write_text(
        "".join("\t".join(line.split("\t")[:21]) + "\n" for line in covariates.read_text().splitlines())
    )
    finished.configure(tissues={})
    assert finished.refits(finished.tally) == set()
    assert "warning: Lung is left out" in finished.last.stderr
    assert list(load_results(finished.results).provenance["dropped_tissues"]) == ["Lung"]
    assert set(finished.files("tissues/*")) == {f"tissues/{tissue}.h5" for tissue in finished.tissues}


def test_in_one_matrix_only_the_tissue_that_changed_is_refitted(fresh):
    parts = {
        tissue: pd.read_csv(
            fresh.root / "data" / f"{tissue}.normalized_expression.bed.gz", sep="\t", index_col=3
        )
        .iloc[:, 3:]
        .add_suffix(f"-{i}")
        for i, tissue in enumerate(fresh.tissues)
    }
    samples = [f"{sample}\t{tissue}\n" for tissue, part in parts.items() for sample in part]
    (fresh.root / "samples.tsv").write_text("SAMPID\tSMTSD\n" + "".join(samples))
    matrix = pd.concat(parts.values(), axis=1)
    matrix.to_csv(fresh.root / "matrix.tsv", sep="\t")
    inputs = {
        "expression": "matrix.tsv",
        "samples": "samples.tsv",
        "covariates": "data/{tissue}.covariates.txt",
    }
    fresh.configure(input=inputs, tissues={})
    assert fresh.refits(fresh.tally) == set(fresh.tissues)
    shutil.rmtree(fresh.results / ".work" / "parts")
    matrix.iloc[0, -1] += 1
    matrix.to_csv(fresh.root / "matrix.tsv", sep="\t")
    assert fresh.refits(fresh.tally) == {"Artery_Tibial"}


def test_a_fit_job_and_its_snakemake_import_nothing_heavy():
    code = (
        "import sys, anchorrep.pipeline.wiring, anchorrep.pipeline.steps, anchorrep.fit.job;"
        "print(*{'pandas', 'sklearn', 'matplotlib', 'pyarrow', 'scipy.stats'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


def test_downloads_come_first_and_only_once(fresh, analysed, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    shutil.make_archive(tmp_path / "study", "gztar", fresh.root / "data")
    shutil.rmtree(fresh.root / "data")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            fresh.configure(
                downloads=[{"url": f"http://127.0.0.1:{server.server_port}/study.tar.gz", "to": "data"}]
            )
            fresh.run("--", "--dry-run")
            assert not (fresh.root / "data").exists()
            fresh.tally()
        finally:
            server.shutdown()
    assert fresh.tables() == analysed.tables()
    assert "Nothing to be done" in fresh.tally().output


def test_paths_stay_text_for_snakemake_and_the_shell(fresh, analysed):
    folder = "-d {x} <y> $(exit 1) 'é'"
    (fresh.root / "data").rename(fresh.root / folder)
    inputs = load_config(fresh.root / "config.yaml").input.model_dump(include={"expression", "covariates"})
    fresh.results = fresh.root / "-r $HOME 'q' [a]"
    fresh.configure(
        input={name: path.replace("data", folder) for name, path in inputs.items()},
        results=fresh.results.name,
    )
    fresh.tally()
    assert fresh.tables() == analysed.tables()
