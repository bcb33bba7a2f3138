"""The figures about pairs of tissues."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator
from scipy.cluster.hierarchy import leaves_list, linkage

from anchorrep.helpers.arrays import Floats
from anchorrep.report.figures.style import WIDTH, Captioned, legend, look, new_figure, short
from anchorrep.report.words import number
from anchorrep.tables.finished import Tables, label

_SIDE_BY_SIDE = 16  # tissues; more need the full width for each map
_WITH_NUMBERS = 6


def _matrix(tables: Tables, ranking: str) -> Floats:
    """Tissues × tissues: a ranking's overlap at the largest K, with NaN on the diagonal."""
    wide = tables.curve("tissue_pairs", ranking, ranking).pivot(index="tissue", columns="other_tissue")
    return wide["overlap"].loc[tables.tissues, tables.tissues].to_numpy(dtype=np.float64)


def tissue_overlap(tables: Tables) -> Captioned:
    """A heat map of tissues × tissues for each main ranking."""
    n = len(tables.tissues)
    maps = {name: _matrix(tables, name) for name in tables.main_rankings}
    # Tissues that agree lie together, in one order for both maps.
    likeness = np.sum(list(maps.values()), axis=0)[np.triu_indices(n, 1)]
    order = leaves_list(linkage(likeness.max() - likeness, "average", optimal_ordering=True))
    # Columns go by number, since their names would take as much room as the map.
    numbers = [str(i + 1) for i in range(n)]
    names = [f"{short(tables.tissues[i])}  {place:\u2007>2}" for i, place in zip(order, numbers, strict=True)]
    size = float(np.clip(280 / n, 3, 7))
    side = WIDTH - 0.9 - 0.0078 * size * max(map(len, names))  # inches left by the names and the scale
    if n <= _SIDE_BY_SIDE:
        figure, panels = new_figure(0.6 + min(3.5, side / len(maps)), 1, len(maps), sharey=True)
    else:
        figure, panels = new_figure((0.5 + min(4.4, side)) * len(maps), len(maps), 1)
    figure.set_layout_engine("compressed")
    top = max(np.nanmax(values) for values in maps.values()) or 1.0
    colours = colormaps["viridis"].with_extremes(bad="white")
    for axes, (ranking, values) in zip(panels, maps.items(), strict=True):
        values = values[np.ix_(order, order)]
        image = axes.imshow(values, cmap=colours, vmin=0, vmax=top, interpolation="none")
        axes.set_title(f"{short(label(ranking), 16)}–{short(label(ranking), 16)}")
        axes.set_xticks(range(n), numbers, rotation=90 if n > 30 else 0)
        axes.set_yticks(range(n), names)
        axes.tick_params(length=0, labelsize=size)
        axes.spines[:].set_visible(False)
        if n <= _WITH_NUMBERS:
            for i, j in np.argwhere(np.isfinite(values)):
                ink = "black" if values[i, j] > 0.55 * top else "white"
                axes.text(j, i, number(values[i, j]), ha="center", va="center", color=ink, fontsize=7)
    scale = figure.colorbar(image, ax=panels, shrink=1 if n <= _SIDE_BY_SIDE else 0.35)
    scale.set_label(f"Genes in both top {tables.top_k},\nmean per target")
    caption = f"Overlap at K = {tables.top_k}, with tissues ordered so that those that agree lie together."
    return Captioned(figure, "Heat map of the overlap of each pair of tissues", caption)


def shared_donors(tables: Tables) -> Captioned:
    """The overlap of each pair of tissues against the number of donors that they share."""
    figure, (axes,) = new_figure(2.9)
    handles = []
    for name in tables.main_rankings:
        rows = tables.curve("tissue_pairs", name, name)
        rows = rows[rows["tissue"] < rows["other_tissue"]]
        style: dict[str, Any] = look(tables, name) | {
            "linestyle": "",
            "markersize": 4 if len(rows) < 200 else 2,
            "alpha": 0.7,
        }
        handles += axes.plot(
            rows["shared_donors"], rows["overlap"], clip_on=False, label=short(label(name)), **style
        )
    axes.set_xlim(max(-0.5, axes.get_xlim()[0] - 1), axes.get_xlim()[1] + 1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.set_title("Overlap and shared donors, a point for each pair of tissues")
    axes.set_xlabel("Donors that the two tissues share")
    axes.set_ylabel(f"Genes in both top {tables.top_k},\nmean per target")
    axes.grid(axis="y")
    legend(figure, handles)
    caption = (
        "If overlap rises with shared donors, some of it may belong to the donors. Larger tissues also "
        "share more donors and have more power, so a trend does not prove it."
    )
    return Captioned(figure, "Overlap against the number of shared donors", caption)
