"""Small and quick forms of the settings in benchmarks/network_calibration.py."""

from dataclasses import replace

import numpy as np
import pytest

from anchorrep.evidence.combine import Combination, stacks
from anchorrep.evidence.tissue import whiten_tissue
from anchorrep.join.load import load_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.read.config_file import load_config
from anchorrep.share.choose import genes_for_lists

SETTINGS = {
    "donors own nothing": {"donor_share": 0},
    "donors own half": {},
    "donors own 80%": {"donor_share": 0.8},
    "0 to 80% by gene": {"donor_share": 0.8, "by_gene": True},
    "2 tissues": {"tissues": 2, "link": 0.8},
    "50 tissues": {"tissues": 50, "samples": 40, "donor_share": 0.3, "genes": 100},
    "40 genes": {"genes": 40},
    "few shared donors": {"donors": 1000, "donor_share": 0.8},
    "3 samples of each donor": {"repeats": 3, "samples": 150, "donor_share": 0.8, "by_gene": True},
    "pairs in one tissue": {"one_tissue": 0.95},
    "pairs driven by an anchor": {"driven": 3, "anchors": 20},
    "donors with outliers": {"tails": 3, "donor_share": 0.8},
}


@pytest.mark.parametrize("name", SETTINGS)
def test_the_false_share_is_within_the_rate_and_true_pairs_are_found(studies, network_of, name):
    setting = replace(studies.Setting(tissues=5, samples=70, genes=200, link=0.65), **SETTINGS[name])
    found = true = 0
    for seed in range(3):
        network = network_of(setting.tissues_of(seed), setting.shared())
        found += len(network.z)
        true += setting.is_true(network.gene_a, network.gene_b).sum()
    assert found - true <= 0.05 * found
    assert true >= 0.7 * 3 * setting.n_true


def test_ten_thousand_genes(studies, network_of):
    setting = studies.Setting(tissues=2, samples=60, genes=10_000, link=0.85, donor_share=0.8, by_gene=True)
    network = network_of(setting.tissues_of(0), replace(setting.shared(), predictors=list(range(400))))
    true = setting.is_true(network.gene_a, network.gene_b)
    assert true.sum() >= 36
    assert true.mean() >= 0.95


def test_the_same_donors_give_no_pair_where_ignoring_them_gives_many(studies, network_of):
    setting = studies.Setting(tissues=8, samples=60, genes=200)
    tissues = list(setting.tissues_of(0))
    assert len(network_of(tissues, setting.shared()).z) == 0
    strangers = [
        replace(t, info=replace(t.info, donors=[t.info.name + d for d in t.info.donors])) for t in tissues
    ]
    assert len(network_of(strangers, setting.shared()).z) > 20


def test_genes_that_few_donors_express_give_no_pair_by_chance(studies, network_of):
    setting = studies.Setting(expressed=0.1, donor_share=0.8)
    assert sum(len(network_of(setting.tissues_of(seed), setting.shared()).z) > 0 for seed in range(6)) <= 1


@pytest.mark.parametrize("anchors", [0, 2])
def test_rarely_expressed_genes_are_named_and_give_no_false_pair(studies, network_of, anchors):
    setting = studies.Setting(tissues=4, samples=400, genes=300, donor_share=0, link=0.6, anchors=anchors)
    tissues, rng = list(setting.tissues_of(0)), np.random.default_rng(0)
    for tissue in tissues:
        tissue.expression[:, 200:] = 0.0
        for gene in range(200, 300):
            tissue.expression[rng.choice(400, 2 + gene % 12, replace=False), gene] = rng.lognormal()
    tissues[0].expression[4:, 0] = 0.0
    tissues[0].expression[0, 1] = 1e3  # one wild value does not make a gene rare
    network = network_of(tissues, setting.shared())
    assert network.gene_b.max() < 200 and network.note.startswith("101 of the genes")
    assert np.argwhere(np.isnan(network.tissue_rho)).tolist() == [[0, network.gene_a.tolist().index(0)]]


def test_z_has_unit_variance_when_each_tissue_has_many_anchors_of_its_own(studies):
    """With R from the plain counts of samples and donors, it is 1.2 here."""
    setting = studies.Setting(tissues=12, samples=60, genes=300, anchors=30, donor_share=0.8)
    (stack,) = stacks([whiten_tissue(t, setting.shared(), 0.5, 1, [0.0]) for t in setting.tissues_of(0)])
    ((_, evidence),) = Combination(stack).evidence(*np.triu_indices(300, 1))
    assert evidence.z().std() == pytest.approx(1, abs=0.03)


def test_real_genes_have_no_pair_with_those_whose_donors_are_shuffled(
    studies, network_of, shared, monkeypatch
):
    monkeypatch.chdir(shared)
    config = load_config("reference/brain/config.yaml")
    tissues = [prepare_tissue(config, raw) for raw in load_tissues(config, print)]
    genes = genes_for_lists(config, [tissue.info for tissue in tissues], print)
    network = network_of(studies.shuffle_half(tissues, genes, 0), genes)
    assert len(network.z) > 200
    assert np.mean(network.gene_a % 2 != network.gene_b % 2) <= 0.05
