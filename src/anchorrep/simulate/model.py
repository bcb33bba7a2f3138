"""The structural model of a tissue: X = BX + ΛH + MD + ε, with hidden H = √q A + √(1 − q) ε′.

The anchors are A, a noisy proxy of each confounder, and the donors' traits D.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from anchorrep.arrays import Floats
from anchorrep.simulate import names
from anchorrep.simulate.design import Design
from anchorrep.simulate.network import Edges, draw_edges, merge, propagate

DONORS_PER_SAMPLE = 1.5  # so two tissues have about two thirds of their donors in common
GENES_REACHED = 0.3  # the share of genes on which a confounder or a trait acts directly
TRAIT_VARIANCE = 0.05  # what the traits together add to the average gene
TRAITS = ("C1", "C2", "C3", "sex", "platform")
MIN_ANCHORS_FOR_TRAITS = 10  # with fewer, every anchor is a proxy of a confounder


@dataclass(frozen=True)
class SimulatedTissue:
    name: str
    donors: list[str]
    genes: list[str]
    expression: Floats  # samples × genes, each with mean 0 and variance 1
    covariate_names: list[str]
    covariates: Floats  # samples × anchors
    edges: Edges  # weights are on the scale of `expression`


def simulate_tissues(design: Design) -> Iterator[SimulatedTissue]:
    """The tissues, one at a time. More tissues keep the first ones; another regime keeps the network."""
    rng = np.random.default_rng([design.seed, 0])
    n_traits = len(TRAITS) if design.anchors >= MIN_ANCHORS_FOR_TRAITS else 0
    n_hidden = design.anchors - n_traits
    order = rng.permutation(design.genes)
    shared_edges = draw_edges(order, True, rng)
    shared_effects = _effects(design.genes, n_hidden, rng)
    trait_effects = np.sqrt(TRAIT_VARIANCE) * _effects(design.genes, n_traits, rng)
    donors = names.donor_ids(round(DONORS_PER_SAMPLE * design.samples), rng)
    traits = _traits(len(donors), rng)[:, :n_traits]
    trait_scores = (traits - traits.mean(axis=0)) / traits.std(axis=0)
    genes = names.gene_ids(design.genes)
    proxy_names = [f"InferredCov{number}" for number in range(1, n_hidden + 1)]

    for index in range(design.tissues):
        rng = np.random.default_rng([design.seed, 1 + index])
        edges = merge(shared_edges, draw_edges(order, False, rng))
        effects = _mix(shared_effects, _effects(design.genes, n_hidden, rng), design.shared_confounding)
        rows = np.sort(rng.choice(len(donors), design.samples, replace=False))
        proxies = rng.normal(size=(design.samples, n_hidden))
        hidden = _mix(proxies, rng.normal(size=proxies.shape), design.anchor_quality)

        values = rng.normal(size=(design.genes, design.samples))
        values += np.sqrt(design.confounding) * effects @ hidden.T
        values += trait_effects @ trait_scores[rows].T
        propagate(values, edges, order)
        # GTEx's genes all have one variance. Unscaled, a gene's variance would give away its depth.
        spread = values.std(axis=1)
        values -= values.mean(axis=1, keepdims=True)
        values /= spread[:, None]

        yield SimulatedTissue(
            name=names.tissue_name(index),
            donors=[donors[row] for row in rows],
            genes=genes,
            expression=values.T,
            covariate_names=[*TRAITS[:n_traits][:3], *proxy_names, *TRAITS[3:n_traits]],
            covariates=np.column_stack([traits[rows, :3], proxies, traits[rows, 3:]]),
            edges=replace(edges, weight=edges.weight * spread[edges.regulator] / spread[edges.target]),
        )


def _mix(first: Floats, second: Floats, share: float) -> Floats:
    return np.sqrt(share) * first + np.sqrt(1 - share) * second


def _effects(genes: int, causes: int, rng: np.random.Generator) -> Floats:
    """Sparse effects (genes × causes) that add a variance of 1 to the average gene; cause j adds ∝ 1/j."""
    shares = 1 / np.arange(1, causes + 1)
    reached = rng.random((genes, causes)) < GENES_REACHED
    return reached * rng.normal(size=(genes, causes)) * np.sqrt(shares / shares.sum() / GENES_REACHED)


def _traits(donors: int, rng: np.random.Generator) -> Floats:
    """Three genotype components, sex (1 or 2) and platform (0 or 1), coded as GTEx codes them."""
    components = rng.normal(scale=donors**-0.5, size=(donors, 3))
    sex = 1 + (rng.permutation(donors) < donors / 3)
    platform = rng.permutation(donors) < 0.8 * donors
    return np.column_stack([components, sex, platform])
