"""The figures about what the listed genes are to their target: known partners, or mere neighbours."""

import math

from matplotlib.lines import Line2D

from anchorrep.report.figures.curves import CHANCE, OVERLAP, band, chance_key, line
from anchorrep.report.figures.style import (
    GREY,
    VERMILION,
    Captioned,
    k_axis,
    legend,
    look,
    new_figure,
    notice,
    short,
)
from anchorrep.report.words import bases, count
from anchorrep.tables.finished import Tables, label

_NETWORK = {"color": VERMILION, "marker": "^", "linestyle": "--", "zorder": 5}


def known(tables: Tables) -> Captioned:
    """How many known partners each ranking lists, in a panel for each entry of `input.known`."""
    sources = list(tables["known"].groupby("source", sort=False))
    columns = min(len(sources), 2 if len(sources) == 4 else 3)
    rows = math.ceil(len(sources) / columns)
    figure, panels = new_figure(0.6 + 2.7 * rows, rows, columns)
    for axes, (source, table) in zip(panels, sources, strict=False):
        handles = []
        curves = list(table.groupby("ranking", sort=False))
        for place, (name, curve) in enumerate(curves):
            style = look(tables, name) if name in tables.rankings else _NETWORK
            axes.plot(curve["k"], curve["chance"], color=style["color"], **CHANCE)
            handles.append(line(axes, curve, "hits", short(label(name)), style))
            # Bands would hide each other, so the intervals at the largest K stand side by side.
            x = tables.top_k * (1.06 + 0.2 * place / len(curves))
            last = curve.iloc[-1]
            axes.vlines(x, last["low"], last["high"], color=style["color"], linewidth=1.6)
        about = table.iloc[0]
        matched = f"{about['n_matched']:,} of {about['n_genes']:,} genes"
        axes.set_title(
            f"{short(source, 24)}: {count(about['n_targets'], 'target')}\n{matched} matched", fontsize=7.5
        )
        k_axis(axes, tables.top_k)
        axes.set(xlim=(axes.get_xlim()[0], 1.28 * tables.top_k), ylim=(0, None))
    for axes in panels[len(sources) :]:
        axes.remove()
    for axes in panels[::columns]:
        axes.set_ylabel("Known partners in the top K,\nmean per target")
    legend(figure, [*handles, chance_key()])
    caption = (
        "Over the targets that have a known partner among the predictors, each counted once. The bars at "
        "the right are 95% intervals at the largest K. Chance is what random lists of the same lengths "
        "would hold."
    )
    if "network" in tables.readers:
        caption += " The network's list of a target is its K surest partners, if it has that many."
    return Captioned(figure, "Known partners found by each ranking, against K", caption)


def neighbours(tables: Tables) -> Captioned:
    """How much of each ranking's overlap is left without the targets' neighbours."""
    title = "Replication with and without neighbours"
    if tables["neighbours"].empty:
        figure = notice("No gene has a position, so neighbours could not be checked.")
        return Captioned(figure, title, "Give input.annotation to place the genes.")
    figure, (overlaps, shares) = new_figure(3.3, 1, 2)
    handles = []
    for name in tables.ordered_rankings:
        rows, style = tables.of_ranking("neighbours", name), look(tables, name)
        everything = tables.curve("replication", name, name)
        overlaps.plot(everything["k"], everything["overlap"], "--", color=style["color"], alpha=0.5)
        band(overlaps, rows, style["color"])
        handles.append(line(overlaps, rows, "overlap", short(label(name)), style))
        line(shares, rows.assign(percent=100 * rows["neighbour_share"]), "percent", name, style)
    overlaps.set(title="Replication without neighbours", ylabel=OVERLAP)
    shares.set(title="Neighbours on the lists", ylabel="% of the listed genes")
    for axes in (overlaps, shares):
        k_axis(axes, tables.top_k)
        axes.set_ylim(bottom=0)
    legend(figure, [*handles, Line2D([], [], color=GREY, linestyle="--", label="with neighbours")])
    caption = (
        f"Each ranking against itself. A neighbour lies within {bases(tables.config.pairs.neighbours)} of "
        "the target, and its place on the list is left empty."
    )
    return Captioned(figure, title, caption)
