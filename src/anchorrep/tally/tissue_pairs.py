"""The overlap of each pair of tissues, at the largest K."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse

from anchorrep.rank.lists import Lists
from anchorrep.study.ids import key
from anchorrep.tally.context import Tally
from anchorrep.tally.overlap import n_listable, ratio
from anchorrep.tally.replication import by_rankings

_TARGETS_AT_ONCE = 128


def tissue_pair_table(tally: Tally) -> pd.DataFrame:
    rankings, infos = tally.rankings, tally.study.infos
    n_targets, top_k = next(iter(rankings.values()))[0].gene.shape
    n_genes = n_listable(*rankings.values())
    everything = [lists for ranking in rankings.values() for lists in ranking]
    same_target = np.zeros((len(everything), len(everything)), dtype=np.int64)
    for start in range(0, n_targets, _TARGETS_AT_ONCE):
        listed = _incidence(everything, slice(start, start + _TARGETS_AT_ONCE), n_genes)
        same_target += (listed @ listed.T).toarray()
    times = np.array([np.bincount(lists.gene[lists.gene >= 0], minlength=n_genes) for lists in everything])
    chance = ratio(times @ times.T - same_target, n_targets * (n_targets - 1))

    names = np.array(list(infos), dtype=object)
    people = [set(map(key, tally.study.donors(name))) for name in infos]
    i, j = np.nonzero(~np.eye(len(names), dtype=bool))
    shared_donors = [len(people[a] & people[b]) for a, b in zip(i, j, strict=True)]
    first = {name: place * len(names) for place, name in enumerate(rankings)}
    parts = {
        (a, b): {
            "tissue": names[i],
            "other_tissue": names[j],
            "k": top_k,
            "overlap": same_target[first[a] + i, first[b] + j] / n_targets,
            "chance": chance[first[a] + i, first[b] + j],
            "shared_donors": shared_donors,
        }
        for a, b in product(rankings, repeat=2)
    }
    return by_rankings(rankings, parts)


def _incidence(everything: Sequence[Lists], targets: slice, n_genes: int) -> sparse.csr_array:
    """A row for each of `everything`, a column for each (target, gene), and 1 where it is listed."""
    genes = np.stack([lists.gene[targets] for lists in everything])
    row, target, place = np.nonzero(genes >= 0)
    cells = target * n_genes + genes[row, target, place]
    shape = (len(genes), genes.shape[1] * n_genes)
    return sparse.csr_array((np.ones(len(row), dtype=np.int64), (row, cells)), shape=shape)
