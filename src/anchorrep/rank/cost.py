"""What ranking one tissue costs, for planning. `benchmarks/ridge.py` prints these beside measured use."""

from typing import NamedTuple

from anchorrep.config import Config


class _Searched(NamedTuple):
    """The size of a ranking that looks at all genes."""

    n_gammas: int
    n_screened: int  # the values of γ at which every gene's score is bounded
    is_ridge: bool


def _searches(config: Config) -> list[_Searched]:
    found = []
    for ranking in config.active_rankings.values():
        if ranking.kind.sparse:
            continue
        n_gammas = len(ranking.gammas(config.gamma))
        n_screened = n_gammas if ranking.reduce == "mean" else min(n_gammas, 2)
        found.append(_Searched(n_gammas, n_screened, ranking.kind.uses_shrinkage))
    return found


def rank_seconds(config: Config, n_samples: int, n_genes: int, n_targets: int) -> float:
    """CPU seconds for all rankings of one tissue."""
    seconds = 1 + 1e-4 * n_targets * len(config.active_rankings)
    for search in _searches(config):
        screening = search.n_screened * n_genes * (2e-9 + 1.5e-11 * n_samples)
        scoring = 2e-8 * search.n_gammas * n_samples
        seconds += n_targets * (screening + scoring)
        if search.is_ridge:
            scaling = 1e-8 * n_samples * n_genes
            whitening = 7e-11 * n_samples**2 * (n_genes + n_targets + 2 * n_samples)
            seconds += search.n_gammas * (scaling + whitening)
    return seconds


def rank_megabytes(config: Config, n_samples: int, n_genes: int, n_targets: int, threads: int) -> float:
    """The job's peak resident memory."""
    n_gammas = max((search.n_gammas for search in _searches(config)), default=0)
    matrices = 40e-6 * n_samples * n_genes
    decompositions = 8e-6 * n_gammas * (n_samples**2 + 6 * n_genes)
    length = min(config.top_k, n_genes)  # no list outgrows the genes
    lists = 2e-5 * n_targets * length * len(config.rankings)
    per_thread = 60 + 24e-6 * n_samples * n_genes + 256e-6 * (16 * n_genes + 8 * n_gammas * n_samples)
    return 250 + matrices + decompositions + lists + threads * per_thread
