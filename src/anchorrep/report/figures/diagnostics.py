"""The figures by which to judge the fits and the pairs."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter

from anchorrep.report.figures.style import (
    BLACK,
    BLUE,
    VERMILION,
    Captioned,
    Figure,
    legend,
    new_figure,
    short,
)
from anchorrep.solver.selection import GRID_POINTS
from anchorrep.tables.finished import Tables, label
from anchorrep.tally.pairs import FDR_LEVEL


def _by_tissue(tables: Tables, columns: int) -> tuple[Figure, list[Axes]]:
    """Panels with a row for each tissue."""
    n = len(tables.tissues)
    figure, panels = new_figure(1.3 + n * (0.2 if n <= 20 else 0.14), 1, columns, sharey=True)
    panels[0].set_yticks(range(n), [short(name) for name in tables.tissues], fontsize=7)
    panels[0].set_ylim(n - 0.4, -0.6)
    for axes in panels:
        axes.grid(axis="x")
        axes.tick_params(axis="y", length=0)
    return figure, panels


def cross_validation(tables: Tables) -> Captioned:
    """The spread over targets of the fit, the model's size and the penalty, in each tissue."""
    figure, panels = _by_tissue(tables, 3)
    titles = {
        "cv_r2": ("Fit", "Cross-validated R²"),
        "n_selected": ("Size", "Genes selected at γ = 0"),
        "lambda_index": ("Penalty", "Place of λ on the grid"),
    }
    fitted = tables["fits"][tables["fits"]["status"] == "ok"].groupby("tissue")
    rows = np.arange(len(tables.tissues))
    for axes, (column, (title, meaning)) in zip(panels, titles.items(), strict=True):
        least, lower, median, upper, most = [
            fitted[column].quantile(share).reindex(tables.tissues).to_numpy(dtype=np.float64)
            for share in (0.05, 0.25, 0.5, 0.75, 0.95)
        ]
        handles = [
            axes.plot(median, rows, "o", color=BLACK, markersize=4, zorder=3, label="median")[0],
            axes.hlines(rows, lower, upper, color="#56B4E9", linewidth=5, zorder=2, label="middle 50%"),
            axes.hlines(
                rows, least, most, color=BLACK, linewidth=0.7, zorder=1, label="middle 90% of targets"
            ),
        ]
        axes.axvline(0, color=BLACK, linewidth=0.5)
        axes.set(title=title, xlabel=meaning)
    panels[2].set_xlim(-3, GRID_POINTS + 2)
    legend(figure, handles)
    caption = (
        "Over the targets that have a model. Place 0 on the grid is the largest λ, which selects no gene;"
        " 99 is the smallest."
    )
    return Captioned(figure, "Cross-validated R squared, model size and penalty in each tissue", caption)


def r2(tables: Tables) -> Captioned:
    """How well each tissue's models predict that tissue, and each of the others."""
    figure, (axes,) = _by_tissue(tables, 1)
    table = tables["r2"]
    row = table["tissue"].map({name: i for i, name in enumerate(tables.tissues)})
    own = table["tissue"] == table["other_tissue"]
    across = axes.plot(table["mean_r2"][~own], row[~own], "o", color=BLUE, alpha=0.55, markeredgewidth=0)[0]
    across.set(label="in each other tissue", markersize=4.5)
    within = axes.plot(table["mean_r2"][own], row[own], "D", color=VERMILION, markersize=4.5)[0]
    within.set_label("in its own tissue, cross-validated")
    axes.axvline(0, color=BLACK, linewidth=0.9)
    axes.set(title="R² of the Lasso fitted in each tissue", xlabel="R², mean over targets")
    if table["mean_r2"].min() < -3:
        axes.set_xscale("symlog", linthresh=1)
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    legend(figure, [within, across])
    caption = "The value within a tissue is that of the chosen λ, so it is a little optimistic."
    if tables.config.cv.anchors == "global":
        caption += " Under cv.anchors: global it can be far too high."
    return Captioned(figure, "R squared within each tissue and across tissues", caption)


def pair_counts(tables: Tables) -> Captioned:
    """How many pairs are listed in 2, 3, ... tissues, beside what chance would give."""
    figure, panels = new_figure(2.9, 1, len(tables.main_rankings), sharey=True)
    for axes, name in zip(panels, tables.main_rankings, strict=True):
        rows = tables.of_ranking("pair_counts", name)
        x = rows["n_tissues"]
        handles = [
            axes.bar(x, rows["pairs"], color="#cccccc")[0],
            axes.bar(x, rows["significant"], width=0.5, color=BLUE)[0],
            axes.plot(x, rows["chance"], "o:", color=VERMILION, markersize=4, label="expected by chance")[0],
        ]
        axes.set(title=short(label(name)), xlabel=f"Tissues with the pair in the top {tables.top_k}")
        axes.set_xlim(1.3, len(tables.tissues) + 0.7)
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
        axes.grid(axis="y")
    handles[0].set_label("observed")
    handles[1].set_label(f"of which at FDR ≤ {FDR_LEVEL:.0%}")
    counts = tables["pair_counts"][tables["pair_counts"]["ranking"].isin(tables.main_rankings)]
    panels[0].set_ylim(0.5, 2 * max(5, counts["pairs"].max(), counts["chance"].max()))
    panels[0].set_yscale("log")
    panels[0].yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    panels[0].yaxis.set_minor_locator(NullLocator())
    panels[0].set_ylabel("Gene pairs (log scale)")
    legend(figure, handles)
    caption = (
        "Where the bars rise well above the dotted line, few of those pairs are chance. The line errs "
        "high, since it raises the chances of long lists and does not lower those of short ones."
    )
    return Captioned(figure, "Observed and expected pairs, by the tissues that list them", caption)
