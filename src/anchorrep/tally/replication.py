"""The replication curves: per target, and with all targets pooled."""

from collections.abc import Mapping, Sequence
from itertools import chain, combinations_with_replacement, product

import numpy as np
import pandas as pd

from anchorrep.config.ranking import BASELINE
from anchorrep.helpers.arrays import Ints
from anchorrep.rank.lists import POOLED_K, Lists
from anchorrep.tally.bootstrap import Bootstrap
from anchorrep.tally.context import Tally
from anchorrep.tally.overlap import any_target_counts, listed_counts, ratio, shared_counts

Rankings = Mapping[str, Sequence[Lists]]  # by name, then by tissue
Columns = Mapping[str, np.ndarray]  # of one length, and one of them is k


def replication_table(tally: Tally) -> pd.DataFrame:
    """replication.tsv: for each two rankings and each K, the overlap of the lists between tissues."""
    return tally.once(_curves)[0]


def difference_table(tally: Tally) -> pd.DataFrame:
    """differences.tsv: each of those overlaps less the Lasso's with itself. It is empty without the Lasso."""
    return tally.once(_curves)[1]


def overlap_curve(tally: Tally, a: Sequence[Lists], b: Sequence[Lists]) -> tuple[dict[str, np.ndarray], Ints]:
    """The overlap of two rankings, each given by its lists in every tissue.

    Return the columns k, overlap, low, high and chance, and the counts (targets × K) that they rest on.
    """
    n_tissues = len(a)
    n_targets = len(tally.shared.targets)
    # Resampled in key order, so that the order in which targets were named does not move an interval.
    counts = shared_counts(a, b)[np.argsort(tally.shared.targets)]
    curve = _mean_with_interval(tally, counts, "overlap")
    most = curve["k"] * (n_tissues - 1)
    curve["low"] = curve["low"].clip(0, most)
    curve["high"] = curve["high"].clip(0, most)
    between_targets = any_target_counts(a, b) - counts.sum(axis=0)
    curve["chance"] = ratio(between_targets, n_tissues * n_targets * (n_targets - 1))
    return curve, counts


def _bootstrap(tally: Tally) -> Bootstrap:
    return Bootstrap(len(tally.shared.targets), tally.config.seed)


def _mean_with_interval(tally: Tally, counts: Ints, name: str) -> dict[str, np.ndarray]:
    """From counts (targets × K), the columns k, `name`, low and high: the mean for a target in a tissue."""
    n_tissues = len(tally.study.tissues)
    low, high = tally.once(_bootstrap).interval(counts)
    k = np.arange(1, counts.shape[1] + 1)
    return {"k": k, name: counts.mean(axis=0) / n_tissues, "low": low / n_tissues, "high": high / n_tissues}


def _curves(tally: Tally) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of replication and of differences, which rest on the same counts."""
    rankings = tally.rankings
    n_tissues = len(tally.study.tissues)
    n_lists = n_tissues * len(tally.shared.targets)
    lengths = {name: listed_counts(ranking) / n_lists for name, ranking in rankings.items()}
    baseline_first = sorted(rankings, key=lambda name: name != BASELINE)
    baseline_counts = None
    curves = {}
    differences = {}
    # The sum runs over both orders of each pair of tissues, so the two rankings can change places.
    for a, b in combinations_with_replacement(baseline_first, 2):
        curve, counts = overlap_curve(tally, rankings[a], rankings[b])
        for discovery, validation in ((a, b), (b, a)):
            length = lengths[discovery]
            precision = ratio(curve["overlap"], length * (n_tissues - 1))
            curves[discovery, validation] = curve | {"list_length": length, "precision": precision}
        if a == b == BASELINE:
            baseline_counts = counts
        elif baseline_counts is not None:
            differences[a, b] = _mean_with_interval(tally, counts - baseline_counts, "difference")
            differences[b, a] = differences[a, b]
    if not differences:
        columns = ["discovery", "validation", "k", "difference", "low", "high"]
        return by_rankings(rankings, curves), pd.DataFrame(columns=columns)
    return by_rankings(rankings, curves), by_rankings(rankings, differences)


def pooled_table(tally: Tally) -> pd.DataFrame:
    """pooled.tsv: the overlap of the tissues' best pairs, with all targets together."""
    pooled = _pooled_as_lists(tally.rankings)
    n_tissues = len(tally.study.tissues)
    curves = {}
    for a, b in product(pooled, repeat=2):
        curves[a, b] = {
            "k": np.arange(1, POOLED_K + 1),
            "overlap": shared_counts(pooled[a], pooled[b])[0] / (n_tissues * (n_tissues - 1)),
            "list_length": listed_counts(pooled[a]) / n_tissues,
        }
    return by_rankings(pooled, curves)


def _pooled_as_lists(rankings: Rankings) -> Rankings:
    """Each tissue's best pairs as if they were the list of one target, with a number for each pair."""
    all_pairs = np.unique(np.concatenate([lists.pooled for lists in chain(*rankings.values())]))
    pooled: dict[str, list[Lists]] = {}
    for name, ranking in rankings.items():
        pooled[name] = []
        for lists in ranking:
            one_list = Lists.empty(1, POOLED_K)
            one_list.gene[0, : len(lists.pooled)] = np.searchsorted(all_pairs, lists.pooled)
            pooled[name].append(one_list)
    return pooled


def by_rankings(rankings: Rankings, parts: Mapping[tuple[str, str], Columns]) -> pd.DataFrame:
    """One table of the columns that each (discovery, validation) has, in the order of the rankings."""
    pairs = [(a, b) for a, b in product(rankings, repeat=2) if (a, b) in parts]
    lengths = [len(parts[pair]["k"]) for pair in pairs]
    discovery, validation = np.repeat(np.array(pairs, dtype=object), lengths, axis=0).T
    columns = {name: np.concatenate([parts[pair][name] for pair in pairs]) for name in parts[pairs[0]]}
    return pd.DataFrame({"discovery": discovery, "validation": validation, **columns})
