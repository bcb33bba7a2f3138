"""Count the genes that lists share. Every count is an exact integer."""

from collections.abc import Sequence

import numpy as np

from anchorrep.helpers.arrays import Ints
from anchorrep.rank.lists import Lists

_ENTRIES_AT_ONCE = 200_000


def n_listable(*rankings: Sequence[Lists]) -> int:
    """A number above every listed gene."""
    return 1 + max(int(lists.gene.max(initial=0)) for ranking in rankings for lists in ranking)


def shared_counts(discovery: Sequence[Lists], validation: Sequence[Lists]) -> Ints:
    """Targets × K: the genes in both top K of the target, summed over ordered pairs of different tissues."""
    n_targets, top_k = discovery[0].gene.shape
    n_genes = n_listable(discovery, validation)
    step = max(1, _ENTRIES_AT_ONCE // (len(discovery) * top_k))
    counts = []
    for start in range(0, n_targets, step):
        a, b = (np.stack([lists.gene[start : start + step] for lists in r]) for r in (discovery, validation))
        if discovery is validation:
            same_tissue = np.count_nonzero(a >= 0, axis=0)
        else:  # counted like the rest, once each tissue has names of its own for the genes
            own = n_genes * np.arange(len(a))[:, None, None]
            same_tissue = _new_matches(*(np.where(genes < 0, -1, genes + own) for genes in (a, b)))
        counts.append(_new_matches(a, b) - same_tissue)
    return np.concatenate(counts).cumsum(axis=1)


def _new_matches(a: np.ndarray, b: np.ndarray) -> Ints:
    """Targets × K: equal entries of two tissues × targets × K arrays, at the place of the later one."""
    _, n_targets, top_k = a.shape
    span = 1 + max(int(a.max()), int(b.max()), 0)

    def keys(genes: Ints) -> Ints:
        cells = np.arange(n_targets)[:, None] * span + genes
        return np.sort((cells * top_k + np.arange(top_k))[genes >= 0])

    def earlier(these: Ints, those: Ints, ties: bool) -> Ints:
        place = these % top_k
        found = np.searchsorted(those, these + ties) - np.searchsorted(those, these - place)
        slots = these // (span * top_k) * top_k + place
        return np.bincount(slots, found, n_targets * top_k).astype(np.int64).reshape(n_targets, top_k)

    first, second = keys(a), keys(b)
    return earlier(first, second, ties=True) + earlier(second, first, ties=False)


def any_target_counts(discovery: Sequence[Lists], validation: Sequence[Lists]) -> Ints:
    """By K: as `shared_counts`, but summed over every pair of targets, the same or not."""
    top_k = discovery[0].gene.shape[1]
    a, b = np.zeros((2, len(discovery), n_listable(discovery, validation)), dtype=np.int64)
    counts = np.zeros(top_k, dtype=np.int64)
    used = np.any([(lists.gene >= 0).any(axis=0) for lists in (*discovery, *validation)], axis=0)
    for place in np.flatnonzero(used):
        for listed, ranking in ((a, discovery), (b, validation)):
            for row, lists in zip(listed, ranking, strict=True):
                row += np.bincount(lists.gene[:, place] + 1, minlength=len(row) + 1)[1:]
        counts[place:] = a.sum(axis=0) @ b.sum(axis=0) - np.vdot(a, b)
    return counts


def listed_counts(ranking: Sequence[Lists]) -> Ints:
    """By K: the genes in the top K, summed over tissues and targets."""
    return np.sum([np.count_nonzero(lists.gene >= 0, axis=0) for lists in ranking], axis=0).cumsum()


def ratio(top: np.ndarray, bottom: np.ndarray | float) -> np.ndarray:
    """NaN where there is nothing to divide by."""
    return top / np.where(np.asarray(bottom) > 0, bottom, np.nan)
