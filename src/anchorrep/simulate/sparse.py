"""The sparse model: X = BX + ΛH + MD + ε, with hidden H = √q A + √(1 − q) ε′.

The anchors are A, a noisy proxy of each confounder, and the donors' traits D.
"""

from collections.abc import Iterator

import numpy as np

from anchorrep.simulate import names
from anchorrep.simulate.causes import Cohort, draw_effects, mix
from anchorrep.simulate.design import Design
from anchorrep.simulate.network import draw_edges, merge
from anchorrep.simulate.tissue import SimulatedTissue, express


def sparse_tissues(design: Design) -> Iterator[SimulatedTissue]:
    """The tissues, one at a time. Designs that differ only in their confounding have the same network."""
    rng = np.random.default_rng([design.seed, 0])
    order = rng.permutation(design.genes)
    shared_edges = draw_edges(order, rng, shared=True)
    shared_effects = draw_effects(design.genes, design.inferred, rng)
    cohort = Cohort.draw(design, rng)
    genes = names.gene_ids(design.genes)

    for index in range(design.tissues):
        rng = np.random.default_rng([design.seed, 1 + index])
        edges = merge(shared_edges, draw_edges(order, rng, shared=False))
        own_effects = draw_effects(design.genes, design.inferred, rng)
        effects = mix(shared_effects, own_effects, design.shared_confounding)
        rows = cohort.sample(design.samples, rng)
        proxies = rng.normal(size=(design.samples, design.inferred))
        hidden = mix(proxies, rng.normal(size=proxies.shape), design.anchor_quality)

        values = rng.normal(size=(design.genes, design.samples))
        values += np.sqrt(design.confounding) * effects @ hidden.T
        values += cohort.shifts(rows)
        edges = express(values, edges, order)
        covariate_names, covariates = cohort.covariates(rows, proxies)
        yield SimulatedTissue(
            name=names.tissue_name(index),
            donors=[cohort.donors[row] for row in rows],
            genes=genes,
            expression=values.T,
            covariate_names=covariate_names,
            covariates=covariates,
            edges=edges,
        )
