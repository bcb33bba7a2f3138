"""The network's jobs and their costs. `benchmarks/network.py` prints these beside measured use.

All genes count as predictors, so that the costs err high.
"""

from collections.abc import Collection

from anchorrep.config import Config

BLOCK = 1536  # genes that a part reads at a time

_MOST_PARTS = 500

# The most that the decoys take. At a high rate nearly all are kept, which takes the last many megabytes more.
_DECOY_SECONDS, _DECOY_MEGABYTES, _ALL_DECOYS_MEGABYTES = 10, 200, 2000


def count_parts(config: Config, n_genes: int) -> int:
    """0 if there is no network, or if one job would do: the `network` job then does all the work."""
    if not config.network or _pairs(n_genes) <= config.network.pairs_per_job:
        return 0
    return min(-(-_pairs(n_genes) // config.network.pairs_per_job), _MOST_PARTS)


def _pairs(n_genes: int) -> int:
    return n_genes * (n_genes - 1) // 2


def _fdr(config: Config) -> float:
    assert config.network
    return config.network.fdr


def _screened(config: Config) -> float:
    """The share of all pairs that pass the screen, with room above real studies'."""
    return min(0.03 + _fdr(config), 1)


def _kept(config: Config) -> float:
    """The share of all pairs that end in the network, with room above real studies'."""
    return min(0.0175 + _fdr(config) ** 2, 1)


def whiten_cost(n_samples: int, n_genes: int) -> tuple[float, float]:
    """The seconds and megabytes to whiten one tissue."""
    seconds = 1 + n_samples * (1e-7 * n_genes + 4e-10 * n_samples * (n_genes + 4 * n_samples))
    return seconds, 150 + 70e-6 * n_samples * n_genes + 40e-6 * n_samples**2


def screen_cost(
    config: Config, n_samples: Collection[int], n_genes: int, n_parts: int
) -> tuple[float, float]:
    """The seconds and megabytes to screen one of `n_parts` parts of the pairs."""
    pairs, tissues, samples = _pairs(n_genes) / n_parts, len(n_samples), sum(n_samples)
    slabs = min(BLOCK, n_genes) * (8e-6 * samples + 32e-6 * tissues**2)
    seconds_a_pair = 7e-11 * samples + 1e-8 * tissues + 9e-10 * tissues**2
    seconds_a_pair += _screened(config) * 2e-7 * tissues
    return 1 + pairs * seconds_a_pair, 260 + slabs + 24e-6 * _screened(config) * pairs


def table_cost(config: Config, n_tissues: int, n_genes: int) -> tuple[float, float]:
    """The seconds and megabytes to hold the pairs that pass, and write their table."""
    kept = _kept(config) * _pairs(n_genes)
    return 3 + 5e-6 * kept, 1e-6 * kept * (120 + 4 * n_tissues)


def finish_cost(config: Config, n_samples: Collection[int], n_genes: int) -> tuple[float, float]:
    """The seconds and megabytes of the `network` job, which in a small study whitens and screens too."""
    pairs, tissues, samples = _pairs(n_genes), len(n_samples), sum(n_samples)
    seconds, table_megabytes = table_cost(config, tissues, n_genes)
    seconds += _kept(config) * pairs * (3e-9 * samples + 1e-8 * tissues**2)
    megabytes = 550 + max(30e-6 * _screened(config) * pairs, table_megabytes) + 4e-6 * n_genes * tissues**2
    size_of_sample = min(pairs / 1e6, 1)  # over the largest, of a million pairs
    seconds += size_of_sample * _DECOY_SECONDS
    megabytes += size_of_sample * (_DECOY_MEGABYTES + _ALL_DECOYS_MEGABYTES * _fdr(config))
    if not count_parts(config, n_genes):
        seconds += sum(whiten_cost(n, n_genes)[0] - 1 for n in n_samples)
        seconds += screen_cost(config, n_samples, n_genes, 1)[0]
        megabytes += 12e-6 * samples * n_genes
    return seconds, megabytes


def donor_test_cost(n_samples: Collection[int], n_genes: int) -> tuple[float, float]:
    """What allowing for shared donors in pairs.tsv adds to the tally."""
    seconds = sum(whiten_cost(n, n_genes)[0] - 1 for n in n_samples)
    return seconds, 4e-6 * n_genes * (sum(n_samples) + len(n_samples) ** 2)


def total_cost(config: Config, n_samples: Collection[int], n_genes: int) -> tuple[float, float]:
    """The seconds of all the network's jobs, and the megabytes of the largest."""
    jobs = [finish_cost(config, n_samples, n_genes)]
    n_parts = count_parts(config, n_genes)
    if n_parts:
        jobs += [whiten_cost(n, n_genes) for n in n_samples]
        jobs += [screen_cost(config, n_samples, n_genes, n_parts)] * n_parts
    return sum(seconds for seconds, _ in jobs), max(megabytes for _, megabytes in jobs)
