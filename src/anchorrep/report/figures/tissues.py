"""The figures about pairs of tissues."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.cluster.hierarchy import leaves_list, linkage

from anchorrep.arrays import Floats
from anchorrep.report.figures.style import legend, look, new_figure, short
from anchorrep.report.tables import Tables, label
from anchorrep.report.words import number

_SIDE_BY_SIDE = 16  # tissues; more need the full width for each map
_WITH_NUMBERS = 6


def _matrix(tables: Tables, ranking: str) -> Floats:
    wide = tables.curve("tissue_pairs", ranking, ranking).pivot(index="tissue", columns="other_tissue")
    return wide["overlap"].loc[tables.tissues, tables.tissues].to_numpy(dtype=np.float64)


def tissue_overlap(tables: Tables) -> Figure:
    n, maps = len(tables.tissues), {name: _matrix(tables, name) for name in tables.main}
    # Tissues that agree lie together, in one order for both maps.
    likeness = np.sum(list(maps.values()), axis=0)[np.triu_indices(n, 1)]
    order = leaves_list(linkage(likeness.max() - likeness, "average", optimal_ordering=True))
    names = [short(tables.tissues[i]) for i in order]
    size = float(np.clip(330 / n, 3, 7))
    margin = 0.0075 * size * max(map(len, names))  # inches that the names take
    if n <= _SIDE_BY_SIDE:
        figure, panels = new_figure(3.3 + 0.4 * margin, 1, len(maps), sharey=True)
    else:
        figure, panels = new_figure(4.9 * len(maps) + margin, len(maps), 1, sharex=True)
    figure.set_layout_engine("compressed")
    top = max(np.nanmax(values) for values in maps.values()) or 1.0
    colours = colormaps["viridis"].with_extremes(bad="white")
    for axes, (ranking, values) in zip(panels, maps.items(), strict=True):
        values = values[np.ix_(order, order)]
        image = axes.imshow(values, cmap=colours, vmin=0, vmax=top, interpolation="none")
        axes.set_title(f"{short(label(ranking), 16)}–{short(label(ranking), 16)}")
        axes.set_xticks(range(n), names, rotation=90 if n > _SIDE_BY_SIDE else 45, ha="right")
        axes.set_yticks(range(n), names)
        for text in axes.get_xticklabels():
            text.set(rotation_mode="anchor", verticalalignment="center")
        axes.tick_params(length=0, pad=4, labelsize=size)
        axes.spines[:].set_visible(False)
        for i, j in np.argwhere(np.isfinite(values)) if n <= _WITH_NUMBERS else []:
            ink = "black" if values[i, j] > 0.55 * top else "white"
            axes.text(j, i, number(values[i, j]), ha="center", va="center", color=ink, fontsize=7)
    shape = {} if n <= _SIDE_BY_SIDE else {"shrink": 0.35}
    figure.colorbar(image, ax=panels, label=f"Genes in both top {tables.top_k}, mean per target", **shape)  # type: ignore[arg-type]
    return figure


def shared_donors(tables: Tables) -> Figure:
    figure, (axes,) = new_figure(2.9)
    handles = []
    for name in tables.main:
        rows = tables.curve("tissue_pairs", name, name)
        rows = rows[rows["tissue"] < rows["other_tissue"]]
        handles += axes.plot(
            rows["shared_donors"],
            rows["overlap"],
            linestyle="",
            markersize=4.5 if len(rows) < 200 else 2.5,
            markeredgewidth=0,
            alpha=0.7,
            clip_on=False,
            label=short(label(name)),
            **look(tables, name),
        )
    axes.set_xlim(max(-0.5, axes.get_xlim()[0] - 1), axes.get_xlim()[1] + 1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.set_title("Overlap and shared donors, a point for each pair of tissues")
    axes.set_xlabel("Donors that the two tissues share")
    axes.set_ylabel(f"Genes in both top {tables.top_k},\nmean per target")
    axes.grid(axis="y")
    legend(figure, handles)
    return figure
