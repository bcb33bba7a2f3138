"""`analyse`. tests/pipeline compares its tables with the workflow's, and tests/prepare tries its inputs."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from anchorrep import AnchorrepError, Results, analyse


@pytest.fixture
def data():
    """In each tissue G1 follows G0, and the covariate drives G2 and G3."""
    rng, expression, covariates = np.random.default_rng(0), {}, {}
    for tissue in ("Liver", "Lung", "Skin"):
        X, age = rng.normal(size=(40, 30)), rng.normal(size=40)
        X[:, 1] += 2 * X[:, 0]
        X[:, 2:4] += 3 * age[:, None]
        samples = [f"{tissue}{i}" for i in range(40)]
        expression[tissue] = pd.DataFrame(X, samples, [f"G{i}" for i in range(30)])
        covariates[tissue] = pd.DataFrame({"age": age}, samples)
    return expression, covariates


def test_it_finds_the_pair_shows_progress_and_writes_nothing(data, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    results = analyse(*data, targets=["G1", "G2"])
    assert type(results) is Results and results.tissues == ["Liver", "Lung", "Skin"]
    best = results.rankings.query("rank == 1 and ranking == 'anchor'")
    assert best.query("target == 'G1'").gene.tolist() == ["G0"] * 3
    assert results.coefficient_path("Lung", "G2")["G3"][1] > 0.5
    assert "fitting: 6/6 targets" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_cores_chunks_and_the_form_of_the_input_change_nothing(data):
    expression, covariates = data
    by = np.repeat(list(expression), 40)
    one = analyse(expression, covariates, targets=7, cores=1)
    other = analyse(
        *(pd.concat(frames.values()) for frames in data), by=by, targets=7, cores=2, targets_per_job=3
    )
    for name in one._tables.readers:
        assert one.table(name).equals(other.table(name)), name


def test_exact_scores_are_the_least_of_the_path_and_of_a_fine_grid(data):
    settings = {
        "network": False,
        "rankings": {"anchor_ridge": None, "filled": {"gamma": [0, 1], "fill": True}},
    }
    settings["cv"] = {"anchors": "global", "folds": 20}  # which selects many genes
    exact = analyse(*data, targets=4, gamma={"points": 2, "exact": True}, **settings)
    ends = analyse(*data, targets=4, gamma={"points": 2}, **settings)
    fine = analyse(*data, targets=4, gamma={"points": 1001}, **settings)

    def scores(results, ranking="anchor"):
        rows = results.rankings[results.rankings.ranking == ranking]
        return rows.set_index(["tissue", "target", "gene"]).score

    assert scores(exact).sub(scores(fine), fill_value=0).abs().max() < 1e-4
    assert scores(exact).sub(scores(ends), fill_value=0).abs().max() > 1e-3
    assert scores(exact, "filled")[scores(exact).index].equals(scores(exact))
    for (tissue, target), listed in scores(exact).groupby(["tissue", "target"]):
        path = exact.coefficient_path(tissue, target)
        assert path.index.is_monotonic_increasing
        least = path[listed.index.get_level_values("gene")].abs().min()
        np.testing.assert_allclose(least, listed.abs(), rtol=1e-5)


def test_arrays_serve_as_lists_and_results_can_be_pickled(data):
    genes = data[0]["Lung"].columns
    results = analyse(*data, targets=genes[:2], genes={"predictors": genes.to_numpy()[:9]}, top_k=np.int64(3))
    again = pickle.loads(pickle.dumps(results))
    assert set(again.rankings.target) == {"G0", "G1"} and set(again.rankings.gene) <= set(genes[:9])
    assert again.coefficient_path("Lung", "G1").equals(results.coefficient_path("Lung", "G1"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": 3}, "unknown config key target. The nearest known key is targets"),
        ({"cv": {"folds": 1}}, "cv.folds is 1"),
        ({"targets": ["NOSUCH"]}, "unknown target NOSUCH"),
        ({"tissues": {"min_samples": 99}}, "at least two tissues"),
        ({"cores": 0}, "cores is 0"),
    ],
)
def test_mistakes_get_the_workflows_messages(data, options, message):
    with pytest.raises(AnchorrepError, match=message):
        analyse(*data, **options)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"rankings": {"r": {"correlation": True, "reduce": "mean"}}}, "rankings.r: reduce has no effect"),
        ({"rankings": {"r": {"gamma": 1, "reduce": "mean"}}}, "rankings.r: reduce has no effect"),
        ({"gamma": {"exact": True}}, "gamma.exact does not cover rankings.anchor_ridge: it is for the Lasso"),
        (
            {"gamma": {"exact": True}, "rankings": {"r": {"gamma": [0, 1], "reduce": "mean"}}},
            "gamma.exact does not cover rankings.r: it finds a minimum",
        ),
        ({"gamma": {"exact": True}, "rankings": {"anchor": None}}, "gamma.exact has no effect"),
        ({"genes": {"min_fraction": 0.5}}, "genes.min_fraction has no effect"),
        ({"input": {"expression": "{tissue}.tsv"}}, "input.expression is not read"),
    ],
)
def test_a_setting_that_means_nothing_runs_with_a_warning(data, options, warning, capsys):
    assert warning in analyse(*data, targets=1, **options).summary()
    assert f"warning: {warning}" in capsys.readouterr().err


def test_it_loads_neither_snakemake_nor_the_workflows_layer():
    code = (
        "import sys, numpy, pandas, anchorrep;"
        "X = numpy.random.default_rng(0).normal(size=(2, 30, 9));"
        "anchorrep.analyse({t: pandas.DataFrame(x).add_prefix('G') for t, x in zip('AB', X)}).summary();"
        "print(*[name for name in sys.modules if name.startswith(('snakemake', 'anchorrep.pipeline'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
