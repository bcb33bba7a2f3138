"""The false discovery rate of pairs.tsv where tissues share donors."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from anchorrep import analyse
from anchorrep.evidence.tissue import whiten_tissue
from anchorrep.tally.donor_test import donor_test

RANKINGS = ["lasso", "anchor", "anchor_ridge", "correlation"]


def pairs_of(setting, strangers=False, **settings):
    """Strangers have the same values, but their names do not give them away."""
    expression, covariates = {}, {}
    for tissue in setting.tissues_of(0):
        name = tissue.info.name
        donors = [name * strangers + donor for donor in tissue.info.donors]
        expression[name] = pd.DataFrame(tissue.expression, donors, tissue.info.genes)
        covariates[name] = pd.DataFrame(tissue.anchors, donors, ["a", "b"])
    config = {"targets": "all", "top_k": 5, "cv": {"folds": 3}, "gamma": {"points": 2}, "network": False}
    rankings = {"correlation": {"correlation": True}}
    return analyse(expression, covariates, cores=1, rankings=rankings, **config, **settings).table("pairs")


def test_donors_that_were_found_count_as_those_that_were_named(studies):
    setting = studies.Setting(tissues=3, samples=40, genes=60, donor_share=0.8, link=0.7)
    named = pairs_of(setting)
    assert len(named) > 10
    # The folds go by the samples' IDs, so only the rankings without a fit are the same.
    found = pairs_of(setting, strangers=True)
    named, found = (
        pairs.query("ranking == 'correlation'").reset_index(drop=True) for pairs in (named, found)
    )
    pd.testing.assert_frame_equal(found, named, rtol=1e-4)


def test_every_ranking_loses_the_donors_pairs_and_keeps_the_true_ones(studies):
    setting = studies.Setting(tissues=8, samples=50, genes=100, donor_share=0.8, link=0.7)

    def count(pairs):
        pairs = pairs[pairs.fdr <= 0.05]
        true = setting.is_true(*(pairs[end].str[1:].astype(int) for end in ("regulator", "target")))
        return (
            pd.crosstab(pairs.ranking, true).reindex(RANKINGS, columns=[False, True], fill_value=0).T.values
        )

    (false, true), (false_before, true_before) = (
        count(pairs_of(setting)),
        count(pairs_of(setting, True, match_donors=False)),
    )
    assert (false_before >= 20).all()
    assert (false <= 2).all()  # one pair, in both directions
    assert (true >= 0.9 * true_before).all()
    assert (true >= 18).all()


def test_donors_who_own_nothing_change_no_rate(studies):
    setting = studies.Setting(tissues=4, samples=40, genes=60, donor_share=0, link=0.6)
    shared, strangers = (
        pairs_of(setting, apart).query("ranking in ('anchor_ridge', 'correlation')")
        for apart in (False, True)
    )  # the Lasso's folds follow the names
    assert (shared.fdr <= 0.05).any()
    assert shared.fdr.tolist() == strangers.fdr.tolist()


@pytest.mark.parametrize(
    ("genes", "tissues", "seen"), [(0, 8, False), (2, 8, True), (300, 2, True), (300, 1, False)]
)
def test_donors_are_noticed_in_a_few_genes_or_a_few_tissues(studies, genes, tissues, seen):
    setting = studies.Setting(tissues=8, samples=60, donor_share=0)
    study, owned = list(setting.tissues_of(0)), np.random.default_rng(1).normal(size=(60, genes))
    for tissue in study[:tissues]:
        tissue.expression[:, :genes] += 2 * owned[[int(donor[1:]) for donor in tissue.info.donors]]
    shared = replace(setting.shared(), targets=[0, 1])
    test = donor_test([whiten_tissue(tissue, shared, 0.5, 1, [0.0]) for tissue in study], shared)
    assert (test is not None) == seen
