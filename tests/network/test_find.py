from dataclasses import fields, replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from anchorrep.evidence import combine
from anchorrep.evidence.genes import GeneOrder, pair_keys
from anchorrep.evidence.tissue import GAMMAS, whiten_tissue
from anchorrep.network import screen
from anchorrep.network.find import find_network, screen_part
from anchorrep.network.screen import Candidates
from anchorrep.projection import anchor_basis
from anchorrep.ridge.rho import rho, whiten
from anchorrep.solver.problem import centre


def by_definition(tissues, shared):
    """Genes × genes: z, and each tissue's ρ at γ = 0, as docs/network.md gives them."""
    n_genes, predicts = len(shared.genes), shared.is_predictor()
    tested = np.triu(predicts[:, None] | predicts, 1)
    same = [[np.equal.outer(t.info.donors, u.info.donors) * 1.0 for u in tissues] for t in tissues]
    found, first = [], None
    for gamma in GAMMAS:
        w, rhos, kept = [], [], []
        for tissue in tissues:
            basis = anchor_basis(tissue.anchors)
            white = whiten(centre(tissue.expression), basis, predicts, gamma, 0.5)
            w.append(white.w / np.sqrt(white.h)[:, None])
            rhos.append(rho(white.w @ white.w.T, white.h[:, None], white.h, predicts[:, None], predicts))
            removed = basis[:, :1] if gamma else basis
            kept.append(np.eye(len(basis)) - removed @ removed.T)
        R = np.zeros((len(tissues), len(tissues), n_genes, n_genes))
        for t, u in np.ndindex(R.shape[:2]):
            S = same[t][u] - (np.eye(len(kept[t])) if t == u else 0)
            C = np.einsum("ji,ik,jk->j", w[t], S, w[u])
            n = len(S) if t == u else np.sqrt(kept[t].trace() * kept[u].trace())
            m = S.sum() if t == u else np.trace(S.T @ kept[t] @ S @ kept[u])
            R[t, u] = (t == u) + (np.maximum(np.outer(C, C), 0) * n / m if m else 0)
        fisher = np.arctanh(np.array(rhos) * tested)
        sigma = [
            max(
                1.4826
                * np.median((abs(fisher[t]) / R[t, t] ** 0.5)[tested])
                * (1 + 1.17 / tested.sum() ** 0.5),
                (kept[t].trace() - 2) ** -0.5,
            )
            for t in range(len(tissues))
        ]
        every = 1 / np.array(sigma)
        cubes = [(each**3).sum(axis=1) for each in w]
        skew = sum(o * np.outer(g, g) * len(P) ** 0.5 for o, g, P in zip(every, cubes, kept, strict=True))
        skew *= np.einsum("t,u,tujk->jk", every, every, R) ** 0.5 / every.sum() ** 2
        for omega in (1 - np.eye(len(tissues))) / sigma:
            variance = np.einsum("t,u,tujk->jk", omega, omega, R)
            z = np.einsum("t,tjk->jk", omega / sigma, fisher) / np.sqrt(variance)
            normal = 6 / skew * (np.cbrt(1 + skew * z / 2) - 1) + skew / 6
            found.append(np.where((skew * z > 0) & (abs(normal) < abs(z)), normal, z))
        first = np.array(rhos) if first is None else first
    found = np.array(found)
    agree = (found > 0).all(axis=0) | (found < 0).all(axis=0)
    return np.sign(found[0]) * np.abs(found).min(axis=0) * agree, first, tested


def assert_same_bits(first, second):
    for field in fields(first):
        np.testing.assert_array_equal(getattr(first, field.name), getattr(second, field.name), field.name)


@pytest.mark.parametrize("predictors", [None, list(range(1, 40, 3))])
@pytest.mark.parametrize("donors", [{}, {"donors": 10**4}, {"donors": 25, "repeats": 2}])
def test_every_pair_is_as_defined(studies, network_of, monkeypatch, predictors, donors):
    monkeypatch.setattr("anchorrep.evidence.outliers.OUTLIER", 100)
    setting = studies.Setting(tissues=4, samples=30, genes=40, link=0.6, by_gene=True, **donors)
    tissues, shared = list(setting.tissues_of(0)), replace(setting.shared(), predictors=predictors)
    z, rhos, tested = by_definition(tissues, shared)
    network = network_of(tissues, shared, fdr=1)
    a, b = network.gene_a, network.gene_b
    assert sorted(zip(a, b, strict=True)) == list(zip(*np.nonzero(tested), strict=True))
    assert network.n_tests == tested.sum()
    np.testing.assert_allclose(network.z, z[a, b], atol=1e-5)
    np.testing.assert_allclose(network.tissue_rho, rhos[:, a, b], atol=1e-6)
    np.testing.assert_allclose(network.p, 2 * stats.norm.sf(abs(network.z)))
    np.testing.assert_allclose(network.fdr_bh, stats.false_discovery_control(network.p))
    assert (np.diff(abs(network.z)) <= 0).all()
    assert (network.rho * network.z >= 0).all()


@pytest.mark.parametrize("shrinkage", [1e-12, 0.01, 0.5, 1e9])
@pytest.mark.parametrize(("genes", "repeats"), [(30, 1), (90, 2)])
def test_the_screen_bounds_every_pair_and_loses_none(studies, shrinkage, genes, repeats):
    setting = studies.Setting(tissues=3, samples=50, genes=genes, link=0.7, donors=60, repeats=repeats)
    tissues, shared = list(setting.tissues_of(1)), setting.shared()
    for tissue in tissues:
        tissue.expression[:, 22] = tissue.expression[:, 21]
        tissue.expression[:, 23] = 1.0
    tissues[0].expression[:, 25] = -tissues[0].expression[:, 24]
    white = [whiten_tissue(tissue, shared, shrinkage, 1) for tissue in tissues]
    everything, candidates = find_network(white, shared, 1), screen_part(white, shared, 1)
    bound = np.zeros((genes, genes))
    bound[candidates.i, candidates.j] = candidates.bound
    assert (abs(everything.z) <= bound[everything.gene_a, everything.gene_b]).all()
    assert (everything.gene_a[0], everything.gene_b[0]) == (21, 22)
    assert not everything.z[everything.gene_a == 23].any()
    for rate in (0.001, 0.05, 0.5):
        kept = everything.fdr <= rate
        network = find_network(white, shared, rate)
        np.testing.assert_array_equal(network.z, everything.z[kept])
        np.testing.assert_array_equal(network.fdr, everything.fdr[kept])


def test_blocks_parts_cores_and_order_change_no_bit(studies, monkeypatch):
    setting = studies.Setting(tissues=9, samples=30, genes=70, link=0.6, donors=40)
    shared = replace(setting.shared(), predictors=list(range(5, 50)))
    white = [whiten_tissue(tissue, shared, 0.5, 1) for tissue in setting.tissues_of(2)]
    expected = find_network(white, shared, 0.2)
    assert len(expected.z) >= 8
    monkeypatch.setattr(screen, "_TILE", 11)
    monkeypatch.setattr(combine, "_VALUES_AT_ONCE", 9)
    monkeypatch.setattr(combine, "_GENES_AT_ONCE", 23)
    for n_parts in (2, 7):
        parts = [screen_part(white[::-1], shared, 0.2, part, n_parts, threads=2) for part in range(n_parts)]
        assert_same_bits(
            expected, find_network(white[::-1], shared, 0.2, Candidates.join(parts[::-1]), threads=3)
        )


def test_a_part_reads_no_more_than_a_block_of_any_tissue(studies, monkeypatch):
    sizes = []

    class Watched:
        def __init__(self, w):
            self.w = w

        def __getitem__(self, rows):
            sizes.append(len(self.w[rows]))
            return self.w[rows]

    monkeypatch.setattr(screen, "BLOCK", 16)
    setting = studies.Setting(tissues=2, samples=20, genes=40)
    white = [whiten_tissue(tissue, setting.shared(), 0.5, 1) for tissue in setting.tissues_of(0)]
    white = [replace(t, layers=[replace(layer, w=Watched(layer.w)) for layer in t.layers]) for t in white]
    assert len(screen_part(white, setting.shared(), 1).i) == 40 * 39 // 2
    assert max(sizes) == 16


def test_excluded_pairs_stay_in_the_models_but_are_not_tested(studies, network_of):
    setting = studies.Setting(tissues=4, samples=60, genes=40, link=0.7, donor_share=0)
    tissues, shared = list(setting.tissues_of(0)), replace(setting.shared(), predictors=list(range(30)))
    a, b = np.array([*combinations(range(4), 2), (38, 39)]).T  # the last was never to be tested
    excluded = np.sort(np.concatenate([a * 40 + b, b * 40 + a]))
    whole, rest = network_of(tissues, shared), network_of(tissues, shared, excluded=excluded)
    stays = ~np.isin(pair_keys(whole.gene_a, whole.gene_b, 40), excluded)
    assert (~stays).sum() == 2
    assert rest.n_tests == whole.n_tests - 6 == GeneOrder.of(shared).n_pairs - 6
    np.testing.assert_array_equal(rest.z, whole.z[stays])
    assert rest.fdr[-1] == pytest.approx(rest.p[-1] * rest.n_tests / len(rest.p))
    assert len(network_of(tissues, shared, excluded=np.arange(40 * 40)).z) == 0


def test_an_empty_network_is_a_result(studies, network_of):
    setting = studies.Setting(tissues=3, samples=30, genes=20)
    network = network_of(setting.tissues_of(0), setting.shared())
    assert (len(network.z), network.n_tests, network.tissue_rho.shape) == (0, 190, (3, 0))


@pytest.mark.parametrize(("size", "lack"), [({"genes": 19}, "genes"), ({"samples": 12}, "samples")])
def test_too_little_for_the_null_gives_a_reason_and_no_rate(studies, network_of, size, lack):
    setting = replace(studies.Setting(tissues=3, samples=30, genes=30, link=0.99), **size)
    network = network_of(setting.tissues_of(0), setting.shared())
    assert (len(network.z), network.n_tests) == (0, 0)
    assert network.note.startswith(f"No network was tested: T00, T01, T02 have too few {lack}")


def test_one_small_tissue_is_left_out_and_named(studies, network_of):
    setting = studies.Setting(tissues=4, samples=60, genes=30, link=0.8)
    tissues = [next(replace(setting, samples=12).tissues_of(0)), *list(setting.tissues_of(0))[1:]]
    network = network_of(tissues, setting.shared())
    assert "T00 has too few samples" in network.note
    assert len(network.z) >= 10
    assert_same_bits(replace(network, note=""), replace(network_of(tissues[1:], setting.shared()), note=""))
