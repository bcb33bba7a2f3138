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
    """The lists of the tissue `name`, by the name of their ranking. None holds an `excluded` pair."""
    config = study.config
    tissue = study.tissue(name)
    # No list outgrows the genes, so a huge `top_k` that means "everything" need not cost memory.
    top_k = min(config.top_k, max(len(study.shared.genes), POOLED_K))
    ranked = {}
    with blas.one_thread():
        for ranking_name, ranking in config.active_rankings.items():
            task = Task(
                tissue=tissue,
                shared=study.shared,
                fits=partial(study.fits, name),
                gammas=ranking.gammas(config.gamma),
                reduce=ranking.reduce,
                top_k=top_k,
                excluded=excluded,
                shrinkage=config.shrinkage,
                standardize=config.standardize,
                threads=threads,
                exact=ranking.is_exact(config.gamma),
            )
            ranked[ranking_name] = RANKERS[ranking.kind.name](task)
    return ranked
