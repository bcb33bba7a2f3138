"""What the tables say, in words that do not favour any outcome."""

import math
import textwrap

import pandas as pd

from anchorrep.config import Config
from anchorrep.report.cautions import cautions
from anchorrep.report.tables import Tables, label
from anchorrep.report.words import count, listing, number, percent
from anchorrep.tally.pairs import FDR_LEVEL

# With fewer targets than this, an interval is too rough to rest a verdict on.
MIN_TARGETS = 10


def summary(config: Config) -> str:
    """The finding and the warnings, for a terminal."""
    tables = Tables(config)
    lines = findings(tables) + [f"Warning: {text}" for text in cautions(tables)]
    return "\n".join(
        textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False) for line in lines
    )


def findings(tables: Tables) -> list[str]:
    return [_comparison(tables), _lengths(tables), _pairs(tables)]


def _name(ranking: str) -> str:
    return "the Lasso" if label(ranking) == "Lasso" else f"the {ranking} ranking"


def _at(tables: Tables, table: str, ranking: str, k: int) -> pd.Series:
    return tables.curve(table, ranking, ranking).iloc[k - 1]


def _comparison(tables: Tables) -> str:
    opening = f"Over {len(tables.tissues)} tissues and {count(tables.n_targets, 'target')}"
    if len(tables.main) < 2 or tables["differences"].empty:
        rows = {name: _at(tables, "replication", name, tables.top_k) for name in tables.main}
        parts = [f"{number(row['overlap'])}{_interval(row)} for {_name(name)}" for name, row in rows.items()]
        return f"{opening}, the overlap at K = {tables.top_k} is {listing(parts)}."
    base, other = tables.main
    parts = []
    for k in sorted({1, tables.top_k}):
        row = _at(tables, "differences", other, k)
        if tables.n_targets < MIN_TARGETS:
            verdict = "cannot be told from"
        elif row["low"] > 0:
            verdict = "replicates more often than"
        elif row["high"] < 0:
            verdict = "replicates less often than"
        else:
            verdict = "does not clearly differ from"
        ours, theirs = (number(_at(tables, "replication", name, k)["overlap"]) for name in (other, base))
        parts.append(
            f"{verdict} {'it' if parts else _name(base)} at K = {k} (overlap {ours} against {theirs}; "
            f"difference {number(row['difference'], sign=True)}{_interval(row, sign=True)})"
        )
    return f"{opening}, {_name(other)} {', and '.join(parts)}."


def _interval(row: pd.Series, sign: bool = False) -> str:
    if math.isnan(row["low"]):
        return ""
    limits = f"95% interval {number(row['low'], sign)} to {number(row['high'], sign)}"
    return f", {limits}" if sign else f" ({limits})"


def _lengths(tables: Tables) -> str:
    parts = []
    for name in reversed(tables.main):
        row = _at(tables, "replication", name, tables.top_k)
        if row["list_length"] == 0:
            parts.append(f"{_name(name)} lists no gene at all")
            continue
        chance = row["chance"] / (row["list_length"] * (len(tables.tissues) - 1))
        text = f"{_name(name)} lists {number(row['list_length'])} genes per target"
        text += f", of which {percent(row['precision'])} recur" + (
            "" if parts else " in a given other tissue"
        )
        if not math.isnan(chance):
            clear = row["low"] > row["chance"]
            text += f" ({'' if clear else 'not clearly above the '}{percent(chance)} by chance)"
        parts.append(text)
    return f"At K = {tables.top_k}, {'; '.join(parts)}."


def _pairs(tables: Tables) -> str:
    found = {name: int(tables.of("pair_counts", name)["significant"].sum()) for name in reversed(tables.main)}
    opening = f"At a false discovery rate of {FDR_LEVEL:.0%}"
    if not any(found.values()):
        return f"{opening}, no gene pair replicates under {' or '.join(map(_name, found))}."
    (name, first), *rest = found.items()
    more = "".join(f" and {n:,} under {_name(other)}" for other, n in rest)
    verb = "replicates" if first == 1 else "replicate"
    return f"{opening}, {count(first, 'gene pair')} {verb} under {_name(name)}{more}."
