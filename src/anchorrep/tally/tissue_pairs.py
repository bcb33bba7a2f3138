"""The overlap of each pair of tissues, at the largest K."""

from collections.abc import Sequence
from itertools import chain, product

import numpy as np
import pandas as pd
from scipy import sparse

from anchorrep.rank.lists import Lists
from anchorrep.study.ids import key
from anchorrep.tally.context import Tally
from anchorrep.tally.overlap import n_listable, ratio, times_listed
from anchorrep.tally.replication import by_rankings

_TARGETS_AT_ONCE = 128


def tissue_pair_table(tally: Tally) -> pd.DataFrame:
    """tissue_pairs.tsv: a row for each two rankings, and each two different tissues in both orders."""
    rankings = tally.rankings
    tissues = np.array(tally.study.tissues, dtype=object)
    all_lists = list(chain(*rankings.values()))  # by ranking, then by tissue
    n_targets, top_k = all_lists[0].gene.shape
    n_genes = n_listable(all_lists)

    # For each two of `all_lists`: the genes that both list for one target, and for any two targets.
    same_target = np.zeros((len(all_lists), len(all_lists)), dtype=np.int64)
    for start in range(0, n_targets, _TARGETS_AT_ONCE):
        listed = _incidence(all_lists, slice(start, start + _TARGETS_AT_ONCE), n_genes)
        same_target += (listed @ listed.T).toarray()
    times = np.array([times_listed(lists.gene, n_genes) for lists in all_lists])
    any_targets = times @ times.T
    chance = ratio(any_targets - same_target, n_targets * (n_targets - 1))

    i, j = np.nonzero(~np.eye(len(tissues), dtype=bool))
    donors = [set(map(key, tally.study.donors(name))) for name in tissues]
    n_shared_donors = [len(donors[one] & donors[other]) for one, other in zip(i, j, strict=True)]
    first_of = {name: place * len(tissues) for place, name in enumerate(rankings)}
    parts = {}
    for a, b in product(rankings, repeat=2):
        cells = (first_of[a] + i, first_of[b] + j)
        parts[a, b] = {
            "tissue": tissues[i],
            "other_tissue": tissues[j],
            "k": np.full(len(i), top_k),
            "overlap": same_target[cells] / n_targets,
            "chance": chance[cells],
            "shared_donors": n_shared_donors,
        }
    return by_rankings(rankings, parts)


def _incidence(all_lists: Sequence[Lists], targets: slice, n_genes: int) -> sparse.csr_array:
    """A row for each of `all_lists`, a column for each (target, gene), and 1 where it is listed."""
    genes = np.stack([lists.gene[targets] for lists in all_lists])
    row, target, place = np.nonzero(genes >= 0)
    column = target * n_genes + genes[row, target, place]
    shape = (len(genes), genes.shape[1] * n_genes)
    return sparse.csr_array((np.ones(len(row), dtype=np.int64), (row, column)), shape=shape)
