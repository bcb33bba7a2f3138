"""The figures that have K along the bottom."""

import math
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from anchorrep.rank.lists import POOLED_K
from anchorrep.report.figures.style import GREY, VERMILION, Captioned, k_axis, legend, look, new_figure, short
from anchorrep.report.words import count
from anchorrep.tables.finished import Tables, label

CHANCE: dict[str, Any] = {"linestyle": (0, (1, 1.5)), "linewidth": 1.1}
_MIXED: dict[str, Any] = {"color": VERMILION, "marker": "^", "linestyle": "--", "zorder": 3.5}
OVERLAP = "Genes in both top K,\nsummed over the other tissues"


class _Curve(NamedTuple):
    """The overlap of one ranking in a tissue with a ranking in another tissue, and how it is drawn."""

    discovery: str
    validation: str
    label: str
    style: dict[str, Any]


def _percent(share: float, _position: float) -> str:
    return f"{100 * share:.4g}%"


def line(axes: Axes, rows: pd.DataFrame, column: str, name: str, style: dict[str, Any]) -> Line2D:
    """Draw a column of `rows` against their K, with about 20 markers at most."""
    every = max(1, len(rows) // 20)
    return axes.plot(rows["k"], rows[column], label=name, markevery=every, clip_on=False, **style)[0]


def band(axes: Axes, rows: pd.DataFrame, colour: str) -> None:
    """Shade the interval of `rows` along K. A single K gets a bar."""
    if len(rows) == 1:
        axes.vlines(rows["k"], rows["low"], rows["high"], color=colour, alpha=0.25, linewidth=8)
    else:
        axes.fill_between(rows["k"], rows["low"], rows["high"], color=colour, alpha=0.14, linewidth=0)


def _papers_curves(tables: Tables) -> list[_Curve]:
    """Lasso–Lasso, anchor–Lasso and anchor–anchor, or the like of the main rankings. One ranking has one."""
    base, other = tables.main_rankings[0], tables.main_rankings[-1]
    curves = []
    for a, b in dict.fromkeys([(base, base), (other, base), (other, other)]):
        name = f"{short(label(a), 20)}–{short(label(b), 20)}"
        curves.append(_Curve(a, b, name, look(tables, a) if a == b else _MIXED))
    return curves


def _overlaps(axes: Axes, tables: Tables, curves: list[_Curve]) -> list[Artist]:
    """Draw each curve with its interval and its chance, and return the lines for a legend."""
    handles: list[Artist] = []
    for a, b, name, style in curves:
        rows = tables.curve("replication", a, b)
        band(axes, rows, style["color"])
        marker = "_" if len(rows) == 1 else ""
        axes.plot(rows["k"], rows["chance"], color=style["color"], marker=marker, markersize=12, **CHANCE)
        handles.append(line(axes, rows, "overlap", name, style))
    k_axis(axes, tables.top_k)
    return handles


def interval_key() -> Artist:
    """The legend's entry for the bands."""
    return Patch(color=GREY, alpha=0.25, linewidth=0, label="95% interval")


def chance_key() -> Artist:
    """The legend's entry for the dotted lines."""
    return Line2D([], [], color=GREY, label="chance", **CHANCE)


def replication(tables: Tables) -> Captioned:
    """The paper's figure, and beside it each curve's difference from the Lasso's."""
    compared = not tables["differences"].empty
    widths = [1.3, 1] if compared else [1]
    figure, panels = new_figure(3.5, 1, len(widths), width_ratios=widths)
    curves = _papers_curves(tables)
    handles = _overlaps(panels[0], tables, curves)
    panels[0].set_ylim(bottom=0)
    panels[0].set_ylabel(OVERLAP)
    panels[0].set_title(f"Replication: {len(tables.tissues)} tissues, {count(tables.n_targets, 'target')}")
    if compared:
        panels[1].axhline(0, color="black", linewidth=0.9)
        for a, b, name, style in curves[1:]:
            rows = tables.curve("differences", a, b)
            band(panels[1], rows, style["color"])
            line(panels[1], rows, "difference", name, style)
        k_axis(panels[1], tables.top_k)
        panels[1].set_title("Difference from Lasso–Lasso")
        panels[1].set_ylabel("Difference in overlap, paired by target")
    legend(figure, [*handles, interval_key(), chance_key()])
    caption = (
        "A curve's name gives the ranking in one tissue, then the ranking in the other. Bands are 95% "
        "bootstrap intervals over targets, for each K on its own: they allow for the choice of targets, "
        "not of donors. To compare two rankings, read their paired difference, not whether their bands "
        "touch."
    )
    return Captioned(figure, "Overlap against K, with intervals and chance", caption)


def other_rankings(tables: Tables) -> Captioned:
    """The paper's figure again, in a panel for each further ranking."""
    n_panels = len(tables.other_rankings)
    columns = 2 if n_panels in (1, 2, 4) else 3
    rows = math.ceil(n_panels / columns)
    figure, panels = new_figure(0.5 + 2.5 * rows, rows, min(columns, n_panels), sharey=True)
    base, second = tables.main_rankings
    base_name = short(label(base), 20)
    for axes, ranking in zip(panels, tables.other_rankings, strict=False):
        # Every panel has the first figure's colours, so that one legend serves them all.
        curves = [
            _Curve(base, base, f"{base_name}–{base_name}", look(tables, base)),
            _Curve(ranking, base, f"ranking–{base_name}", _MIXED),
            _Curve(ranking, ranking, "ranking–ranking", look(tables, second)),
        ]
        handles = _overlaps(axes, tables, curves)
        axes.set_title(f"{short(ranking, 24)}\n{tables.config.active_rankings[ranking].describe()}")
    for axes in panels[n_panels:]:
        axes.remove()
    for axes in panels[::columns]:
        axes.set_ylabel(OVERLAP)
    panels[0].set_ylim(bottom=0)
    legend(figure, [*handles, interval_key(), chance_key()])
    caption = "As the paper's figure, for each further ranking in the config."
    return Captioned(figure, "Overlap against K for each further ranking", caption)


def precision(tables: Tables) -> Captioned:
    """How long each ranking's lists are, and what share of their genes another tissue lists too."""
    figure, (lengths, shares) = new_figure(3.2, 1, 2)
    handles = []
    for name in tables.ordered_rankings:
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
    legend(figure, [*handles, chance_key()])
    caption = "Each ranking against itself. A ranking can have the lower overlap and the higher precision."
    return Captioned(figure, "List length and precision against K", caption)


def pooled(tables: Tables) -> Captioned:
    """The overlap when the pairs of all targets are ranked together."""
    n_panels = 2 if tables.other_rankings else 1
    figure, panels = new_figure(3.2, 1, n_panels, sharey=True)
    handles = []
    for a, b, name, style in _papers_curves(tables):
        handles.append(line(panels[0], tables.curve("pooled", a, b), "overlap", name, style))
    panels[0].set_title("All targets pooled")
    panels[0].set_ylabel("Pairs in both top K,\nmean over pairs of tissues")
    if tables.other_rankings:
        panels[1].set_title("Other rankings, each with itself")
        for name in [tables.main_rankings[0], *tables.other_rankings]:
            rows = tables.curve("pooled", name, name)
            drawn = line(panels[1], rows, "overlap", short(label(name)), look(tables, name))
            if name in tables.other_rankings:  # the first is in the legend already
                handles.append(drawn)
    for axes in panels:
        k_axis(axes, POOLED_K, "K, of all (target, gene) pairs in a tissue")
    panels[0].set_ylim(bottom=0)
    legend(figure, handles)
    caption = (
        "Averaged over pairs of tissues, so at most K. Two targets that list each other count as two pairs."
    )
    return Captioned(figure, "Pooled overlap against K", caption)


def recovery(tables: Tables) -> Captioned:
    """Each ranking's precision and recall against a simulation's true network."""
    figure, panels = new_figure(5, 2, 2, sharey=True)
    titles = {
        "precision": ("Precision: causes", "Listed genes that act on the target"),
        "recall": ("Recall: causes", "True causes that are listed"),
        "neighbour_precision": ("Precision: either direction", "Listed genes with a true edge"),
        "neighbour_recall": ("Recall: either direction", "True edges that are listed"),
    }
    for axes, (column, (title, meaning)) in zip(panels, titles.items(), strict=True):
        handles = [
            line(axes, tables.of_ranking("recovery", name), column, short(label(name)), look(tables, name))
            for name in tables.ordered_rankings
        ]
        axes.set(title=title, ylabel=meaning, ylim=(0, 1))
        axes.yaxis.set_major_formatter(_percent)
        k_axis(axes, tables.top_k)
    legend(figure, handles)
    caption = "Over all tissues and targets. Recall counts only the edges that a list could hold."
    return Captioned(figure, "Precision and recall of each ranking against the true network", caption)
