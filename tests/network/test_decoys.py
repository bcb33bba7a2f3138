"""The rate from decoys. benchmarks/network_calibration.py has more settings, and more studies of each."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from anchorrep import analyse
from anchorrep.network import decoys
from anchorrep.network.noise import bulk_correlations, cholesky, evening_rotation


def false_shares_and_power(studies, setting, n_studies):
    shares, n_true = [], 0
    for seed in range(n_studies):
        network = studies.network_of(setting.tissues_of(seed), setting.shared())
        is_true = setting.is_true(network.gene_a, network.gene_b)
        shares.append(np.sum(~is_true) / max(len(is_true), 1))
        n_true += is_true.sum()
    return np.array(shares), n_true / max(n_studies * setting.n_true, 1)


INDEPENDENT = {"donor_share": 0, "donors": 1000, "named": False}
SETTINGS = {
    "2 cohorts": ({"tissues": 2, **INDEPENDENT}, 0.35),
    "2 cohorts, pairs at 0.45": ({"tissues": 2, "link": 0.45, **INDEPENDENT}, 0.85),
    "3 cohorts": ({"tissues": 3, **INDEPENDENT}, 0.75),
    "3 tissues of named donors": ({"tissues": 3}, 0.45),
    "3 tissues of unnamed donors": ({"tissues": 3, "named": False}, 0.45),
    "strong pairs in one cohort": (
        {"tissues": 2, "one_tissue": 0.9, "one_tissue_genes": 80, **INDEPENDENT},
        0.35,
    ),
    "unequal cohorts": (
        {"tissues": 2, "first_samples": 250, "samples": 40, "link": 0.5, **INDEPENDENT},
        0.35,
    ),
    "siblings": ({"tissues": 3, "named": False, "kinship": 0.5, "donor_share": 0.8}, 0.45),
}


@pytest.mark.parametrize("name", SETTINGS)
def test_the_rate_holds_within_its_sampling_error_and_has_power(studies, name):
    changes, least_power = SETTINGS[name]
    n_studies = 20 if name.startswith("2 cohorts") else 6  # two cohorts' rate is the nearest to its limit
    shares, power = false_shares_and_power(studies, replace(studies.Setting(link=0.35), **changes), n_studies)
    assert shares.mean() <= 0.05 + 2 * shares.std(ddof=1) / len(shares) ** 0.5
    assert power >= least_power


def test_studies_with_no_true_pair_seldom_find_one(studies):
    shares, _ = false_shares_and_power(studies, studies.cohorts(2, samples=40, genes=80), 40)
    assert shares.sum() <= 2


def test_without_the_shared_noise_the_decoys_would_miss_most_false_pairs(studies, monkeypatch):
    setting = studies.Setting(tissues=2, named=False, donor_share=0.8, link=0.45)
    monkeypatch.setattr("anchorrep.share.donors.match._MATCH", np.inf)  # so that only the bulk shows them
    monkeypatch.setattr("anchorrep.share.donors.match._CONFIRMED", np.inf)
    with_noise, _ = false_shares_and_power(studies, setting, 2)
    monkeypatch.setattr(decoys, "bulk_correlations", lambda z: np.zeros((len(z), len(z)), np.float32))
    without_noise, _ = false_shares_and_power(studies, setting, 2)
    assert with_noise.mean() <= 0.05
    assert without_noise.mean() > 0.5


def test_genes_that_no_tissue_can_test_do_not_thin_out_the_decoys(studies):
    setting = studies.cohorts(2, genes=400, link=0.45)
    n_found = n_false = 0
    for seed in range(4):
        tissues = list(setting.tissues_of(seed))
        for tissue in tissues:
            tissue.expression[3:, 150:] = 0.0
        network = studies.network_of(tissues, setting.shared())
        n_found += len(network.z)
        n_false += np.sum(~setting.is_true(network.gene_a, network.gene_b))
    assert n_found > 60
    assert n_false <= 0.1 * n_found


@pytest.fixture(scope="module")
def two_cohorts(studies):
    setting = studies.cohorts(2, genes=120, link=0.5)
    return list(setting.tissues_of(0)), setting.shared()


def test_the_rate_is_the_designs_formula_and_never_above_the_cautious_one(studies, two_cohorts):
    network = studies.network_of(*two_cohorts)
    n_pairs = len(network.z)
    by_decoys = (1 + network.n_decoys_passed) * network.n_tests / network.n_decoys / n_pairs
    assert network.fdr[-1] == pytest.approx(by_decoys)
    assert network.n_decoys >= 4 * network.n_tests
    assert (network.fdr <= network.fdr_bh).all()
    assert (network.fdr >= network.p).all()
    assert (np.diff(network.fdr) >= 0).all()
    assert np.count_nonzero(network.fdr_bh <= 0.05) < n_pairs


@pytest.mark.parametrize("rate", [0.01, 0.05, 0.3])
def test_a_pairs_rate_does_not_depend_on_the_rate_that_was_asked_for(studies, two_cohorts, rate):
    everything = studies.network_of(*two_cohorts, fdr=1)
    network = studies.network_of(*two_cohorts, fdr=rate)
    assert len(network.z) > 0
    np.testing.assert_array_equal(network.fdr, everything.fdr[everything.fdr <= rate])


def test_the_tissues_names_and_the_size_of_a_step_change_nothing(studies, two_cohorts, monkeypatch):
    tissues, shared = two_cohorts
    expected = studies.network_of(tissues, shared, fdr=0.5)
    monkeypatch.setattr(decoys, "_VALUES_AT_ONCE", 1)
    renamed = [replace(t, info=replace(t.info, name=name)) for t, name in zip(tissues, "BA", strict=True)]
    np.testing.assert_array_equal(studies.network_of(renamed, shared, fdr=0.5).fdr, expected.fdr)


def test_the_curve_counts_the_pairs_that_passed(studies, two_cohorts):
    network = studies.network_of(*two_cohorts)
    size, real, false = network.decoy_curve.T
    passed = size >= abs(network.z[-1])
    assert real[passed].tolist() == [np.sum(abs(network.z) >= each) for each in size[passed]]
    assert real[0] > len(network.z)
    assert 0 < false[0] < real[0]


def test_the_bulk_correlation_ignores_strong_pairs_and_untested_ones():
    rng = np.random.default_rng(0)
    z = rng.multivariate_normal([0, 0], [[1, 0.3], [0.3, 1]], 50_000).T.astype(np.float32)
    z[:, :100] = 50
    z[0, 30_000:] = 0
    assert bulk_correlations(z)[0, 1] == pytest.approx(0.3, abs=0.03)


def test_the_factor_is_choleskys_and_keeps_the_variances_of_an_impossible_matrix():
    possible = np.array([[4, 1, 0.5], [1, 2, 0.3], [0.5, 0.3, 1]], np.float32)
    impossible = np.array([[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]], np.float32)
    factors = cholesky(np.stack([possible, impossible], axis=2))
    np.testing.assert_allclose(factors[..., 0], np.linalg.cholesky(possible), rtol=1e-5)
    np.testing.assert_allclose((factors[..., 1] ** 2).sum(axis=1), 1, rtol=1e-5)


@pytest.mark.parametrize(("donor_share", "falls_back"), [(0, False), (0.8, True)])
def test_the_summary_says_when_the_decoys_give_no_rate(studies, donor_share, falls_back):
    setting = studies.Setting(tissues=3, genes=100, named=False, donor_share=donor_share, link=0.6)
    frames = {
        t.info.name: pd.DataFrame(t.expression, t.info.donors, t.info.genes) for t in setting.tissues_of(0)
    }
    results = analyse(frames, targets=0, match_donors=False)
    summary = " ".join(results.summary().split())
    assert f"{results.table('network_counts').n_decoys_passed[0]:,} of 79,200 decoys passed" in summary
    assert ("falls back to Benjamini and Hochberg's" in summary) == falls_back


def test_the_rotation_keeps_the_covariance_and_treats_the_tissues_alike():
    correlations = np.array([[1, 0.3, 0.1], [0.3, 1, 0.2], [0.1, 0.2, 1]], np.float32)
    factor = np.linalg.cholesky(correlations) @ evening_rotation(correlations)
    np.testing.assert_allclose(factor @ factor.T, correlations, atol=1e-6)
    np.testing.assert_allclose(factor, factor.T, atol=1e-6)
