"""The figures that have K along the bottom."""

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anchorrep.rank.lists import POOLED_K
from anchorrep.report.figures.style import GREY, VERMILION, Captioned, k_axis, legend, look, new_figure, short
from anchorrep.report.words import count
from anchorrep.tables.finished import Tables, label

_Curve = tuple[str, str, str, dict[str, Any]]  # discovery, validation, label and style

CHANCE: dict[str, Any] = {"linestyle": (0, (1, 1.5)), "linewidth": 1.1}
_MIXED: dict[str, Any] = {"color": VERMILION, "marker": "^", "linestyle": "--", "zorder": 3.5}
OVERLAP = "Genes in both top K,\nsummed over the other tissues"


def _percent(share: float, _: float) -> str:
    return f"{100 * share:.4g}%"


def line(axes: Axes, rows: pd.DataFrame, column: str, name: str, style: dict[str, Any]) -> Line2D:
    every = max(1, len(rows) // 20)
    return axes.plot(rows["k"], rows[column], label=name, markevery=every, clip_on=False, **style)[0]


def band(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    if len(rows) == 1:
        axes.vlines(rows["k"], rows["low"], rows["high"], color=colour, alpha=0.25, linewidth=8)
    else:
        axes.fill_between(rows["k"], rows["low"], rows["high"], color=colour, alpha=0.14, linewidth=0)


def _three(tables: Tables, ranking: str) -> list[_Curve]:
    """The paper's curves for a ranking."""
    base = tables.main[0]
    pairs = dict.fromkeys([(base, base), (ranking, base), (ranking, ranking)])
    return [
        (a, b, f"{short(label(a), 20)}–{short(label(b), 20)}", look(tables, a) if a == b else _MIXED)
        for a, b in pairs
    ]


def _overlaps(axes: Axes, tables: Tables, curves: list[_Curve]) -> list[Artist]:
    handles: list[Artist] = []
    for a, b, name, style in curves:
        rows = tables.curve("replication", a, b)
        band(axes, rows, style["color"])
        marker = "_" if len(rows) == 1 else ""
        axes.plot(rows["k"], rows["chance"], color=style["color"], marker=marker, markersize=12, **CHANCE)
        handles.append(line(axes, rows, "overlap", name, style))
    k_axis(axes, tables.top_k)
    return handles


def keys() -> list[Artist]:
    return [
        Patch(color=GREY, alpha=0.25, linewidth=0, label="95% interval"),
        Line2D([], [], color=GREY, label="chance", **CHANCE),
    ]


def replication(tables: Tables) -> Captioned:
    compared = not tables["differences"].empty
    figure, panels = new_figure(3.5, 1, 1 + compared, width_ratios=[1.3, 1][: 1 + compared])
    handles = _overlaps(panels[0], tables, _three(tables, tables.main[-1]))
    panels[0].set_ylim(bottom=0)
    panels[0].set_ylabel(OVERLAP)
    panels[0].set_title(f"Replication: {len(tables.tissues)} tissues, {count(tables.n_targets, 'target')}")
    if compared:
        panels[1].axhline(0, color="black", linewidth=0.9)
        for a, b, name, style in _three(tables, tables.main[-1])[1:]:
            rows = tables.curve("differences", a, b)
            band(panels[1], rows, style["color"])
            line(panels[1], rows, "difference", name, style)
        k_axis(panels[1], tables.top_k)
        panels[1].set_title("Difference from Lasso–Lasso")
        panels[1].set_ylabel("Difference in overlap, paired by target")
    legend(figure, handles + keys())
    caption = (
        "A curve's name gives the ranking in one tissue, then the ranking in the other. Bands are 95% "
        "bootstrap intervals over targets, for each K on its own: they allow for the choice of targets, "
        "not of donors. To compare two rankings, read their paired difference, not whether their bands "
        "touch."
    )
    return Captioned(figure, "Overlap against K, with intervals and chance", caption)


def other_rankings(tables: Tables) -> Captioned:
    columns = 2 if len(tables.others) in (1, 2, 4) else 3
    rows = -(-len(tables.others) // columns)
    figure, panels = new_figure(0.5 + 2.5 * rows, rows, min(columns, len(tables.others)), sharey=True)
    base, other = short(label(tables.main[0]), 20), tables.main[1]
    names = [f"{base}–{base}", f"ranking–{base}", "ranking–ranking"]
    for axes, ranking in zip(panels, tables.others, strict=False):
        # Every panel has the first figure's colours, so that one legend serves them all.
        curves = [
            (ranking if a == other else a, ranking if b == other else b, name, style)
            for (a, b, _, style), name in zip(_three(tables, other), names, strict=True)
        ]
        handles = _overlaps(axes, tables, curves)
        axes.set_title(f"{short(ranking, 24)}\n{tables.config.active_rankings[ranking].describe()}")
    for axes in panels[len(tables.others) :]:
        axes.remove()
    for axes in panels[::columns]:
        axes.set_ylabel(OVERLAP)
    panels[0].set_ylim(bottom=0)
    legend(figure, handles + keys())
    caption = "As the paper's figure, for each further ranking in the config."
    return Captioned(figure, "Overlap against K for each further ranking", caption)


def precision(tables: Tables) -> Captioned:
    figure, (lengths, shares) = new_figure(3.2, 1, 2)
    handles = []
    for name in [*tables.main, *tables.others]:
        rows, style = tables.curve("replication", name, name), look(tables, name)
        handles.append(line(lengths, rows, "list_length", short(label(name)), style))
        line(shares, rows, "precision", name, style)
        listed = rows["list_length"] * (len(tables.tissues) - 1)
        shares.plot(rows["k"], rows["chance"] / listed, color=style["color"], **CHANCE)
    lengths.set_title("List length")
    lengths.set_ylabel("Genes in the top K, mean per target")
    shares.set_title("Precision")
    shares.set_ylabel("Listed genes that are also in the\ntop K of a given other tissue")
    shares.yaxis.set_major_formatter(_percent)
    for axes in (lengths, shares):
        k_axis(axes, tables.top_k)
        axes.set_ylim(bottom=0)
    legend(figure, handles + keys()[1:])
    caption = "Each ranking against itself. A ranking can have the lower overlap and the higher precision."
    return Captioned(figure, "List length and precision against K", caption)


def pooled(tables: Tables) -> Captioned:
    figure, panels = new_figure(3.2, 1, 1 + bool(tables.others), sharey=True)
    handles = [
        line(panels[0], tables.curve("pooled", a, b), "overlap", name, style)
        for a, b, name, style in _three(tables, tables.main[-1])
    ]
    panels[0].set_title("All targets pooled")
    panels[0].set_ylabel("Pairs in both top K,\nmean over pairs of tissues")
    if tables.others:
        panels[1].set_title("Other rankings, each with itself")
        for name in [tables.main[0], *tables.others]:
            rows = tables.curve("pooled", name, name)
            drawn = line(panels[1], rows, "overlap", short(label(name)), look(tables, name))
            handles += [drawn] if name in tables.others else []
    for axes in panels:
        k_axis(axes, POOLED_K, "K, of all (target, gene) pairs in a tissue")
    panels[0].set_ylim(bottom=0)
    legend(figure, handles)
    caption = (
        "Averaged over pairs of tissues, so at most K. Two targets that list each other count as two pairs."
    )
    return Captioned(figure, "Pooled overlap against K", caption)


def recovery(tables: Tables) -> Captioned:
    figure, panels = new_figure(5, 2, 2, sharey=True)
    titles = {
        "precision": ("Precision: causes", "Listed genes that act on the target"),
        "recall": ("Recall: causes", "True causes that are listed"),
        "neighbour_precision": ("Precision: either direction", "Listed genes with a true edge"),
        "neighbour_recall": ("Recall: either direction", "True edges that are listed"),
    }
    for axes, (column, (title, meaning)) in zip(panels, titles.items(), strict=True):
        handles = [
            line(axes, tables.of("recovery", name), column, short(label(name)), look(tables, name))
            for name in [*tables.main, *tables.others]
        ]
        axes.set(title=title, ylabel=meaning, ylim=(0, 1))
        axes.yaxis.set_major_formatter(_percent)
        k_axis(axes, tables.top_k)
    legend(figure, handles)
    caption = "Over all tissues and targets. Recall counts only the edges that a list could hold."
    return Captioned(figure, "Precision and recall of each ranking against the true network", caption)
