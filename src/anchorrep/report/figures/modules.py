"""The modules' figures: a map of them, what they go with, and where they hold."""

import re

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from anchorrep.helpers.arrays import Floats
from anchorrep.report.figures.style import GREY, Captioned, Figure, legend, new_figure, notice, short
from anchorrep.report.modules import held_out_tissues, overall_traits
from anchorrep.report.words import count
from anchorrep.tables.catalog import SIGNIFICANT
from anchorrep.tables.finished import Tables

_MOST_MAPPED, _MOST_ROWS, _MOST_TRAITS = 80, 30, 24
_NAMED, _UNNAMED, _REGIONAL = "#9ecae9", "#eeeeee", "#f6c56b"
_NO_MODULES = "There are no modules."
_MSIGDB_NAME = re.compile(r"(?:REACTOME|HALLMARK|KEGG|BIOCARTA|WP|GO|GOBP|GOCC|GOMF)_(\w+)")


def module_map(tables: Tables) -> Captioned:
    """The modules, laid out by the pairs between them."""
    title = "A map of the modules"
    summary = tables["module_summary"]
    if summary.empty:
        return Captioned(notice(_NO_MODULES), title, "")
    shown = summary.head(_MOST_MAPPED)
    links = tables["module_links"]
    links = links[links["other_module"] <= len(shown)]
    pairs = np.zeros((len(shown), len(shown)))
    pairs[links["module"].to_numpy(int) - 1, links["other_module"].to_numpy(int) - 1] = links["pairs"]
    radii = np.sqrt(shown["size"].to_numpy(float))
    centres = _pack_circles(radii, pairs + pairs.T)

    height = 2.4 + 2.2 * min(len(shown), _MOST_ROWS) / _MOST_ROWS
    figure, (axes, key) = new_figure(height, columns=2, width_ratios=[1.35, 1])
    first, second = np.nonzero(pairs >= 2)
    widths = 0.3 + 3 * np.sqrt(pairs[first, second] / max(pairs.max(), 20))
    segments = list(np.stack([centres[first], centres[second]], axis=1))
    axes.add_collection(LineCollection(segments, linewidths=widths, colors=GREY, alpha=0.5, zorder=1))
    for module, centre, radius in zip(shown.itertuples(), centres, radii, strict=True):
        colour = _NAMED if module.label_source else _UNNAMED
        ring = (
            {"edgecolor": _REGIONAL, "linewidth": 2}
            if module.region
            else {"edgecolor": GREY, "linewidth": 0.5}
        )
        axes.add_patch(Circle(centre, radius, facecolor=colour, zorder=2, **ring))
        font_size = 6 if len(shown) > 20 else 8
        axes.text(
            centre[0], centre[1], str(module.module), ha="center", va="center_baseline", fontsize=font_size
        )
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    _list_modules(key, shown.head(_MOST_ROWS))
    marks = [
        Patch(facecolor=_NAMED, edgecolor=GREY, linewidth=0.5, label="named by a known set"),
        Patch(facecolor=_UNNAMED, edgecolor=GREY, linewidth=0.5, label="named by its hubs"),
        Patch(facecolor="white", edgecolor=_REGIONAL, linewidth=2, label="on one stretch"),
        Line2D([], [], color=GREY, label="pairs between"),
    ]
    legend(figure, marks)
    caption = (
        "A circle's area is its number of genes. A line joins modules with two or more pairs between them."
    )
    return Captioned(figure, title, f"{caption} {_which_are_shown(len(shown), len(summary))}".strip())


def _pack_circles(radii: Floats, pairs: Floats) -> Floats:
    """Circles × 2: where each lies. One after another takes the free spot nearest those it has pairs with."""
    gap = 0.9 * radii.min()
    turns = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    around = np.column_stack([np.cos(turns), np.sin(turns)])
    centres = np.zeros((len(radii), 2))
    for i in range(1, len(radii)):
        placed, reach = centres[:i], radii[:i] + radii[i] + gap
        spots = (placed[:, None] + reach[:, None, None] * around).reshape(-1, 2)
        distances = np.linalg.norm(spots[:, None] - placed, axis=2)
        is_free = (distances >= 0.999 * reach).all(axis=1)
        # The pull to the middle is that of one pair, and keeps the map round.
        cost = distances @ pairs[i, :i] + np.linalg.norm(spots, axis=1)
        centres[i] = spots[is_free][cost[is_free].argmin()]
    return centres


def _list_modules(axes: Axes, modules: pd.DataFrame) -> None:
    for row, module in enumerate(modules.itertuples()):
        axes.text(0.06, row, str(module.module), ha="right", va="center", fontsize=6.5, fontweight="bold")
        axes.text(0.08, row, f"{_short_label(module.label, 44)} ({module.size})", va="center", fontsize=6.5)
    spare = max(12 - len(modules), 0) / 2
    axes.set(xlim=(0, 1), ylim=(len(modules) + spare, -1 - spare))
    axes.set_axis_off()


def _short_label(label: str, width: int) -> str:
    """A set's name says most at its start, once the name of MSigDB's collection is taken off."""
    in_msigdb = _MSIGDB_NAME.fullmatch(label)
    if in_msigdb:
        label = in_msigdb[1].replace("_", " ")
    if len(label) > width:
        label = f"{label[: width - 1]}…"
    return short(label, width)


def _which_are_shown(n_shown: int, n_modules: int) -> str:
    return f"These are the {n_shown} largest of {n_modules:,} modules." if n_shown < n_modules else ""


def module_traits(tables: Tables) -> Captioned:
    """The effect of each trait on each module's score."""
    title = "A heat map of modules against traits"
    overall = overall_traits(tables)
    if overall.empty:
        return Captioned(notice("No module could be tested against a trait."), title, "")
    modules = sorted(overall.groupby("module")["p"].min().nsmallest(_MOST_ROWS).index)
    least_p = overall.groupby("trait", sort=False)["p"].min()
    traits = least_p.index[least_p.rank(method="first") <= _MOST_TRAITS].tolist()
    effect, fdr = (
        overall.pivot(index="module", columns="trait", values=column).reindex(index=modules, columns=traits)
        for column in ("effect", "fdr")
    )
    names = [_trait_name(trait, overall) for trait in traits]
    figure, axes = _module_grid(tables, modules, names)
    limit = max(np.nanmax(np.abs(effect)), 0.3)
    colours = colormaps["RdBu_r"].with_extremes(bad="#bbbbbb")
    image = axes.imshow(effect, cmap=colours, vmin=-limit, vmax=limit, aspect="auto", interpolation="none")
    for row, column in zip(*np.nonzero(fdr.to_numpy() <= SIGNIFICANT), strict=True):
        value = effect.iat[row, column]
        text = f"{value:.2f}".replace("-", "−") if len(traits) <= 14 else "•"
        _write_in_cell(axes, row, column, text, is_dark=abs(value) > 0.6 * limit)
    figure.colorbar(image, ax=axes, shrink=0.6, label="Partial correlation")
    caption = (
        "Over all tissues that found the network, with the measured anchors allowed for. Cells are marked "
        f"where the false discovery rate is {SIGNIFICANT:.0%} or less. For two groups, red means higher in "
        "the one named. For more, the correlation has no sign."
    )
    if len(modules) < overall["module"].nunique() or len(traits) < len(least_p):
        caption += (
            f" These are the {count(len(modules), 'module')} and {count(len(traits), 'trait')} of least p."
        )
    return Captioned(figure, title, caption)


def _trait_name(trait: str, overall: pd.DataFrame) -> str:
    """A trait's label, with the group that a positive effect favours, if that is one for all modules."""
    groups = overall.loc[overall["trait"] == trait, "group"].unique()
    if len(groups) > 1:
        return f"{short(trait, 24)} (groups)"
    return f"{short(trait, 24)}: {short(groups[0], 14)}" if groups[0] else short(trait, 30)


def module_preservation(tables: Tables) -> Captioned:
    """How well each module holds in each tissue."""
    title = "How well each module holds in each tissue"
    summary = tables["module_summary"]
    if summary.empty:
        return Captioned(notice(_NO_MODULES), title, "")
    shown = summary.head(_MOST_ROWS)
    held_out = held_out_tissues(tables)
    tissues = tables.network_study.tissues + held_out
    z = shown[[f"preservation_{name}" for name in tissues]].to_numpy(float)
    names = [f"{short(name, 24)} (held out)" if name in held_out else short(name, 24) for name in tissues]
    figure, axes = _module_grid(tables, shown["module"].tolist(), names)
    scale = LogNorm(1, max(np.nan_to_num(z).max(), 10))
    colours = colormaps["Blues"].with_extremes(bad="#bbbbbb")
    image = axes.imshow(np.maximum(z, 1), cmap=colours, norm=scale, aspect="auto", interpolation="none")
    if len(tissues) <= 16:
        for row, column in zip(*np.nonzero(~np.isnan(z)), strict=True):
            value = z[row, column]
            text = str(round(value)).replace("-", "−")
            _write_in_cell(axes, row, column, text, is_dark=scale(max(value, 1)) > 0.6)
    if held_out:
        axes.axvline(len(tissues) - len(held_out) - 0.5, color="white", linewidth=4)
    figure.colorbar(image, ax=axes, shrink=0.6, label="Preservation z", format="{x:g}")
    caption = (
        "By how many standard deviations a module's genes go together more than random genes do. Larger "
        "modules reach higher. The tissues that found a module flatter it: only a held-out tissue is a test."
    )
    return Captioned(figure, title, f"{caption} {_which_are_shown(len(shown), len(summary))}".strip())


def _module_grid(tables: Tables, modules: list[int], columns: list[str]) -> tuple[Figure, Axes]:
    """The frame of a heat map, with a row for each of these modules."""
    longest = max(map(len, columns))
    is_crowded = len(columns) * longest > 60
    figure, (axes,) = new_figure(1.1 + 0.14 * len(modules) + (0.055 * longest if is_crowded else 0))
    labels = tables["module_summary"].set_index("module")["label"]
    axes.set_yticks(
        range(len(modules)),
        [f"{_short_label(labels[each], 40)}  {each:>2}" for each in modules],
        fontsize=6.5,
    )
    font_size = float(np.clip(230 / len(columns), 3, 7))
    axes.set_xticks(range(len(columns)), columns, fontsize=font_size, rotation=90 if is_crowded else 0)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return figure, axes


def _write_in_cell(axes: Axes, row: int, column: int, text: str, is_dark: bool) -> None:
    colour = "white" if is_dark else "black"
    axes.text(column, row, text, ha="center", va="center_baseline", fontsize=6, color=colour, in_layout=False)
