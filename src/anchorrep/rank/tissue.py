"""Make every ranking of one tissue."""

from functools import partial

from anchorrep.helpers import blas
from anchorrep.rank.kind import Task
from anchorrep.rank.lists import POOLED_K, Lists
from anchorrep.study.pair_set import PairSet
from anchorrep.study.study import Study


def rank_tissue(study: Study, name: str, excluded: PairSet, threads: int = 1) -> dict[str, Lists]:
    """The lists of each ranking, by its name."""
    config, shared, tissue = study.config, study.shared, study.tissue(name)
    # No list outgrows the genes, so a huge `top_k` that means "everything" need not cost memory.
    top_k = min(config.top_k, max(len(shared.genes), POOLED_K))
    common = (top_k, excluded, config.shrinkage, config.standardize, threads)
    ranked = {}
    with blas.one_thread():
        for title, ranking in config.active_rankings.items():
            task = Task(
                tissue,
                shared,
                partial(study.fits, name),
                ranking.gammas(config.gamma),
                ranking.reduce,
                *common,
            )
            ranked[title] = ranking.kind.rank(task)
    return ranked
