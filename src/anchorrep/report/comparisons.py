"""How the rankings compare, in words that do not favour any outcome."""

import math

import pandas as pd

from anchorrep.config.ranking import BASELINE
from anchorrep.report.words import count, listing, number, percent
from anchorrep.tables.finished import Tables
from anchorrep.tally.pairs import FDR_LEVEL

# With fewer targets than this, an interval is too rough to rest a verdict on.
MIN_TARGETS = 10
MUCH_SHORTER = 0.75  # one ranking's mean list length, as a share of another's or of K


def comparisons(tables: Tables) -> list[str]:
    """The paragraphs under the replication plot: the two main rankings' overlaps, and their lengths."""
    return [_compare_overlaps(tables), _compare_lengths(tables)]


def verdict(tables: Tables) -> str:
    """All rankings in one line, at the largest K, by what each has beyond its own chance overlap."""
    if tables.n_targets < MIN_TARGETS:
        return f"{count(tables.n_targets, 'target')}: too few to compare the rankings."
    top = f"top {tables.top_k}"
    rows = {name: _row_at(tables, "replication", name, tables.top_k) for name in tables.rankings}
    above_chance = [name for name, row in rows.items() if row["low"] > row["chance"]]
    if not above_chance:
        return f"No ranking's {top} clearly replicates beyond chance."
    if tables["differences"].empty:  # the config has removed the Lasso
        return f"The {top} of {listing(map(_name, above_chance), 3)} replicate beyond chance."

    def beats_baseline(name: str) -> bool:
        difference = _row_at(tables, "differences", name, tables.top_k)
        return bool(difference["low"] > rows[name]["chance"] - rows[BASELINE]["chance"])

    better = [name for name in above_chance if name != BASELINE and beats_baseline(name)]
    if not better:
        return f"No ranking's {top} clearly replicates more than the Lasso's, beyond chance."
    excess = {name: row["overlap"] - row["chance"] for name, row in rows.items()}
    best = max(better, key=lambda name: excess[name])
    if BASELINE not in above_chance:
        return f"The {top} of {_name(best)} replicate beyond chance, and the Lasso's do not clearly."
    ratio = excess[best] / excess[BASELINE]
    times = f"{ratio:.2f}" if ratio < 1.1 else f"{ratio:.1f}"
    return f"Beyond chance, the {top} of {_name(best)} replicate {times} times as often as the Lasso's."


def advice_on_short_lists(tables: Tables) -> list[str]:
    """A sentence if some ranking's lists are much shorter than K, and no other ranking fills them."""
    rankings = tables.config.active_rankings
    filled_gammas = [ranking.gamma for ranking in rankings.values() if ranking.fill]
    full_length = min(tables.top_k, int(tables["fits"]["n_genes"].iloc[0]) - 1)
    short = []
    for name, ranking in rankings.items():
        if not ranking.kind.sparse or ranking.gamma in filled_gammas:
            continue
        length = _row_at(tables, "replication", name, tables.top_k)["list_length"]
        if length < MUCH_SHORTER * full_length:
            short.append(_name(name))
    if not short:
        return []
    return [f"Short lists hold back {listing(short, 3)}. A ranking with fill: true completes them."]


def listed_pairs(tables: Tables) -> str:
    """How many pairs of a predictor and a target recur beyond chance, under each of the main rankings."""
    names = tables.main_rankings[::-1]
    found = [int(tables.of_ranking("pair_counts", name)["significant"].sum()) for name in names]
    opening = f"At a false discovery rate of {FDR_LEVEL:.0%}"
    if not any(found):
        return f"{opening}, no gene pair replicates under {' or '.join(map(_name, names))}."
    verb = "replicates" if found[0] == 1 else "replicate"
    sentence = f"{opening}, {count(found[0], 'predictor–target pair')} {verb} under {_name(names[0])}"
    if len(names) > 1:
        sentence += f" and {found[1]:,} under {_name(names[1])}"
    return f"{sentence} (A → B and B → A count as two)."


def _name(ranking: str) -> str:
    return "the Lasso" if ranking == BASELINE else f"the {ranking} ranking"


def _row_at(tables: Tables, table: str, ranking: str, k: int) -> pd.Series:
    """The row of a table of curves for a ranking against itself, at one K."""
    return tables.curve(table, ranking, ranking).iloc[k - 1]


def _compare_overlaps(tables: Tables) -> str:
    """The main rankings' overlaps, and where the data allow it, which is the larger at K = 1 and at most."""
    opening = f"Over {len(tables.tissues)} tissues and {count(tables.n_targets, 'target')}"
    depths = sorted({1, tables.top_k})
    each_overlap = []
    any_above_chance = False
    for name in tables.main_rankings:
        row = _row_at(tables, "replication", name, tables.top_k)
        each_overlap.append(
            f"{number(row['overlap'])} for {_name(name)} ({_interval(row)}; chance {number(row['chance'])})"
        )
        for k in depths:
            row = _row_at(tables, "replication", name, k)
            any_above_chance |= row["low"] > row["chance"]
    overlaps = f"at K = {tables.top_k} the overlap is {listing(each_overlap)}"
    if tables.n_targets < MIN_TARGETS:
        return f"{opening}, too few for a verdict, {overlaps}."
    # Which ranking has more matches is beside the point if all of them may be chance.
    if not any_above_chance:
        return f"{opening}, the lists do not clearly replicate beyond chance: {overlaps}."
    if tables["differences"].empty:
        return f"{opening}, {overlaps}."
    clauses = []
    subject = _name(tables.main_rankings[1])
    for k in depths:
        clauses.append(f"at K = {k} {subject} {_against_baseline(tables, k)}")
        subject = "it"
    return f"{opening}: {'; '.join(clauses)}."


def _against_baseline(tables: Tables, k: int) -> str:
    """How the second main ranking does at one K, as in "replicates more often than the Lasso (...)"."""
    baseline, other = tables.main_rankings
    row = _row_at(tables, "differences", other, k)
    if row["low"] > 0:
        relation = "replicates more often than"
    elif row["high"] < 0:
        relation = "replicates less often than"
    else:
        relation = "does not clearly differ from"
    ours = number(_row_at(tables, "replication", other, k)["overlap"])
    theirs = number(_row_at(tables, "replication", baseline, k)["overlap"])
    return (
        f"{relation} {_name(baseline)} (overlap {ours} against {theirs}; "
        f"difference {number(row['difference'], sign=True)}, {_interval(row, sign=True)})"
    )


def _interval(row: pd.Series, sign: bool = False) -> str:
    if math.isnan(row["low"]):
        return "no interval"
    return f"95% interval {number(row['low'], sign)} to {number(row['high'], sign)}"


def _compare_lengths(tables: Tables) -> str:
    """How long the main rankings' lists are at the largest K, and what share of their genes recurs."""
    rows = {name: _row_at(tables, "replication", name, tables.top_k) for name in tables.main_rankings[::-1]}
    clauses = []
    recur = "recur in a given other tissue"
    for name, row in rows.items():
        if row["list_length"] == 0:
            clauses.append(f"{_name(name)} lists no gene at all")
            continue
        clause = (
            f"{_name(name)} lists {number(row['list_length'])} genes per target, of which "
            f"{percent(row['precision'])} {recur}"
        )
        chance = row["chance"] / (row["list_length"] * (len(tables.tissues) - 1))
        if not math.isnan(chance):
            clause += f" ({percent(chance)} by chance)"
        clauses.append(clause)
        recur = "recur"
    lengths = pd.Series({name: row["list_length"] for name, row in rows.items()})
    opening = "At"
    if lengths.min() < MUCH_SHORTER * lengths.max():
        opening = f"Short lists limit the overlap of {_name(lengths.idxmin())}: at"
    return f"{opening} K = {tables.top_k}, {'; '.join(clauses)}."
