import re
import runpy

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from numpy.testing import assert_allclose

from anchorrep import AnchorRegression, AnchorRegressionCV


@pytest.fixture(scope="module")
def bike(repo):
    return runpy.run_path(str(repo / "examples/bike_sharing.py"))


@pytest.fixture(scope="module")
def hours(bike, shared):
    return bike["prepare"](pd.read_csv(shared / "data/bike_sharing/hour.csv"))


def test_bike_sharing_coefficients(hours):
    assert_allclose(AnchorRegression(2).fit(*hours).coef_, [1.2852, 12.7565, -8.8605, 0.1243], atol=5e-5)


@pytest.mark.parametrize(("pooled", "gamma", "gain"), [(True, 2.0, 0.019), (False, 2.7, 0.038)])
def test_bike_sharing_agrees_with_an_independent_run(hours, pooled, gamma, gain):
    # That run's grid is not known, and the minimum is flat: allow a step of ours, and the last digit.
    model = AnchorRegressionCV(quantile=0.9, pooled=pooled).fit(*hours)
    assert abs(np.log2(model.gamma_ / gamma)) <= 1 / 8
    assert 1 - model.cv_loss_.min() / model.cv_loss_[model.gammas_ == 1].item() == pytest.approx(
        gain, abs=0.0015
    )


def test_the_bike_sharing_example_prints_what_the_docs_say(bike, repo, shared, tmp_path, capsys):
    bike["main"]([str(shared / "data/bike_sharing/hour.csv"), "--output", str(tmp_path / "bike.png")])
    found = re.findall(r"lowest at γ = ([\d.]+), ([\d.]+%)", capsys.readouterr().out)
    assert len(found) == 4
    for gamma, gain in found:
        assert f"| {float(gamma)} | {gain} |" in (repo / "docs/library.md").read_text(encoding="utf-8")
    assert imread(tmp_path / "bike.png").std() > 0


def test_the_bike_sharing_example_names_a_missing_file(bike, tmp_path, capsys):
    with pytest.raises(SystemExit):
        bike["main"]([str(tmp_path / "absent.csv")])
    assert "absent.csv as hour.csv" in capsys.readouterr().err


def test_the_shift_example(repo, tmp_path, capsys):
    runpy.run_path(str(repo / "examples/shifts.py"))["main"](["--output", str(tmp_path / "shifts.png")])
    assert "γ = 0: b = 2.000, risk 6.240" in capsys.readouterr().out  # (1.8² + 1) + 1 + 1
    assert imread(tmp_path / "shifts.png").std() > 0


def test_in_the_curved_example_anchor_boosting_has_the_best_worst_case(repo, tmp_path, capsys):
    runpy.run_path(str(repo / "examples/curved_shifts.py"))["main"](
        ["--output", str(tmp_path / "curved.png")]
    )
    worst = dict(re.findall(r"(.*γ.*): error .* and ([\d.]+) at worst", capsys.readouterr().out))
    assert len(worst) == 4
    assert min(worst, key=lambda model: float(worst[model])) == "boosting, γ = 5"
    assert imread(tmp_path / "curved.png").std() > 0


def test_the_snippets_of_the_library_page_run(repo):
    snippets = re.findall(
        r"```python\n(.*?)```", (repo / "docs/library.md").read_text(encoding="utf-8"), re.S
    )
    assert len(snippets) >= 7
    exec(compile("\n".join(snippets), "docs/library.md", "exec"), {})
