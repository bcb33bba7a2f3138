import numpy as np

from anchorrep.config import parse_config
from anchorrep.fit.job import fit_tissue
from anchorrep.solver import paths
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue, TissueInfo


def lung():
    """Gene B is C plus D, with a little noise. The tissue has a gene A that is not shared."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(60, 5))
    X[:, 1] = X[:, 2] + X[:, 3] + 0.1 * X[:, 1]
    samples = [f"S{i:02}" for i in range(60)]
    return Tissue(
        TissueInfo("Lung", samples, samples, list("ABCDE"), [""] * 5, ["x"], 1), X, rng.normal(size=(60, 1))
    )


def test_genes_are_counted_in_the_shared_list_and_only_predictors_are_selected():
    fits = fit_tissue(parse_config({}), lung(), SharedGenes(list("BCDE"), [0], [0, 2]), [0])
    assert ["BCDE"[gene] for gene in fits.gene] == ["D"]


def test_a_failed_fit_is_named_in_the_log(monkeypatch, capsys):
    monkeypatch.setattr(paths, "MAX_ROUNDS", 1)
    fit_tissue(
        parse_config({"rankings": {"anchor": {"gamma": 1e4}}}),
        lung(),
        SharedGenes(list("BCDE"), [0], None),
        [0],
    )
    assert "B in Lung did not converge" in capsys.readouterr().err
