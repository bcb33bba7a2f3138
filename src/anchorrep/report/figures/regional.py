"""The figure of how genes correlate along the chromosomes."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, StrMethodFormatter

from anchorrep.quality.regional import LIKE_A_TUMOUR
from anchorrep.report.figures.style import (
    BLACK,
    BLUE,
    VERMILION,
    Captioned,
    legend,
    new_figure,
    notice,
    short,
)
from anchorrep.study.regional import BAND_EDGES, SIGNAL_FROM, SIGNAL_TO, RegionalSignal
from anchorrep.tables.finished import Tables

_TITLE = "Correlation of genes against their distance along a chromosome"
_BEFORE: dict[str, Any] = {"color": VERMILION, "marker": "o"}
_AFTER: dict[str, Any] = {"color": BLUE, "marker": "s"}


def regional_signal(tables: Tables) -> Captioned:
    """Each tissue's correlation against distance, before and after any removal, and its signal by name."""
    signals = {}
    for name, info in tables.infos.items():
        if info.regional and info.regional.strength is not None:
            signals[name] = info.regional
    if not signals:
        return Captioned(notice("Too few genes have a position to measure a regional signal."), _TITLE, "")
    figure, (curves, by_tissue) = new_figure(max(3.0, 1.2 + 0.13 * len(signals)), 1, 2, width_ratios=[1.7, 1])
    handles = _curves(curves, list(signals.values()))
    handles.append(_strengths(by_tissue, signals))
    legend(figure, handles)
    caption = (
        "A line for each tissue: the mean correlation of two genes at that distance, less that of genes on "
        "different chromosomes, once the covariates and genome-wide factors are regressed out. Genes that "
        "lie side by side correlate in any tissue. Copy number reaches across many megabases."
    )
    return Captioned(figure, _TITLE, caption)


def _curves(axes: Axes, signals: list[RegionalSignal]) -> list[Artist]:
    """Draw the lines, and return one of each sort for the legend."""
    edges = np.array(BAND_EDGES)
    middles = (edges[:-1] + edges[1:]) / 2
    alpha = 0.9 if len(signals) <= 6 else 0.5
    handles: dict[str, Artist] = {}
    for signal in signals:
        for name, excess, style in (
            ("as given", signal.excess, _BEFORE),
            ("removed", signal.excess_after, _AFTER),
        ):
            if excess:
                values = np.array(excess, dtype=float)
                (handles[name],) = axes.plot(middles, values, label=name, alpha=alpha, linewidth=1, **style)
    axes.axvspan(SIGNAL_FROM, SIGNAL_TO, color="#f0f0f0", zorder=0)
    axes.axhline(0, color=BLACK, linewidth=0.7)
    axes.set(title="Along a chromosome", xscale="log", xlabel="Distance between two genes, Mb")
    axes.set_ylabel("Excess correlation")
    axes.set_ylim(top=max(0.1, axes.get_ylim()[1]))  # so that next to nothing looks it
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    return list(handles.values())


def _strengths(axes: Axes, signals: dict[str, RegionalSignal]) -> Artist:
    """A row for each tissue. Return the line of the threshold, for the legend."""
    rows = np.arange(len(signals))
    before = np.array([signal.strength for signal in signals.values()], dtype=float)
    after = np.array([signal.strength_after for signal in signals.values()], dtype=float)
    axes.plot(before, rows, linestyle="", markersize=4.5, **_BEFORE)
    axes.plot(after, rows, linestyle="", markersize=4.5, **_AFTER)
    axes.axvline(0, color=BLACK, linewidth=0.7)
    axes.set_yticks(rows, [short(name, 24) for name in signals], fontsize=7)
    axes.set_ylim(len(signals) - 0.4, -0.6)
    axes.set_xlim(right=max(2 * LIKE_A_TUMOUR, axes.get_xlim()[1]))
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y")
    axes.set(title=f"At {SIGNAL_FROM}–{SIGNAL_TO} Mb", xlabel="Excess correlation")
    return axes.axvline(
        LIKE_A_TUMOUR, color=BLACK, linestyle=":", linewidth=1, label="like a tumour from here"
    )
