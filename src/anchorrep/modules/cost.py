"""The cost of the `modules` job. `benchmarks/workflow.py` measures it."""

from collections.abc import Collection

from anchorrep.config import Config
from anchorrep.network.cost import table_cost, whiten_cost

# Leiden takes 2 µs a pair in each repeat, and `communities` allows 40 repeats or 6 million pairs in all.
_MOST_LEIDEN_SECONDS = 13
_GENES_FOR_MOST = 4000  # with as many, a dense network has the pairs to reach that


def modules_cost(config: Config, n_samples: Collection[int], n_genes: int) -> tuple[float, float]:
    """Seconds and megabytes. The job holds the network and one whitened tissue at a time.

    `n_samples` has every tissue's, whether it is held out or not.
    """
    whitening = [whiten_cost(n, n_genes) for n in n_samples]
    pair_seconds, pair_megabytes = table_cost(config, len(n_samples), n_genes)
    seconds = pair_seconds + sum(each - 1 for each, _ in whitening)
    if config.modules:
        seconds += _MOST_LEIDEN_SECONDS * min(n_genes / _GENES_FOR_MOST, 1) ** 2
    return seconds, 200 + 2 * pair_megabytes + max(each for _, each in whitening)
