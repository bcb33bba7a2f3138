"""The cost of the `modules` job. `benchmarks/workflow.py` measures it."""

from collections.abc import Collection

from anchorrep.config import Config
from anchorrep.network.cost import table_cost, whiten_cost


def modules_cost(config: Config, n_samples: Collection[int], n_genes: int) -> tuple[float, float]:
    """Seconds and megabytes. The job holds the network and one whitened tissue at a time."""
    whitening = [whiten_cost(n, n_genes) for n in n_samples]
    pair_seconds, pair_megabytes = table_cost(config, len(n_samples), n_genes)
    seconds = pair_seconds + sum(each - 1 for each, _ in whitening)
    return seconds, 200 + 2 * pair_megabytes + max(each for _, each in whitening)
