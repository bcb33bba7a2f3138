"""The model that resembles real data: X = BX + ΛH + ΓF + MD + ε, where F is the activity of the modules.

A part of H, F and ε belongs to the donor. The anchors are the traits D, and the principal components of X.
The constants are calibrated by benchmarks/realism.py, which looks at no ranking but the Lasso.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.prepare.normalize import principal_components
from anchorrep.simulate import names
from anchorrep.simulate.causes import Cohort, draw_effects, mix
from anchorrep.simulate.design import Design
from anchorrep.simulate.network import Edges, draw_target_places, merge
from anchorrep.simulate.tissue import SimulatedTissue, express

CONFOUNDERS = 100  # more than a GTEx tissue has anchors, so some are left in
CONFOUNDING = 4.0  # the variance that they add to the average gene; its noise has 1
DECAY = 1.4  # the j-th adds ∝ 1/j^DECAY
SHARED_CONFOUNDING = 0.6  # the share of their variance that acts alike in all tissues

MODULES = 60  # so that fewer genes make smaller modules, as in a panel cut from a genome
IN_MODULES = 0.8  # the share of genes
MODULE_EFFECT = 0.7  # the median
REPRESSED = 0.2  # the share of a module's genes that go against it

SHARED_REGULATORS = 1.0  # per gene, on average
OWN_REGULATORS = 0.5
WEIGHT = 0.15  # the median size of an edge
HUB_TAIL = 1.5  # the Pareto index of a gene's appeal as a regulator

DONOR_CAUSES = 0.25  # the share of the variance of a confounder or a module that belongs to the donor
DONOR_NOISE = 0.05  # and of a gene's own

DISEASE_THRESHOLD = 0.5  # a donor is ill whose own activity of one module is higher, as in 31% of them


def realistic_tissues(design: Design) -> Iterator[SimulatedTissue]:
    """The tissues, one at a time. What they share is drawn first, and each has its own random numbers."""
    rng = np.random.default_rng([design.seed, 0])
    order = rng.permutation(design.genes)
    appeal = 1 + rng.pareto(HUB_TAIL, design.genes)
    shared_edges = _draw_edges(order, appeal, rng, shared=True)
    shared_effects = draw_effects(design.genes, CONFOUNDERS, rng, DECAY)
    modules = _draw_modules(design.genes, rng)
    module_effects = _draw_sizes(MODULE_EFFECT, design.genes, rng)
    repressed = rng.random(design.genes) < REPRESSED
    module_effects[repressed] *= -1
    cohort = Cohort.draw(design, rng)
    donor_causes = rng.normal(size=(CONFOUNDERS + len(modules), len(cohort.donors)))
    donor_noise = rng.normal(size=(design.genes, len(cohort.donors)))
    genes = names.gene_ids(design.genes)

    tissues = [names.tissue_name(index) for index in range(design.tissues)]
    if design.follow_up:
        tissues.append(names.FOLLOW_UP)
    for index, name in enumerate(tissues):
        rng = np.random.default_rng([design.seed, 1 + index])
        if name == names.FOLLOW_UP:
            cohort = replace(Cohort.draw(design, rng), effects=cohort.effects)
            donor_causes = rng.normal(size=donor_causes.shape)
            donor_noise = rng.normal(size=donor_noise.shape)
        edges = merge(shared_edges, _draw_edges(order, appeal, rng, shared=False))
        own_effects = draw_effects(design.genes, CONFOUNDERS, rng, DECAY)
        effects = mix(shared_effects, own_effects, SHARED_CONFOUNDING)
        rows = cohort.sample(design.samples, rng)
        causes = _vary_by_tissue(donor_causes[:, rows], DONOR_CAUSES, rng)
        # A module is livelier in some tissues than in others.
        activities = causes[CONFOUNDERS:] * _draw_sizes(1.0, len(modules), rng)[:, None]

        values = _vary_by_tissue(donor_noise[:, rows], DONOR_NOISE, rng)
        values += np.sqrt(CONFOUNDING) * effects @ causes[:CONFOUNDERS]
        for members, activity in zip(modules, activities, strict=True):
            values[members] += np.outer(module_effects[members], activity)
        values += cohort.shifts(rows)
        edges = express(values, edges, order)
        components = principal_components(values, design.inferred)
        covariate_names, covariates = cohort.covariates(rows, components / np.linalg.norm(components, axis=0))
        if design.follow_up and modules:
            is_ill = donor_causes[CONFOUNDERS + _disease_module(modules), rows] > DISEASE_THRESHOLD
            covariate_names.append(names.DISEASE)
            covariates = np.column_stack([covariates, is_ill])
        yield SimulatedTissue(
            name=name,
            donors=[cohort.donors[row] for row in rows],
            genes=genes,
            expression=values.T,
            covariate_names=covariate_names,
            covariates=covariates,
            edges=edges,
            modules=modules,
        )


def _disease_module(modules: list[Ints]) -> int:
    """One of middling size, since the principal components take up much of the largest."""
    largest_first = np.argsort([-len(members) for members in modules], kind="stable")
    return int(largest_first[len(modules) // 5])


def _vary_by_tissue(of_donors: Floats, share: float, rng: np.random.Generator) -> Floats:
    """One tissue's values, which owe this share of their variance to the donors' and the rest to chance."""
    return mix(of_donors, rng.normal(size=of_donors.shape), share)


def _draw_sizes(median: float, count: int, rng: np.random.Generator) -> Floats:
    """Log-normal: two thirds lie within a factor of 1.65 of the median."""
    return median * rng.lognormal(sigma=0.5, size=count)


def _draw_modules(genes: int, rng: np.random.Generator) -> list[Ints]:
    """Disjoint sets of at least two genes."""
    shares = rng.lognormal(size=MODULES)
    chances = np.append(IN_MODULES * shares / shares.sum(), 1 - IN_MODULES)  # the last is that of no module
    module_of_gene = rng.choice(MODULES + 1, genes, p=chances)
    modules = [np.flatnonzero(module_of_gene == number) for number in range(MODULES)]
    return [members for members in modules if len(members) > 1]


def _draw_edges(order: Ints, appeal: Floats, rng: np.random.Generator, *, shared: bool) -> Edges:
    """Give each gene regulators from among those before it in `order`, in proportion to their appeal."""
    mean = SHARED_REGULATORS if shared else OWN_REGULATORS
    target_places = draw_target_places(len(order), mean, rng)
    n_edges = len(target_places)
    appeal_so_far = np.cumsum(appeal)
    regulator_places = np.searchsorted(appeal_so_far, rng.random(n_edges) * appeal_so_far[target_places - 1])
    weight = _draw_sizes(WEIGHT, n_edges, rng) * rng.choice([-1.0, 1.0], n_edges)
    return Edges(order[regulator_places], order[target_places], weight, np.full(n_edges, shared))
