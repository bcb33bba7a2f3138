"""From the network's positive pairs to modules: Leiden communities, cut down to the genes that stay put.

A pair near the threshold is in the network by luck, and so is a border that rests on it. So the communities
are found again in networks whose z have new noise, and a gene's firmness is the share of those in which it
stays with its community.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from graspologic_native import leiden_csr
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from anchorrep.config.schema import ModulesSettings
from anchorrep.helpers.arrays import Bools, Floats, Ints

# A small network gets the most draws. A large one gets as many as this many pairs in all allow.
_MOST_DRAWS, _LEAST_DRAWS, _PAIRS_IN_ALL_DRAWS = 40, 5, 6_000_000


@dataclass(frozen=True)
class Graph:
    """The positive pairs of a network, each once. `a` and `b` are places among the shared genes."""

    n_genes: int
    a: Ints
    b: Ints
    z: Floats

    def only(self, kept: Bools) -> "Graph":
        return Graph(self.n_genes, self.a[kept], self.b[kept], self.z[kept])

    def within(self, labels: Ints) -> "Graph":
        """The pairs whose genes have one label, other than -1."""
        return self.only((labels[self.a] == labels[self.b]) & (labels[self.a] >= 0))

    def matrix(self) -> sparse.csr_array:
        """Genes × genes: z, in both triangles."""
        upper = sparse.coo_array((self.z, (self.a, self.b)), (self.n_genes, self.n_genes)).tocsr()
        return (upper + upper.T).tocsr()


@dataclass(frozen=True)
class Modules:
    """Each array has an entry for each shared gene."""

    module: Ints  # from 0, the largest first; -1 for a gene in none
    firmness: Floats
    degree: Ints  # the gene's partners within its module
    strength: Floats  # the sum of their z

    @classmethod
    def none(cls, n_genes: int) -> "Modules":
        return cls(np.full(n_genes, -1), np.zeros(n_genes), np.zeros(n_genes, np.int64), np.zeros(n_genes))

    @cached_property
    def members(self) -> list[Ints]:
        """Each module's genes, the hubs first."""
        order = np.lexsort((-self.strength, -self.degree, self.module))
        order = order[self.module[order] >= 0]
        return np.split(order, np.cumsum(self.sizes))[:-1]

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.module[self.module >= 0])

    def __len__(self) -> int:
        return len(self.sizes)


def find_modules(graph: Graph, settings: ModulesSettings, seed: int) -> Modules:
    """The modules of a graph. Each is connected, and the order of the pairs does not matter."""
    if not len(graph.z):
        return Modules.none(graph.n_genes)
    in_order = np.lexsort((graph.b, graph.a))
    graph = Graph(graph.n_genes, graph.a[in_order], graph.b[in_order], graph.z[in_order])
    rng = np.random.default_rng(seed % 2**64)
    communities = _leiden(graph, graph.z.min(), settings.resolution, rng, iterations=2)
    firmness = _firmness(graph, communities, settings.resolution, rng)
    cores = np.where(firmness >= settings.min_firmness, communities, -1)
    # Without its loose genes, a community may fall apart.
    _, pieces = connected_components(graph.within(cores).matrix(), directed=False)
    labels = _number_by_size(pieces, settings.min_size)
    inside = graph.within(labels).matrix()
    return Modules(labels, firmness, np.diff(inside.indptr).astype(np.int64), inside.sum(axis=1))


def _leiden(
    graph: Graph, least_z: float, resolution: float, rng: np.random.Generator, iterations: int
) -> Ints:
    """Each gene's community under the constant Potts model. A gene with no pair has one of its own."""
    labels = np.arange(graph.n_genes)
    weights = graph.matrix()
    paired = np.flatnonzero(np.diff(weights.indptr))
    if not len(paired):
        return labels
    _, found = leiden_csr(
        np.r_[weights.indptr[paired], weights.nnz].astype(np.int64),
        np.searchsorted(paired, labels).astype(np.int32)[weights.indices],
        weights.data / least_z,
        len(paired),
        resolution=resolution,
        iterations=iterations,
        use_modularity=False,
        seed=int(rng.integers(1, 2**31)),
    )
    labels[paired[list(found)]] = graph.n_genes + np.array(list(found.values()))
    return labels


def _firmness(graph: Graph, communities: Ints, resolution: float, rng: np.random.Generator) -> Floats:
    """For each gene, the share of noisy copies of the graph in which it stays with its community."""
    least_z = graph.z.min()
    n_draws = int(np.clip(_PAIRS_IN_ALL_DRAWS // len(graph.z), _LEAST_DRAWS, _MOST_DRAWS))
    stays = np.zeros(graph.n_genes)
    for _ in range(n_draws):
        # The standard error of a z is 1.
        noisy = Graph(graph.n_genes, graph.a, graph.b, graph.z + rng.standard_normal(len(graph.z)))
        again = _leiden(noisy.only(noisy.z >= least_z), least_z, resolution, rng, iterations=1)
        stays += again == _counterparts(communities, again)[communities]
    return stays / n_draws


def _counterparts(labels: Ints, other_labels: Ints) -> Ints:
    """For each label, the other label whose genes are most like its own, by the Jaccard index."""
    n_other = other_labels.max() + 1
    both, overlap = np.unique(labels * n_other + other_labels, return_counts=True)
    first, second = np.divmod(both, n_other)
    union = np.bincount(labels)[first] + np.bincount(other_labels)[second] - overlap
    best_first = np.lexsort((-overlap / union, first))
    present, places = np.unique(first[best_first], return_index=True)
    counterparts = np.full(labels.max() + 1, -1)
    counterparts[present] = second[best_first][places]
    return counterparts


def _number_by_size(labels: Ints, min_size: int) -> Ints:
    """New labels from 0, the largest group first and ties by their first gene. A smaller group gets -1."""
    _, first_gene, group, sizes = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )
    numbers = np.argsort(np.lexsort((first_gene, -sizes)))
    return np.where(sizes >= min_size, numbers, -1)[group]
