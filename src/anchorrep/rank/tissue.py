"""Make every ranking of one tissue."""

from functools import partial

from anchorrep.helpers import blas
from anchorrep.rank.coefficients import rank_by_coefficients
from anchorrep.rank.correlation import rank_by_correlation
from anchorrep.rank.fill import rank_and_fill
from anchorrep.rank.lists import POOLED_K, Lists
from anchorrep.rank.ridge import rank_by_ridge
from anchorrep.rank.task import Task
from anchorrep.study.pair_set import PairSet
from anchorrep.study.study import FittedStudy

# The function of each `config.ranking.Kind`, by its name.
RANKERS = {
    "coefficients": rank_by_coefficients,
    "correlation": rank_by_correlation,
    "ridge": rank_by_ridge,
    "filled": rank_and_fill,
}


def rank_tissue(study: FittedStudy, name: str, excluded: PairSet, threads: int = 1) -> dict[str, Lists]:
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
            ranked[title] = RANKERS[ranking.kind.name](task)
    return ranked
