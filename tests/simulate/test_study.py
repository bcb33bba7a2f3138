import gzip
import hashlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from anchorrep.cli import main
from anchorrep.config import parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.config_file import load_config
from anchorrep.simulate import Design, simulate_demo, simulate_study, simulate_tissues

SMALL = {"tissues": 3, "samples": 25, "genes": 40, "anchors": 12}


def snapshot(folder):
    return {
        path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()
    }


def test_the_files_hold_the_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = load_config(simulate_study("a study: #1", **SMALL))
    monkeypatch.chdir(tmp_path.parent)
    truth = pd.read_csv(config.input.truth, sep="\t")
    assert list(truth) == ["tissue", "regulator", "target", "weight", "shared"]
    assert (config.targets, config.tissues.min_samples) == (40, 25)
    for tissue in simulate_tissues(Design(**SMALL)):
        bed = pd.read_csv(config.input.expression.format(tissue=tissue.name), sep="\t")
        assert list(bed) == ["#chr", "start", "end", "gene_id", *tissue.donors]
        assert list(bed.gene_id) == tissue.genes
        np.testing.assert_allclose(bed[tissue.donors].T, tissue.expression, atol=5e-5)
        covariates = pd.read_csv(config.input.covariates.format(tissue=tissue.name), sep="\t", index_col="ID")
        assert list(covariates.index[[0, 3, -2, -1]]) == ["C1", "InferredCov1", "sex", "platform"]
        np.testing.assert_allclose(covariates[tissue.donors].T, tissue.covariates, rtol=1e-5)
        rows = truth[truth.tissue == tissue.name]
        assert list(rows.regulator) == [tissue.genes[column] for column in tissue.edges.regulator]
        assert list(rows.target) == [tissue.genes[column] for column in tissue.edges.target]
        np.testing.assert_allclose(rows.weight, tissue.edges.weight, rtol=1e-5)
    assert Path(config.input.annotation).read_text().count("gene_name") == 40


def test_the_sparse_study_has_the_bytes_of_the_first_release(tmp_path):
    simulate_study(tmp_path, **SMALL)
    checksum = hashlib.sha256()
    for path in sorted([*tmp_path.glob("data/*"), tmp_path / "truth.tsv"]):
        # Unpacked, since builds of zlib differ.
        checksum.update(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
    assert checksum.hexdigest() == "16987529effad9a5e073182b47793dcf3a89b5ad66b76bfe824addfced89dd95"


def test_the_flag_writes_the_realistic_study_with_its_modules(tmp_path):
    assert main(["simulate", str(tmp_path), "--realistic", *(f"--{k}={v}" for k, v in SMALL.items())]) == 0
    tissue = next(simulate_tissues(Design(**SMALL, realistic=True)))
    bed = pd.read_csv(tmp_path / f"data/{tissue.name}.normalized_expression.bed.gz", sep="\t")
    np.testing.assert_allclose(bed[tissue.donors].T, tissue.expression, atol=5e-5)
    written = [line.split("\t")[2:] for line in (tmp_path / "modules.gmt").read_text().splitlines()]
    assert written == [[tissue.genes[gene] for gene in members] for members in tissue.modules]
    assert load_config(tmp_path / "config.yaml").input.known == {"modules": str(tmp_path / "modules.gmt")}
    assert not load_config(simulate_study(tmp_path, **SMALL)).input.known
    assert not (tmp_path / "modules.gmt").exists()


def test_the_same_study_again_touches_nothing(tmp_path):
    simulate_study(tmp_path, **SMALL)
    before = snapshot(tmp_path)
    simulate_study(tmp_path, **SMALL)
    assert snapshot(tmp_path) == before


def test_another_study_replaces_only_the_simulators_files(tmp_path):
    simulate_study(tmp_path, **SMALL)
    (tmp_path / "data/notes.txt").write_text("mine")
    truth = (tmp_path / "truth.tsv").read_text()
    simulate_study(tmp_path, **SMALL | {"tissues": 2, "seed": 2})
    assert len(list(tmp_path.glob("data/*.bed.gz"))) == 2
    assert (tmp_path / "truth.tsv").read_text()[:500] != truth[:500]
    assert (tmp_path / "data/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["config.yaml", "truth.tsv", "data/Lung.covariates.txt"])
@pytest.mark.parametrize("simulated_before", [False, True])
def test_a_users_file_stops_it_and_nothing_changes(tmp_path, name, simulated_before):
    if simulated_before:
        simulate_study(tmp_path, **SMALL, seed=2)
    (tmp_path / "data").mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = snapshot(tmp_path)
    with pytest.raises(AnchorrepError, match=f"{name} is in the way"):
        simulate_study(tmp_path, **SMALL)
    assert snapshot(tmp_path) == before


def test_an_edited_config_survives_the_same_study(tmp_path, capsys):
    config = simulate_study(tmp_path, **SMALL)
    config.write_text(config.read_text() + "top_k: 5\n")
    (tmp_path / "truth.tsv").unlink()
    assert load_config(simulate_study(tmp_path, **SMALL)).top_k == 5
    assert (tmp_path / "truth.tsv").exists()
    assert "has your edits" in capsys.readouterr().err


def test_only_the_demo_adds_rankings(tmp_path):
    assert load_config(simulate_study(tmp_path, **SMALL)).active_rankings == parse_config({}).active_rankings
    assert {"lasso", "anchor", "correlation"} < set(load_config(simulate_demo(tmp_path)).active_rankings)


def test_a_file_is_not_a_directory(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(AnchorrepError, match="it is a file"):
        simulate_study(tmp_path / "file")


def test_a_study_too_big_for_memory_is_refused(tmp_path):
    with pytest.raises(AnchorrepError, match="GB of memory"):
        simulate_study(tmp_path, samples=10**6, genes=10**7)
