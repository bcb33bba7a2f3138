"""A simulated tissue, and the steps that every model ends with."""

from dataclasses import dataclass, field, replace

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.simulate.network import Edges, propagate


@dataclass(frozen=True)
class SimulatedTissue:
    """One tissue's data, and the truth behind them."""

    name: str
    donors: list[str]
    genes: list[str]
    expression: Floats  # samples × genes, each with mean 0 and variance 1
    covariate_names: list[str]
    covariates: Floats  # samples × anchors
    edges: Edges  # weights are on the scale of `expression`
    modules: list[Ints] = field(default_factory=list)  # the columns of each; the same in all tissues


def express(values: Floats, edges: Edges, order: Ints) -> Edges:
    """Spread `values` (genes × samples) along the network and standardise them, in place.

    Returns the edges with their weights on the new scale.
    """
    propagate(values, edges, order)
    # GTEx's genes all have one variance. Unscaled, a gene's variance would give away its depth.
    spread = values.std(axis=1)
    values -= values.mean(axis=1, keepdims=True)
    values /= spread[:, None]
    return replace(edges, weight=edges.weight * spread[edges.regulator] / spread[edges.target])
