"""A sparse acyclic gene network, and how variation spreads along it."""

from dataclasses import dataclass

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints

SHARED_REGULATORS = 2.0  # per gene, on average
OWN_REGULATORS = 0.5
WEIGHTS = (0.3, 0.7)  # the range of an edge's size; either sign is as likely


@dataclass(frozen=True)
class Edges:
    """Direct effects of one gene on another. Each array has an entry for each edge."""

    regulator: Ints  # columns of the expression matrix
    target: Ints
    weight: Floats
    shared: Bools  # whether every tissue has this edge


def draw_edges(order: Ints, rng: np.random.Generator, *, shared: bool) -> Edges:
    """Give each gene regulators from among those before it in `order`. An edge may come up twice."""
    mean = SHARED_REGULATORS if shared else OWN_REGULATORS
    target_places = draw_target_places(len(order), mean, rng)
    n_edges = len(target_places)
    weight = rng.uniform(*WEIGHTS, n_edges) * rng.choice([-1.0, 1.0], n_edges)
    regulator_places = rng.integers(target_places)
    return Edges(order[regulator_places], order[target_places], weight, np.full(n_edges, shared))


def draw_target_places(n_genes: int, mean: float, rng: np.random.Generator) -> Ints:
    """For each edge, its target's place in the causal order. A gene has `mean` regulators on average."""
    n_regulators = rng.poisson(mean, n_genes - 1)
    return np.repeat(np.arange(1, n_genes), n_regulators)


def merge(first: Edges, second: Edges) -> Edges:
    """The edges of both, by target and then regulator. Of an edge that repeats, the first copy stays."""
    regulator = np.concatenate([first.regulator, second.regulator])
    target = np.concatenate([first.target, second.target])
    weight = np.concatenate([first.weight, second.weight])
    shared = np.concatenate([first.shared, second.shared])
    _, kept = np.unique(np.column_stack([target, regulator]), axis=0, return_index=True)
    return Edges(regulator[kept], target[kept], weight[kept], shared[kept])


def propagate(values: Floats, edges: Edges, order: Ints) -> None:
    """Solve X = BX + `values` (genes × samples) in place, for edges sorted as `merge` sorts them."""
    starts = np.searchsorted(edges.target, np.arange(len(order) + 1))
    for gene in order:
        incoming = slice(starts[gene], starts[gene + 1])
        values[gene] += edges.weight[incoming] @ values[edges.regulator[incoming]]
