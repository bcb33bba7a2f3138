from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from anchorrep import AnchorrepError, analyse


def without_genes(tissue, genes):
    kept = np.setdiff1d(np.arange(len(tissue.info.genes)), genes)
    info = replace(tissue.info, genes=[tissue.info.genes[gene] for gene in kept], symbols=[""] * len(kept))
    return replace(tissue, info=info, expression=tissue.expression[:, kept])


@pytest.fixture(scope="module")
def gappy(studies):
    """Of four tissues with shared donors, gene 0 is in three, gene 2 in two, and gene 3 in two others."""
    setting = studies.Setting(tissues=4, samples=80, genes=60, link=0.8, donor_share=0.3)
    lacking = [[0, 2], [2], [3], [3]]
    tissues = [without_genes(*each) for each in zip(setting.tissues_of(0), lacking, strict=True)]
    return tissues, setting.shared()


@pytest.mark.parametrize("predictors", [None, list(range(0, 60, 2))])
@pytest.mark.parametrize("min_tissues", [2, 3, 4])
def test_exactly_the_pairs_that_enough_tissues_have_are_tested(studies, gappy, min_tissues, predictors):
    tissues, shared = gappy
    shared = replace(shared, predictors=predictors)
    has = np.array([tissue.info.places(shared.genes) >= 0 for tissue in tissues], int)
    predicts = shared.is_predictor()
    expected = np.triu((has.T @ has >= min_tissues) & (predicts | predicts[:, None]), 1)
    network = studies.network_of(tissues, shared, fdr=1, min_tissues=min_tissues)
    assert network.n_tests == expected.sum()
    assert sorted(zip(network.gene_a, network.gene_b, strict=True)) == list(
        zip(*expected.nonzero(), strict=True)
    )
    np.testing.assert_array_equal(
        np.isfinite(network.tissue_rho), has[:, network.gene_a] * has[:, network.gene_b]
    )
    strict = studies.network_of(tissues, shared, min_tissues=min_tissues)
    np.testing.assert_array_equal(strict.z, network.z[network.fdr <= 0.05])


def test_a_pair_has_the_z_and_rho_of_the_tissues_that_have_it(studies, gappy):
    tissues, shared = gappy
    of_all, of_three = (studies.network_of(some, shared, min_tissues=2) for some in (tissues, tissues[1:]))
    for column in ("z", "rho"):
        first, second = (
            getattr(each, column)[(each.gene_a == 0) & (each.gene_b == 1)] for each in (of_all, of_three)
        )
        assert len(first) == 1
        np.testing.assert_allclose(first, second, rtol=1e-5)


def test_the_rate_holds_where_half_of_the_genes_lack_a_tissue(studies):
    setting = studies.cohorts(3, link=0.45)
    n_found = n_false = 0
    for seed in range(5):
        tissues = [
            without_genes(tissue, np.arange(50) + 100 * t)
            for t, tissue in enumerate(setting.tissues_of(seed))
        ]
        network = studies.network_of(tissues, setting.shared(), min_tissues=2)
        n_found += len(network.z)
        n_false += np.sum(~setting.is_true(network.gene_a, network.gene_b))
    assert n_found > 0.7 * 5 * setting.n_true
    assert n_false <= 0.08 * n_found


def frames(tissues):
    return {t.info.name: pd.DataFrame(t.expression, t.info.donors, t.info.genes) for t in tissues}


def test_the_lists_keep_the_genes_of_all_tissues(gappy):
    results = analyse(frames(gappy[0]), targets=["G00004"], gamma={"points": 2}, network={"min_tissues": 3})
    assert results.partners("G00000").partner.iloc[0] == "G00001"
    assert "G00000" not in set(results.table("rankings").gene)
    counts = results.network.set_index(["gene_a", "gene_b"]).anchor_tissues
    assert counts["G00004", "G00005"] == 4
    assert np.isnan(counts["G00000", "G00001"])


@pytest.mark.parametrize(("value", "message"), [(5, "the network has 4 tissues"), (1, "min_tissues")])
def test_an_impossible_number_is_refused(gappy, value, message):
    with pytest.raises(AnchorrepError, match=message):
        analyse(frames(gappy[0]), targets=0, network={"min_tissues": value})
