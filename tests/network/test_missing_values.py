from dataclasses import replace

import numpy as np
import pytest

from anchorrep.evidence.tissue import whiten_tissue
from anchorrep.network.find import find_network
from anchorrep.store.screened import open_white, write_white


def false_share(studies, setting, change=lambda tissue: tissue):
    n_found = n_false = 0
    for seed in range(4):
        network = studies.network_of(map(change, setting.tissues_of(seed)), setting.shared())
        n_found += len(network.z)
        n_false += np.sum(~setting.is_true(network.gene_a, network.gene_b))
    assert n_found > 2 * setting.n_true
    return n_false / n_found


@pytest.mark.parametrize("gaps", ["random", "low", "runs"])
def test_the_rate_holds(studies, gaps):
    assert false_share(studies, studies.cohorts(3, gaps=gaps, link=0.45, driven=2)) <= 0.06


def test_whole_runs_would_make_false_pairs_if_the_gaps_were_forgotten(studies):
    setting = studies.cohorts(3, gaps="runs", link=0.45, driven=2)
    assert false_share(studies, setting, lambda tissue: replace(tissue, missing=None)) > 0.15


def with_gaps(tissue, lacking):
    """`lacking` has the samples that each gene loses."""
    missing = np.zeros(tissue.expression.shape, bool)
    for gene, samples in lacking.items():
        missing[samples, gene] = True
    X = np.where(missing, tissue.expression.mean(axis=0, where=~missing), tissue.expression)
    return replace(tissue, expression=X, missing=missing)


@pytest.fixture(scope="module")
def study(studies):
    """Genes 0 and 1 lack the same half of the samples, 2 and 3 share a quarter, 4 and 5 none; 6 has 8."""
    setting = studies.cohorts(2, samples=400, genes=100, link=0.5)
    half, other_half = slice(200), slice(200, None)
    lacking = {0: half, 1: half, 2: half, 3: slice(None, None, 2), 4: half, 5: other_half, 6: slice(392)}
    return [with_gaps(tissue, lacking) for tissue in setting.tissues_of(0)], setting.shared()


def test_evidence_shrinks_with_the_samples_that_have_both_genes_and_rho_does_not(studies, study):
    network = studies.network_of(*study)
    place = {(a, b): i for i, (a, b) in enumerate(zip(network.gene_a, network.gene_b, strict=True))}
    complete = [place[gene, gene + 1] for gene in range(8, 20, 2)]
    for pair, share in {(0, 1): 1 / 2, (2, 3): 1 / 4}.items():
        assert network.z[place[pair]] == pytest.approx(network.z[complete].mean() * share**0.5, rel=0.25)
        assert network.rho[place[pair]] == pytest.approx(network.rho[complete].mean(), abs=0.1)
    assert (4, 5) not in place
    assert (6, 7) not in place
    assert "G00006" in network.note


def test_the_screen_and_the_files_lose_nothing(study, tmp_path):
    tissues, shared = study
    whitened = [whiten_tissue(tissue, shared, 0.5, 1) for tissue in tissues]
    everything = find_network(whitened, shared, 1)
    for white in whitened:
        write_white(tmp_path / white.name, white)
    network = find_network([open_white(tmp_path / white.name) for white in whitened], shared, 0.2)
    np.testing.assert_array_equal(network.z, everything.z[everything.fdr <= 0.2])
