import numpy as np
import pytest
from scipy import stats

from anchorrep.modules.association import adjust, associate


def unexplained(y, *columns):
    design = np.column_stack([np.ones(len(y)), *columns])
    return np.square(y - design @ np.linalg.lstsq(design, y)[0]).sum(axis=0)


@pytest.mark.parametrize("n_groups", [0, 2, 4])
def test_one_tissue_gives_the_f_test_of_a_linear_model(n_groups):
    rng = np.random.default_rng(0)
    anchors = rng.normal(size=(40, 3))
    trait = (
        np.eye(n_groups)[np.arange(40) % n_groups] if n_groups else rng.normal(size=(40, 1)) + anchors[:, :1]
    )
    scores = rng.normal(size=(40, 5)) + trait[:, :1] + anchors[:, :1]
    found = associate([adjust(scores, trait, anchors, np.arange(40))])
    without, with_trait = unexplained(scores, anchors), unexplained(scores, anchors, trait)
    rank = max(n_groups - 1, 1)
    f = (without - with_trait) / rank / (with_trait / (36 - rank))
    np.testing.assert_allclose(found.p, stats.f.sf(f, rank, 36 - rank), rtol=1e-6)
    np.testing.assert_allclose(found.correlation**2, 1 - with_trait / without, rtol=1e-6)


@pytest.mark.parametrize("n_groups", [0, 3])
@pytest.mark.parametrize("n_tissues, repeats, n_donors", [(4, 1, 60), (1, 5, 20), (3, 2, 30)])
def test_the_rate_holds_where_donors_own_most_of_the_scores(n_tissues, repeats, n_donors, n_groups):
    rng = np.random.default_rng(1)
    owned, age = rng.normal(size=(n_donors, 3000)), rng.normal(size=(n_donors, 1))
    trait = np.eye(n_groups)[np.arange(n_donors) % n_groups] if n_groups else rng.normal(size=(n_donors, 1))
    named, unnamed = [], []
    for tissue in range(n_tissues):
        donors = np.repeat(rng.permutation(n_donors)[: n_donors * 9 // 10], repeats)
        scores = 2 * owned[donors] + rng.normal(size=(len(donors), 3000))
        named.append(adjust(scores, trait[donors], age[donors], donors))
        unnamed.append(adjust(scores, trait[donors], age[donors], 1000 * tissue + np.arange(len(donors))))
    assert 0.03 < (associate(named).p < 0.05).mean() < 0.065
    assert (associate(unnamed).p < 0.05).mean() > 0.2


def test_a_trait_that_the_anchors_explain_is_not_tested():
    rng = np.random.default_rng(0)
    anchors = rng.normal(size=(30, 2))
    assert adjust(rng.normal(size=(30, 1)), 3 * anchors[:, :1] + 1, anchors, np.arange(30)) is None


def test_a_module_counts_only_the_tissues_that_score_it():
    rng = np.random.default_rng(0)
    scores, trait = rng.normal(size=(2, 30, 2)), rng.normal(size=(2, 30, 1))
    scores[1, :, 0] = np.nan
    tissues = [adjust(scores[t], trait[t], np.empty((30, 0)), 30 * t + np.arange(30)) for t in range(2)]
    both = associate(tissues)
    assert both.n_samples.tolist() == [30, 60] and both.p[0] == pytest.approx(associate(tissues[:1]).p[0])
