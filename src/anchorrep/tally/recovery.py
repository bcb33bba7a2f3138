"""How much of a known network each ranking finds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from anchorrep.helpers.arrays import Ints
from anchorrep.rank.lists import Lists
from anchorrep.tally.context import Tally
from anchorrep.tally.overlap import listed_counts, ratio


def recovery_table(tally: Tally) -> pd.DataFrame:
    """recovery.tsv: each ranking's precision and recall by K, for true causes and for edges either way."""
    assert tally.references.truth is not None
    tissue, regulator, target = tally.references.truth.T
    causes = _listable_edges(tally, tissue, regulator, target)
    effects = _listable_edges(tally, tissue, target, regulator)
    either_way = [np.union1d(*both) for both in zip(causes, effects, strict=True)]
    frames = []
    for name, ranking in tally.rankings.items():
        listed = listed_counts(ranking)
        frame = pd.DataFrame({"ranking": name, "k": np.arange(1, len(listed) + 1)})
        for prefix, edges in (("", causes), ("neighbour_", either_way)):
            hits = _hits(ranking, edges, len(tally.shared.genes))
            frame[f"{prefix}precision"] = ratio(hits, listed)
            frame[f"{prefix}recall"] = ratio(hits, sum(map(len, edges)))
        frames.append(frame)
    return pd.concat(frames, ignore_index=True)


def _listable_edges(tally: Tally, tissue: Ints, gene: Ints, target: Ints) -> list[Ints]:
    """By tissue: those of these edges that a list could hold, each as the target's row × genes + gene."""
    shared = tally.shared
    row = shared.target_rows()[target]
    listable = (row >= 0) & shared.is_predictor()[gene] & ~tally.references.excluded.has(target, gene)
    keys = row * len(shared.genes) + gene
    return [np.unique(keys[listable & (tissue == t)]) for t in range(len(tally.study.tissues))]


def _hits(ranking: Sequence[Lists], edges: Sequence[Ints], n_genes: int) -> Ints:
    """By K: the genes in the top K that are among their tissue's `edges`, over all tissues and targets."""
    n_targets, top_k = ranking[0].gene.shape
    row_offsets = n_genes * np.arange(n_targets)[:, None]
    by_place = np.zeros(top_k, dtype=np.int64)
    for lists, true_edges in zip(ranking, edges, strict=True):
        is_true = np.isin(row_offsets + lists.gene, true_edges) & (lists.gene >= 0)
        by_place += is_true.sum(axis=0)
    return by_place.cumsum()
