import numpy as np
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.projection import anchor_basis, transform
from anchorrep.simulate import Design, simulate_tissues


def tissues(**settings):
    return list(simulate_tissues(Design(**{"tissues": 2, "samples": 4000, "genes": 60} | settings)))


def network(tissue):
    B = np.zeros((len(tissue.genes),) * 2)
    B[tissue.edges.target, tissue.edges.regulator] = tissue.edges.weight
    return B


def confounding(tissue, adjust=False):
    """The correlations between genes that the true network does not explain."""
    rest = tissue.expression - tissue.expression @ network(tissue).T
    if adjust:
        rest = transform(rest, anchor_basis(tissue.covariates), 0.0)
    return np.corrcoef(rest.T)[np.triu_indices(len(tissue.genes), 1)]


def test_the_truth_is_what_regression_finds_when_nothing_is_hidden():
    tissue = tissues(anchor_quality=1.0)[0]
    X, B = transform(tissue.expression, anchor_basis(tissue.covariates), 0.0), network(tissue)
    for target in np.unique(tissue.edges.target):
        parents = np.flatnonzero(B[target])
        assert np.linalg.lstsq(X[:, parents], X[:, target])[0] == pytest.approx(B[target, parents], abs=0.07)


def test_the_network_is_acyclic_and_partly_shared():
    first, second = tissues(samples=30, genes=300)
    assert not np.linalg.matrix_power(network(first), 300).any()

    def pairs(edges, shared):
        chosen = edges.shared == shared
        return set(zip(edges.regulator[chosen], edges.target[chosen], strict=True))

    assert pairs(first.edges, True) == pairs(second.edges, True)
    assert 500 < len(pairs(first.edges, True)) < 700
    assert 100 < len(pairs(first.edges, False) - pairs(second.edges, False)) < 200


def test_anchors_remove_confounding_as_far_as_their_quality_goes():
    poor, good, perfect = (
        confounding(tissues(anchor_quality=q)[0], adjust=True).std() for q in (0.2, 0.8, 1)
    )
    assert poor > 1.5 * good > 2 * perfect
    assert perfect == pytest.approx(4000**-0.5, rel=0.1)


def test_without_confounders_only_sampling_error_is_left():
    assert confounding(tissues(confounding=0, anchors=3)[0]).std() == pytest.approx(4000**-0.5, rel=0.1)


@pytest.mark.parametrize("share", [0, 1])
def test_confounding_is_shared_as_asked(share):
    first, second = tissues(shared_confounding=share, anchors=5)
    assert np.corrcoef(confounding(first), confounding(second))[0, 1] == pytest.approx(share, abs=0.1)


def test_tissues_share_some_donors_who_keep_their_sex():
    first, second = (
        dict(zip(tissue.donors, tissue.covariates[:, tissue.covariate_names.index("sex")], strict=True))
        for tissue in tissues(samples=300)
    )
    common = first.keys() & second.keys()
    assert 170 < len(common) < 230
    assert all(first[donor] == second[donor] for donor in common)


@pytest.mark.parametrize("realistic", [False, True])
def test_more_tissues_keep_the_first_and_have_distinct_names(realistic):
    few, many = (tissues(samples=30, tissues=count, realistic=realistic) for count in (2, 20))
    np.testing.assert_array_equal(few[1].expression, many[1].expression)
    assert len({tissue.name for tissue in many}) == 20


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tissues": 1}, "tissues must be a whole number of at least 2"),
        ({"genes": 0}, "genes must be"),
        ({"genes": 10.5}, "genes must be a whole number"),
        ({"anchors": -1}, "anchors must be"),
        ({"seed": -1}, "seed must be"),
        ({"samples": 40, "anchors": 40}, "40 samples are too few for 40 anchors"),
        ({"confounding": float("nan")}, "confounding must be"),
        ({"anchor_quality": 2}, "anchor_quality must lie between 0 and 1"),
        ({"realistic": True, "confounding": 2}, "confounding varies the sparse model"),
        ({"realistic": True, "genes": 10}, "10 anchors estimated from 10 genes"),
    ],
)
def test_bad_arguments_are_named(settings, message):
    with pytest.raises(AnchorrepError, match=message):
        Design(**settings)
