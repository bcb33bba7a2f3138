"""Other ways to draw the modules' borders, which modules.py sets beside the product's."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from anchorrep.config.schema import ModulesSettings
from anchorrep.modules.communities import Graph, _leiden, _number_by_size, find_modules

REPEATS = 40


def other_borders(graph):
    """Yield each way's name, and the module of each gene, which is -1 for none."""
    for firmness in (0, 0.5, 0.6, 0.8):
        yield (
            f"min_firmness {firmness}",
            find_modules(graph, ModulesSettings(min_firmness=firmness), 1).module,
        )
    yield "consensus of seeds", consensus(graph, noise=0, least_share=0.9)
    yield "consensus of noisy repeats", consensus(graph, noise=1, least_share=0.7)


def consensus(graph, noise, least_share):
    """The connected pieces of the pairs whose genes are in one community in most of the repeats."""
    settings, least_z = ModulesSettings(), graph.z.min()
    rng = np.random.default_rng(1)
    together = np.zeros(len(graph.z))
    for _ in range(REPEATS):
        noisy = Graph(graph.n_genes, graph.a, graph.b, graph.z + rng.normal(0, noise, len(graph.z)))
        labels = _leiden(noisy.only(noisy.z >= least_z), least_z, settings.resolution, rng, iterations=1)
        together += labels[graph.a] == labels[graph.b]
    _, pieces = connected_components(graph.only(together >= least_share * REPEATS).matrix(), directed=False)
    return _number_by_size(pieces, settings.min_size)
