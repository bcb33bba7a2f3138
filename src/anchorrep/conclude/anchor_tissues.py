"""The network's column `anchor_tissues`: what the paper's ranking says of each of its pairs."""

import numpy as np

from anchorrep.evidence.genes import pair_keys
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.tally.context import Tally


def count_anchor_tissues(tally: Tally, a: Ints, b: Ints) -> Floats:
    """For each pair, in how many tissues either gene is on the other's `anchor` list.

    `a` and `b` are places among the genes of the lists, or -1 for a gene that is not among them. The count is
    NaN where neither gene could be on the other's list.
    """
    counts = np.full(len(a), np.nan)
    ranking = tally.config.active_rankings.get("anchor")
    if ranking is None or not ranking.kind.sparse:
        return counts

    n_genes = len(tally.shared.genes)
    targets = np.array(tally.shared.targets)
    by_tissue = [
        np.unique(pair_keys(targets[:, None], lists.gene, n_genes)[lists.gene >= 0])
        for lists in tally.rankings["anchor"]
    ]
    listed = np.sort(np.concatenate(by_tissue))  # a pair comes once for each tissue that lists it

    is_target = tally.shared.target_rows() >= 0
    predicts = tally.shared.is_predictor()
    listable = (a >= 0) & (b >= 0) & ((is_target[a] & predicts[b]) | (is_target[b] & predicts[a]))
    wanted = pair_keys(a[listable], b[listable], n_genes)
    counts[listable] = np.searchsorted(listed, wanted, side="right") - np.searchsorted(listed, wanted)
    return counts
