"""Count the genes that lists share. Every count is an exact integer."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from anchorrep.helpers.arrays import Ints
from anchorrep.rank.lists import Lists

_ENTRIES_AT_ONCE = 200_000


def n_listable(*rankings: Sequence[Lists]) -> int:
    """A number above every listed gene."""
    return 1 + max(int(lists.gene.max(initial=0)) for lists in chain(*rankings))


def shared_counts(discovery: Sequence[Lists], validation: Sequence[Lists]) -> Ints:
    """Targets × K: the genes in both top K of the target, summed over ordered pairs of different tissues.

    Each of the two rankings is given by its lists in every tissue.
    """
    n_targets, top_k = discovery[0].gene.shape
    step = max(1, _ENTRIES_AT_ONCE // (len(discovery) * top_k))
    counts = []
    for start in range(0, n_targets, step):
        # Tissues × some targets × K.
        a = np.stack([lists.gene[start : start + step] for lists in discovery])
        if discovery is validation:
            counts.append(2 * _new_matches(a))  # for both orders of the tissues
            continue
        b = np.stack([lists.gene[start : start + step] for lists in validation])
        # Of the matches among all lists, those within one ranking or one tissue do not count.
        within_a_tissue = _new_matches(np.stack([a, b]).reshape(2, -1, top_k)).reshape(a.shape).sum(axis=0)
        within_a_ranking = _new_matches(a) + _new_matches(b)
        counts.append(_new_matches(np.concatenate([a, b])) - within_a_ranking - within_a_tissue)
    return np.concatenate(counts).cumsum(axis=1)


def _new_matches(genes: np.ndarray) -> Ints:
    """Targets × K: the pairs of entries of `genes` (lists × targets × K) with the same target and gene.

    A pair counts at the later of its two places, from where on both lists hold the gene.
    """
    _, n_targets, top_k = genes.shape
    # A number for each entry, which sorts by gene and then by place. Each target gets a row of them.
    keys = genes.astype(np.int64) * top_k + np.arange(top_k)
    keys = np.sort(keys.transpose(1, 0, 2).reshape(n_targets, -1), axis=1)
    gene = keys // top_k

    # An entry that repeats its gene pairs off with all before it in the run of that gene.
    repeats = np.zeros(keys.shape, dtype=bool)
    repeats[:, 1:] = (gene[:, 1:] == gene[:, :-1]) & (gene[:, 1:] >= 0)
    entries = np.flatnonzero(repeats)
    starts_run = np.diff(entries, prepend=-2) > 1
    n_earlier = 1 + entries - np.maximum.accumulate(np.where(starts_run, entries, 0))
    target = entries // keys.shape[1]
    place = keys.ravel()[entries] % top_k
    counts = np.bincount(target * top_k + place, weights=n_earlier, minlength=n_targets * top_k)
    return counts.astype(np.int64).reshape(n_targets, top_k)


def any_target_counts(discovery: Sequence[Lists], validation: Sequence[Lists]) -> Ints:
    """By K: as `shared_counts`, but summed over every pair of targets, the same or not."""
    top_k = discovery[0].gene.shape[1]
    n_genes = n_listable(discovery, validation)
    # Tissues × genes: how many lists of each ranking have the gene in their top K so far.
    times_a = np.zeros((len(discovery), n_genes), dtype=np.int64)
    times_b = np.zeros_like(times_a)
    counts = np.zeros(top_k, dtype=np.int64)
    is_used = np.any([(lists.gene >= 0).any(axis=0) for lists in (*discovery, *validation)], axis=0)
    for place in np.flatnonzero(is_used):
        for t in range(len(discovery)):
            times_a[t] += times_listed(discovery[t].gene[:, place], n_genes)
            times_b[t] += times_listed(validation[t].gene[:, place], n_genes)
        all_tissues = times_a.sum(axis=0) @ times_b.sum(axis=0)
        same_tissue = np.vdot(times_a, times_b)
        counts[place:] = all_tissues - same_tissue
    return counts


def times_listed(genes: np.ndarray, n_genes: int) -> Ints:
    """How often each gene stands in an array of lists, whose empty places are -1."""
    return np.bincount(genes[genes >= 0], minlength=n_genes)


def listed_counts(ranking: Sequence[Lists]) -> Ints:
    """By K: the genes in the top K, summed over tissues and targets."""
    return np.sum([np.count_nonzero(lists.gene >= 0, axis=0) for lists in ranking], axis=0).cumsum()


def ratio(top: np.ndarray, bottom: np.ndarray | float) -> np.ndarray:
    """`top` / `bottom`, and NaN where there is nothing to divide by."""
    return top / np.where(np.asarray(bottom) > 0, bottom, np.nan)
