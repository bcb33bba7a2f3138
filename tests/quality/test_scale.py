"""Scale, depth, and what the anchors explain."""

import numpy as np
import pandas as pd
import pytest

from anchorrep.projection import anchor_basis
from anchorrep.quality.scale import are_counts, check_counts


@pytest.fixture
def counts(noise, rng):
    return rng.poisson(2 ** noise() * rng.lognormal(sigma=0.7, size=(40, 1))).astype(float)


@pytest.mark.parametrize("normalize", ["none", "inverse_normal"])
def test_raw_counts_need_tmm(assessed, counts, normalize):
    (warning,) = assessed(counts, normalize=normalize).warnings
    assert f"raw counts, but normalize is {normalize}" in warning
    assert "Set normalize: auto" in warning


@pytest.mark.parametrize("form", [lambda x: x, lambda x: x / 1e6, lambda x: (x - x.mean(0)) / x.std(0)])
def test_unlogged_values_need_normalising(assessed, noise, form):
    values = form(np.exp(noise(100)))
    assert "Set normalize: inverse_normal" in assessed(values).warnings[0]
    assert assessed(values, normalize="inverse_normal").warnings == []


def test_high_or_floored_values_are_not_unlogged(assessed, noise):
    assert assessed(100 + 10 * noise()).warnings == []
    assert assessed(np.log2(1 + 2 ** (noise(100, 200) - 7))).warnings == []


@pytest.mark.parametrize("form", [np.exp2, np.asarray])
def test_uneven_depth_is_reported_unless_a_covariate_has_it(assessed, noise, form):
    depth = np.linspace(-2, 2, 40)[:, None]
    values = form(noise() + depth)
    (warning,) = assessed(values, normalize="inverse_normal").warnings
    assert "uneven sequencing depth" in warning
    assert assessed(values, depth, "inverse_normal").warnings == []


def test_tmm_takes_estimated_counts_but_not_logs_or_tpm(counts, rng):
    def warnings(values):
        found = []
        check_counts(values, "A", ["G"] * 60, ["S"] * 40, "A.tsv", found.append)
        return found

    fpkm = rng.lognormal(rng.uniform(-0.5, 3, 60), 1, size=(40, 60))
    assert warnings(counts) == warnings(counts + rng.random(counts.shape)) == []
    for values in (np.log2(counts + 1), 1e6 * counts / counts.sum(axis=1, keepdims=True), fpkm):
        assert "do not look like raw counts" in warnings(values)[0]


@pytest.mark.parametrize("normalize", ["none", "inverse_normal"])
@pytest.mark.parametrize("rank", [1, 10])
def test_covariates_that_were_regressed_out(assessed, noise, rng, rank, normalize):
    values, anchors = noise(), rng.normal(size=(40, rank))
    basis = anchor_basis(anchors)
    (warning,) = assessed(values - basis @ basis.T @ values, anchors, normalize).warnings
    assert "regressed out" in warning


def test_an_anchor_may_miss_the_one_factor_by_luck(assessed, noise, rng):
    factor, anchor = np.linalg.qr(np.c_[np.ones(40), rng.normal(size=(40, 2))])[0].T[1:]
    values = noise() + 30 * np.outer(factor, rng.normal(size=60))
    info = assessed(values, anchor[:, None])
    assert info.profile.anchor_share < 0.25 / 39
    assert info.warnings == []


@pytest.mark.parametrize("n", [40, 90])
def test_the_profile_has_the_components_and_the_anchors_share(assessed, noise, rng, n):
    anchors = rng.normal(size=(n, 2))
    values = noise(n) + anchors @ rng.normal(size=(2, 60))
    profile = assessed(values, anchors).profile
    scaled = (values - values.mean(axis=0)) / values.std(axis=0)
    left, lengths, _ = np.linalg.svd(scaled, full_matrices=False)
    assert profile.component_shares == pytest.approx(lengths[:2] ** 2 / scaled.size)
    assert np.abs(profile.components) == pytest.approx(np.abs(left[:, :2] * lengths[:2]) / np.sqrt(60))
    residuals = np.linalg.lstsq(np.c_[np.ones(n), anchors], scaled)[1]
    assert profile.anchor_share == pytest.approx(1 - residuals.sum() / scaled.size)


def test_real_fpkm_are_not_counts(shared):
    path = shared / "data/gtex_fpkm/Minor_Salivary_Gland.fpkm.txt.gz"
    fpkm = pd.read_csv(path, sep="\t", index_col=[0, 1], nrows=3000).to_numpy().T
    assert not are_counts(fpkm)
    assert are_counts(fpkm * np.linspace(0.5, 2, len(fpkm))[:, None])


@pytest.mark.parametrize(("case", "expected"), [("salmon-fractional-counts", True), ("raw-tpm", False)])
def test_the_shared_cases_of_fractional_values(shared, case, expected):
    for tissue in ("Liver", "Lung", "Skin"):
        table = pd.read_csv(shared / "cases" / case / f"{tissue}.expr.tsv", sep="\t", index_col=0)
        assert are_counts(table.to_numpy().T) == expected
