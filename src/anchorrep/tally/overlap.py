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
    n_genes = n_listable(discovery, validation)
    step = max(1, _ENTRIES_AT_ONCE // (len(discovery) * top_k))
    counts = []
    for start in range(0, n_targets, step):
        # Tissues × some targets × K.
        a = np.stack([lists.gene[start : start + step] for lists in discovery])
        b = np.stack([lists.gene[start : start + step] for lists in validation])
        if discovery is validation:
            same_tissue = np.count_nonzero(a >= 0, axis=0)
        else:  # counted like the rest, once each tissue has numbers of its own for the genes
            shift = n_genes * np.arange(len(a))[:, None, None]
            same_tissue = _new_matches(np.where(a < 0, -1, a + shift), np.where(b < 0, -1, b + shift))
        counts.append(_new_matches(a, b) - same_tissue)
    return np.concatenate(counts).cumsum(axis=1)


def _new_matches(a: np.ndarray, b: np.ndarray) -> Ints:
    """Targets × K: the pairs of an entry of `a` and one of `b` that have the same target and gene.

    Both are tissues × targets × K. A pair counts at the later of its two places, from where on both lists
    hold the gene.
    """
    _, n_targets, top_k = a.shape
    n_genes = 1 + max(int(a.max()), int(b.max()), 0)

    def sorted_keys(genes: Ints) -> Ints:
        """A number for each entry, which sorts by target, then by gene, and then by place."""
        pairs = np.arange(n_targets)[:, None] * n_genes + genes
        return np.sort((pairs * top_k + np.arange(top_k))[genes >= 0])

    def count_earlier(these: Ints, those: Ints, or_same_place: bool) -> Ints:
        """Targets × K: for `these` entries, how many of `those` have their gene at an earlier place."""
        target = these // (n_genes * top_k)
        place = these % top_k
        first = np.searchsorted(those, these - place)
        end = np.searchsorted(those, these, side="right" if or_same_place else "left")
        counts = np.bincount(target * top_k + place, weights=end - first, minlength=n_targets * top_k)
        return counts.astype(np.int64).reshape(n_targets, top_k)

    keys_a, keys_b = sorted_keys(a), sorted_keys(b)
    return count_earlier(keys_a, keys_b, or_same_place=True) + count_earlier(
        keys_b, keys_a, or_same_place=False
    )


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
