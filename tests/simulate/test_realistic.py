import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from anchorrep.projection import anchor_basis, transform
from anchorrep.simulate import Design, simulate_tissues


@pytest.fixture(scope="module")
def pair():
    """Two tissues of the size of the TCGA panel's."""
    return list(simulate_tissues(Design(tissues=2, samples=350, genes=1500, anchors=35, realistic=True)))


def adjusted(tissue):
    rest = transform(tissue.expression, anchor_basis(tissue.covariates), 0.0)
    return rest / rest.std(axis=0)


def test_the_inferred_anchors_are_the_leading_components_with_the_spectrum_of_real_data(pair):
    tissue = pair[0]
    left, values, _ = np.linalg.svd(tissue.expression, full_matrices=False)
    inferred = tissue.covariates[:, [name.startswith("InferredCov") for name in tissue.covariate_names]]
    np.testing.assert_allclose(np.abs(left[:, :30].T @ inferred), np.eye(30), atol=1e-8)
    shares = np.cumsum(values**2) / np.sum(values**2)
    assert shares[[0, 14]] == pytest.approx([0.16, 0.53], abs=0.04)  # the panel's, in docs/simulator.md


def test_a_modules_genes_go_together_after_the_anchors_are_removed(pair):
    for tissue in pair:
        size = np.abs(np.corrcoef(adjusted(tissue).T))
        within = [size[np.ix_(m, m)][np.triu_indices(len(m), 1)].mean() for m in pair[0].modules]
        # The typical module, since the principal components take up the largest ones.
        assert np.median(within) > 2 * size[np.triu_indices(len(size), 1)].mean()


def test_the_network_is_acyclic_with_hubs_and_its_weights_are_what_regression_finds(pair):
    edges, X = pair[0].edges, adjusted(pair[0])
    assert np.bincount(edges.regulator).max() > 30 * len(edges.regulator) / X.shape[1]
    graph = sparse.coo_array((edges.weight, (edges.regulator, edges.target)), shape=(X.shape[1],) * 2)
    assert connected_components(graph, connection="strong")[0] == X.shape[1]
    rest = transform(pair[0].expression, anchor_basis(pair[0].covariates), 0.0)
    regulators, targets = rest[:, edges.regulator], rest[:, edges.target]
    slopes = (regulators * targets).sum(axis=0) / (regulators**2).sum(axis=0)
    assert slopes @ edges.weight / (edges.weight @ edges.weight) == pytest.approx(1, abs=0.1)


def test_a_donor_is_alike_in_two_tissues_beyond_the_anchors(pair):
    _, *rows = np.intersect1d(pair[0].donors, pair[1].donors, return_indices=True)
    first, second = (adjusted(tissue)[shared] for tissue, shared in zip(pair, rows, strict=True))
    assert 0.05 < (first * second).mean() < 0.13  # 0.09 in GTEx
    assert abs((first * np.roll(second, 1, axis=0)).mean()) < 0.01


def test_the_smallest_study_has_finite_values():
    for tissue in simulate_tissues(Design(samples=10, genes=2, anchors=1, realistic=True)):
        assert np.isfinite(np.column_stack([tissue.expression, tissue.covariates])).all()


def test_a_follow_up_adds_a_disease_and_other_donors_and_changes_nothing_else():
    size = {"tissues": 2, "samples": 150, "genes": 300, "realistic": True}
    *tissues, added = simulate_tissues(Design(**size, follow_up=True))
    for tissue, plain in zip(tissues, simulate_tissues(Design(**size)), strict=True):
        assert np.array_equal(tissue.expression, plain.expression)
        assert np.array_equal(tissue.covariates[:, :-1], plain.covariates)
        assert set(tissue.donors).isdisjoint(added.donors)
    assert added.covariate_names[-1] == "disease" and 0.2 < added.covariates[:, -1].mean() < 0.45
