"""The configs in shared/reference, judged as that folder's README says."""

import numpy as np
import pandas as pd
import pytest

from anchorrep import analyse, load_results
from anchorrep.read.config_file import read_config

FIT = ["tissue", "target"]


def expected(folder, name):
    return pd.read_csv(folder / f"{name}.tsv", sep="\t", keep_default_na=False)


@pytest.mark.parametrize("name", ["brain", "fpkm", "fpkm_published"])
def test_real_gtex_data_give_the_expected_tables(name, shared, repo, empty, tmp_path, monkeypatch):
    # The configs read ../shared, so the run needs a working directory beside it.
    (tmp_path / "shared").symlink_to(shared)
    empty.root = tmp_path / "project"
    empty.root.mkdir()
    folder = shared / "reference" / name
    if name == "brain":
        empty.snakemake("conclude", "--snakefile", repo / "Snakefile", "--configfile", folder / "config.yaml")
        results = load_results(empty.root / "results" / name)
    else:
        monkeypatch.chdir(empty.root)
        results = analyse(None, **read_config(folder / "config.yaml"), network=False)

    ours, theirs = (
        results.fits.set_index(FIT).sort_index(),
        expected(folder, "fits").set_index(FIT).sort_index(),
    )
    assert list(ours.index) == list(theirs.index)
    assert (
        ours[["n_samples", "n_genes"]].to_numpy().tolist()
        == theirs[["n_samples", "n_genes"]].to_numpy().tolist()
    )
    assert ours.kkt_violation.max() <= 1e-4

    lists = results.rankings.query("ranking != 'anchor_ridge'")  # which the reference lacks
    scores = lists.merge(expected(folder, "rankings"), on=[*FIT, "ranking", "gene"], how="outer")
    scores["gap"] = (scores.score_x.fillna(0) - scores.score_y.fillna(0)).abs()
    gap = scores.groupby(FIT).gap.max().reindex(ours.index, fill_value=0)
    agrees = (ours.lambda_index == theirs.lambda_index) & (gap <= 1e-3)
    print(f"{name}: {agrees.sum()} of {len(agrees)} fits agree, and scores differ by {gap.max():.2g} at most")
    assert agrees.mean() >= 0.98, gap[~agrees]

    curves = expected(folder, "replication").merge(
        results.replication, on=["discovery", "validation", "k"], how="left", suffixes=("", "_ours")
    )
    allowed = np.maximum(0.02 * curves.overlap, 0.03)
    assert ((curves.overlap_ours - curves.overlap).abs() <= allowed).all()
