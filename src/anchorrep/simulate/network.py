"""A sparse acyclic gene network, and how variation spreads along it."""

from dataclasses import dataclass

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints

SHARED_REGULATORS = 2.0  # per gene, on average
OWN_REGULATORS = 0.5
WEIGHTS = (0.3, 0.7)  # the range of an edge's size; either sign is as likely


@dataclass(frozen=True)
class Edges:
    regulator: Ints  # columns of the expression matrix
    target: Ints
    weight: Floats
    shared: Bools  # whether every tissue has this edge


def draw_edges(order: Ints, shared: bool, rng: np.random.Generator) -> Edges:
    """Give each gene regulators from among those before it in `order`. An edge may come up twice."""
    mean = SHARED_REGULATORS if shared else OWN_REGULATORS
    place = np.repeat(np.arange(1, len(order)), rng.poisson(mean, len(order) - 1))
    weight = rng.uniform(*WEIGHTS, len(place)) * rng.choice([-1.0, 1.0], len(place))
    return Edges(order[rng.integers(place)], order[place], weight, np.full(len(place), shared))


def merge(first: Edges, second: Edges) -> Edges:
    """The edges of both, by target and then regulator. Of an edge that repeats, the first copy stays."""
    columns = {name: np.concatenate([values, getattr(second, name)]) for name, values in vars(first).items()}
    _, kept = np.unique(np.column_stack([columns["target"], columns["regulator"]]), axis=0, return_index=True)
    return Edges(**{name: values[kept] for name, values in columns.items()})


def propagate(values: Floats, edges: Edges, order: Ints) -> None:
    """Solve X = BX + `values` (genes × samples) in place, for edges sorted as `merge` sorts them."""
    starts = np.searchsorted(edges.target, np.arange(len(order) + 1))
    for gene in order:
        incoming = slice(starts[gene], starts[gene + 1])
        values[gene] += edges.weight[incoming] @ values[edges.regulator[incoming]]
