"""The replication curves: per target, and with all targets pooled."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement, product

import numpy as np
import pandas as pd

from anchorrep.config.ranking import BASELINE
from anchorrep.helpers.arrays import Ints
from anchorrep.rank.lists import POOLED_K, Lists
from anchorrep.tally.bootstrap import Bootstrap
from anchorrep.tally.context import Tally
from anchorrep.tally.overlap import any_target_counts, listed_counts, ratio, shared_counts

Rankings = Mapping[str, Sequence[Lists]]  # by name, then by tissue


def replication_table(tally: Tally) -> pd.DataFrame:
    return tally.once(_curves)[0]


def difference_table(tally: Tally) -> pd.DataFrame:
    """It is empty without the baseline ranking."""
    return tally.once(_curves)[1]


def overlap_curve(tally: Tally, a: Sequence[Lists], b: Sequence[Lists]) -> tuple[dict[str, np.ndarray], Ints]:
    """The overlap of two rankings by K, with its interval and chance, and the counts that it rests on."""
    n_tissues, n_targets = len(a), len(tally.shared.targets)
    # Resampled in key order, so that the order in which targets were named does not move an interval.
    counts = shared_counts(a, b)[np.argsort(tally.shared.targets)]
    curve = _estimate(tally, counts, "overlap")
    curve["low"], curve["high"] = (
        curve[end].clip(0, curve["k"] * (n_tissues - 1)) for end in ("low", "high")
    )
    other_targets = any_target_counts(a, b) - counts.sum(axis=0)
    return curve | {"chance": ratio(other_targets, n_tissues * n_targets * (n_targets - 1))}, counts


def _bootstrap(tally: Tally) -> Bootstrap:
    return Bootstrap(len(tally.shared.targets), tally.config.seed)


def _estimate(tally: Tally, counts: Ints, name: str) -> dict[str, np.ndarray]:
    n_tissues, (low, high) = len(tally.study.tissues), tally.once(_bootstrap).interval(counts)
    k = np.arange(1, counts.shape[1] + 1)
    return {"k": k, name: counts.mean(axis=0) / n_tissues, "low": low / n_tissues, "high": high / n_tissues}


def _curves(tally: Tally) -> tuple[pd.DataFrame, pd.DataFrame]:
    rankings, n_tissues, n_targets = tally.rankings, len(tally.study.tissues), len(tally.shared.targets)
    base = overlap_curve(tally, rankings[BASELINE], rankings[BASELINE])[1] if BASELINE in rankings else None
    curves, differences = {}, {}
    for a, b in combinations_with_replacement(rankings, 2):
        curve, counts = overlap_curve(tally, rankings[a], rankings[b])
        # The sum runs over both orders of each pair of tissues, so the two rankings can change places.
        for discovery, validation in ((a, b), (b, a)):
            length = listed_counts(rankings[discovery]) / (n_tissues * n_targets)
            precision = ratio(curve["overlap"], length * (n_tissues - 1))
            curves[discovery, validation] = curve | {"list_length": length, "precision": precision}
        if base is not None and (a, b) != (BASELINE, BASELINE):
            differences[a, b] = differences[b, a] = _estimate(tally, counts - base, "difference")
    if not differences:
        columns = ["discovery", "validation", "k", "difference", "low", "high"]
        return by_rankings(rankings, curves), pd.DataFrame(columns=columns)
    return by_rankings(rankings, curves), by_rankings(rankings, differences)


def pooled_table(tally: Tally) -> pd.DataFrame:
    """pooled.tsv. A tissue's best pairs are counted as if they were the list of one target."""
    rankings = tally.rankings
    pooled: dict[str, list[Lists]] = {name: [] for name in rankings}
    pairs = np.unique(np.concatenate([lists.pooled for ranking in rankings.values() for lists in ranking]))
    for name, ranking in rankings.items():
        for lists in ranking:
            pooled[name].append(one := Lists.empty(1, POOLED_K))
            one.gene[0, : len(lists.pooled)] = np.searchsorted(pairs, lists.pooled)
    n = len(next(iter(pooled.values())))
    curves = {
        (a, b): {
            "k": np.arange(1, POOLED_K + 1),
            "overlap": shared_counts(pooled[a], pooled[b])[0] / (n * (n - 1)),
            "list_length": listed_counts(pooled[a]) / n,
        }
        for a, b in product(rankings, repeat=2)
    }
    return by_rankings(rankings, curves)


def by_rankings(rankings: Rankings, parts: Mapping[tuple[str, str], Mapping[str, object]]) -> pd.DataFrame:
    """One table of the columns that each (discovery, validation) has, in the order of the rankings."""
    frames = [
        pd.DataFrame({"discovery": a, "validation": b, **parts[a, b]})
        for a, b in product(rankings, repeat=2)
        if (a, b) in parts
    ]
    return pd.concat(frames, ignore_index=True)
