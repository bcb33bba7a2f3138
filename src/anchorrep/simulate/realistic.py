"""The model that resembles real data: X = BX + ΛH + ΓF + MD + ε, where F is the activity of the modules.

A part of H, F and ε belongs to the donor. The anchors are the traits D, and the principal components of X.
The constants are calibrated by benchmarks/realism.py, which looks at no ranking but the Lasso.
"""

from collections.abc import Iterator

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.prepare.normalize import principal_components
from anchorrep.simulate import names
from anchorrep.simulate.causes import Cohort, draw_effects, mix
from anchorrep.simulate.design import Design
from anchorrep.simulate.network import Edges, merge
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


def realistic_tissues(design: Design) -> Iterator[SimulatedTissue]:
    rng = np.random.default_rng([design.seed, 0])
    order = rng.permutation(design.genes)
    appeal = 1 + rng.pareto(HUB_TAIL, design.genes)
    shared_edges = _draw_edges(order, appeal, True, rng)
    shared_effects = draw_effects(design.genes, CONFOUNDERS, rng, DECAY)
    modules = _draw_modules(design.genes, rng)
    module_effects = _sizes(MODULE_EFFECT, design.genes, rng) * np.where(
        rng.random(design.genes) < REPRESSED, -1, 1
    )
    cohort = Cohort.draw(design, rng)
    donor_causes = rng.normal(size=(CONFOUNDERS + len(modules), len(cohort.donors)))
    donor_noise = rng.normal(size=(design.genes, len(cohort.donors)))
    genes = names.gene_ids(design.genes)

    for index in range(design.tissues):
        rng = np.random.default_rng([design.seed, 1 + index])
        edges = merge(shared_edges, _draw_edges(order, appeal, False, rng))
        effects = mix(shared_effects, draw_effects(design.genes, CONFOUNDERS, rng, DECAY), SHARED_CONFOUNDING)
        rows = cohort.sample(design.samples, rng)
        causes = _with_donors(donor_causes[:, rows], DONOR_CAUSES, rng)
        # A module is livelier in some tissues than in others.
        activities = causes[CONFOUNDERS:] * _sizes(1.0, len(modules), rng)[:, None]

        values = _with_donors(donor_noise[:, rows], DONOR_NOISE, rng)
        values += np.sqrt(CONFOUNDING) * effects @ causes[:CONFOUNDERS]
        for members, activity in zip(modules, activities, strict=True):
            values[members] += np.outer(module_effects[members], activity)
        values += cohort.shifts(rows)
        edges = express(values, edges, order)
        components = principal_components(values, design.inferred)
        covariates = cohort.covariates(rows, components / np.linalg.norm(components, axis=0))
        donors = [cohort.donors[row] for row in rows]
        yield SimulatedTissue(names.tissue_name(index), donors, genes, values.T, *covariates, edges, modules)


def _with_donors(of_donors: Floats, share: float, rng: np.random.Generator) -> Floats:
    return mix(of_donors, rng.normal(size=of_donors.shape), share)


def _sizes(median: float, count: int, rng: np.random.Generator) -> Floats:
    """Log-normal: two thirds lie within a factor of 1.65 of the median."""
    return median * rng.lognormal(sigma=0.5, size=count)


def _draw_modules(genes: int, rng: np.random.Generator) -> list[Ints]:
    """Disjoint sets of at least two genes."""
    shares = rng.lognormal(size=MODULES)
    module = rng.choice(MODULES + 1, genes, p=[*IN_MODULES * shares / shares.sum(), 1 - IN_MODULES])
    return [members for number in range(MODULES) if len(members := np.flatnonzero(module == number)) > 1]


def _draw_edges(order: Ints, appeal: Floats, shared: bool, rng: np.random.Generator) -> Edges:
    """Give each gene regulators from among those before it in `order`, in proportion to their appeal."""
    mean = SHARED_REGULATORS if shared else OWN_REGULATORS
    place = np.repeat(np.arange(1, len(order)), rng.poisson(mean, len(order) - 1))
    total = np.cumsum(appeal)
    regulator = np.searchsorted(total, rng.random(len(place)) * total[place - 1])
    weight = _sizes(WEIGHT, len(place), rng) * rng.choice([-1.0, 1.0], len(place))
    return Edges(order[regulator], order[place], weight, np.full(len(place), shared))
