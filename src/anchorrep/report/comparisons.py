"""How the rankings compare, in words that do not favour any outcome."""

import math
from collections.abc import Iterator

import pandas as pd

from anchorrep.config.ranking import BASELINE
from anchorrep.report.words import count, listing, number, percent
from anchorrep.tables.finished import Tables, label
from anchorrep.tally.pairs import FDR_LEVEL

# With fewer targets than this, an interval is too rough to rest a verdict on.
MIN_TARGETS = 10
MUCH_SHORTER = 0.75  # one ranking's mean list length, as a share of another's or of K


def comparisons(tables: Tables) -> list[str]:
    return [
        verdict(tables),
        _comparison(tables),
        " ".join([_lengths(tables), *short_lists(tables)]),
        listed_pairs(tables),
    ]


def verdict(tables: Tables) -> str:
    """All rankings in one line, at the largest K, by what each has beyond its own chance overlap."""
    if tables.n_targets < MIN_TARGETS:
        return f"{count(tables.n_targets, 'target')}: too few to compare the rankings."
    top, rows = (
        f"top {tables.top_k}",
        {name: _at(tables, "replication", name, tables.top_k) for name in tables.rankings},
    )
    excess = {name: row["overlap"] - row["chance"] for name, row in rows.items()}
    if not (clear := [name for name, row in rows.items() if row["low"] > row["chance"]]):
        return f"No ranking's {top} clearly replicates beyond chance."
    if tables["differences"].empty:
        return f"The {top} of {listing(map(_name, clear), 3)} replicate beyond chance."

    def beats_baseline(name: str) -> bool:
        gap = _at(tables, "differences", name, tables.top_k)
        return bool(gap["low"] > rows[name]["chance"] - rows[BASELINE]["chance"])

    if not (better := [name for name in clear if name != BASELINE and beats_baseline(name)]):
        return f"No ranking's {top} clearly replicates more than the Lasso's, beyond chance."
    best = max(better, key=excess.__getitem__)
    if BASELINE not in clear:
        return f"The {top} of {_name(best)} replicate beyond chance, and the Lasso's do not clearly."
    times = excess[best] / excess[BASELINE]
    return (
        f"Beyond chance, the {top} of {_name(best)} replicate {times:.{1 + (times < 1.1)}f} times as often "
        "as the Lasso's."
    )


def short_lists(tables: Tables) -> Iterator[str]:
    rankings = tables.config.active_rankings
    filled = [
        ranking.gamma for ranking in rankings.values() if ranking.kind.reads_fits and not ranking.kind.sparse
    ]
    full = min(tables.top_k, int(tables["fits"]["n_genes"].iloc[0]) - 1)
    if short := [
        _name(name)
        for name, ranking in rankings.items()
        if ranking.kind.sparse
        and ranking.gamma not in filled
        and _at(tables, "replication", name, tables.top_k)["list_length"] < MUCH_SHORTER * full
    ]:
        yield f"Short lists hold back {listing(short, 3)}. A ranking with fill: true completes them."


def _name(ranking: str) -> str:
    return "the Lasso" if label(ranking) == "Lasso" else f"the {ranking} ranking"


def _at(tables: Tables, table: str, ranking: str, k: int) -> pd.Series:
    return tables.curve(table, ranking, ranking).iloc[k - 1]


def _comparison(tables: Tables) -> str:
    opening = f"Over {len(tables.tissues)} tissues and {count(tables.n_targets, 'target')}"
    depths = sorted({1, tables.top_k})
    rows = {name: _at(tables, "replication", name, tables.top_k) for name in tables.main}
    ends = [_at(tables, "replication", name, k) for name in tables.main for k in depths]
    overlaps = listing(
        f"{number(row['overlap'])} for {_name(name)} ({_interval(row)}; chance {number(row['chance'])})"
        for name, row in rows.items()
    )
    overlaps = f"at K = {tables.top_k} the overlap is {overlaps}"
    if tables.n_targets < MIN_TARGETS:
        return f"{opening}, too few for a verdict, {overlaps}."
    # Which ranking has more matches is beside the point if all of them may be chance.
    if not any(row["low"] > row["chance"] for row in ends):
        return f"{opening}, the lists do not clearly replicate beyond chance: {overlaps}."
    if tables["differences"].empty:
        return f"{opening}, {overlaps}."
    base, other = tables.main
    parts: list[str] = []
    for k in depths:
        row = _at(tables, "differences", other, k)
        verdict = "does not clearly differ from"
        if row["low"] > 0 or row["high"] < 0:
            verdict = f"replicates {'more' if row['low'] > 0 else 'less'} often than"
        ours, theirs = (number(_at(tables, "replication", name, k)["overlap"]) for name in (other, base))
        parts.append(
            f"at K = {k} {'it' if parts else _name(other)} {verdict} {_name(base)} (overlap {ours} against "
            f"{theirs}; difference {number(row['difference'], sign=True)}, {_interval(row, sign=True)})"
        )
    return f"{opening}: {'; '.join(parts)}."


def _interval(row: pd.Series, sign: bool = False) -> str:
    if math.isnan(row["low"]):
        return "no interval"
    return f"95% interval {number(row['low'], sign)} to {number(row['high'], sign)}"


def _lengths(tables: Tables) -> str:
    rows = {name: _at(tables, "replication", name, tables.top_k) for name in reversed(tables.main)}
    lengths = pd.Series({name: row["list_length"] for name, row in rows.items()})
    parts, elsewhere = [], " in a given other tissue"
    for name, row in rows.items():
        if row["list_length"] == 0:
            parts.append(f"{_name(name)} lists no gene at all")
            continue
        chance = row["chance"] / (row["list_length"] * (len(tables.tissues) - 1))
        parts.append(
            f"{_name(name)} lists {number(row['list_length'])} genes per target, of which "
            f"{percent(row['precision'])} recur{elsewhere}"
            + ("" if math.isnan(chance) else f" ({percent(chance)} by chance)")
        )
        elsewhere = ""
    opening = "At"
    if lengths.min() < MUCH_SHORTER * lengths.max():
        opening = f"Short lists limit the overlap of {_name(lengths.idxmin())}: at"
    return f"{opening} K = {tables.top_k}, {'; '.join(parts)}."


def listed_pairs(tables: Tables) -> str:
    found = {name: int(tables.of("pair_counts", name)["significant"].sum()) for name in reversed(tables.main)}
    opening = f"At a false discovery rate of {FDR_LEVEL:.0%}"
    if not any(found.values()):
        return f"{opening}, no gene pair replicates under {' or '.join(map(_name, found))}."
    (name, first), *rest = found.items()
    more = "".join(f" and {n:,} under {_name(other)}" for other, n in rest)
    both = " (A → B and B → A count as two)"
    verb = "replicates" if first == 1 else "replicate"
    return f"{opening}, {count(first, 'predictor–target pair')} {verb} under {_name(name)}{more}{both}."
