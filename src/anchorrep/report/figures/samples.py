"""The figure of each tissue's samples."""

import math

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from anchorrep.quality.anchors import by_chance
from anchorrep.quality.finding import Flag
from anchorrep.report.figures.style import (
    BLACK,
    BLUE,
    GREY,
    VERMILION,
    WIDTH,
    Captioned,
    legend,
    new_figure,
    short,
)
from anchorrep.study.tissue import TissueInfo
from anchorrep.tables.finished import Tables

_MARKS = {
    Flag.GROUP: ("^", BLUE),
    Flag.ELSEWHERE: ("s", "#009E73"),
    Flag.DUPLICATE: ("o", BLACK),
    Flag.OUTLIER: ("D", VERMILION),
}
_MOST_NAMED = 3  # outliers in a panel


def principal_components(tables: Tables) -> Captioned:
    """A panel for each tissue: its samples on the first two components, with the flagged ones marked."""
    n = len(tables.tissues)
    columns = n if n <= 4 else min(6, math.ceil(math.sqrt(n)))
    rows = math.ceil(n / columns)
    figure, panels = new_figure(0.3 + rows * min(3, 0.15 + WIDTH / columns), rows, columns)
    handles: dict[str, Artist] = {}
    samples = tables["samples"].groupby("tissue")
    for axes, (name, info) in zip(panels, tables.infos.items(), strict=False):
        handles |= _panel(axes, info, samples.get_group(name), columns)
    for axes in panels[n:]:
        axes.set_visible(False)
    if handles:
        legend(figure, [handles[flag] for flag in _MARKS if flag in handles])
    caption = (
        "A point for each sample, on the first two principal components of the normalised expression, with "
        "every gene scaled alike. Percentages are shares of the variance. Chance is what as many unrelated "
        "anchors would explain. A flagged sample may stand out only in a later component."
    )
    return Captioned(figure, "Principal components of each tissue's samples", caption)


def _panel(axes: Axes, info: TissueInfo, samples: pd.DataFrame, columns: int) -> dict[str, Artist]:
    """Draw one tissue's rows of samples.tsv, in a figure of so many `columns`. Return its marks by flag."""
    size = _font_size(columns)
    axes.set(xticks=[], yticks=[])
    axes.set_title(short(info.name, int(690 / columns / size)), fontsize=size, pad=size + 5)
    profile = info.profile
    if profile is None:
        axes.text(0.5, 0.5, "not checked", ha="center", fontsize=size, transform=axes.transAxes)
        return {}
    chance = by_chance(info.anchor_rank, len(info.samples))
    note = f"anchors {profile.anchor_share:.0%}, chance {chance:.0%}" if info.anchor_rank else "no anchors"
    axes.text(0, 1.02, note, va="bottom", fontsize=size, transform=axes.transAxes)
    axes.set_xlabel(f"PC1, {profile.component_shares[0]:.0%}", fontsize=size, labelpad=2)
    axes.set_ylabel(f"PC2, {profile.component_shares[1]:.0%}", fontsize=size, labelpad=2)
    dot = min(4, max(1.2, 110 / columns / math.sqrt(len(samples))))
    axes.plot(samples["pc1"], samples["pc2"], "o", color=GREY, alpha=0.6, markersize=dot, markeredgewidth=0)
    marks: dict[str, Artist] = {}
    for flag, (marker, colour) in _MARKS.items():
        flagged = samples[samples["flags"].str.contains(flag)]
        if flagged.empty:
            continue
        (marks[flag],) = axes.plot(
            flagged["pc1"],
            flagged["pc2"],
            marker,
            color=colour,
            label=flag,
            markersize=dot + (3 if len(flagged) < 10 else 1),
            markerfacecolor="none",
            markeredgewidth=0.7,
        )
    outliers = samples[samples["flags"].str.contains(Flag.OUTLIER)]
    if columns <= 4 and len(outliers) <= _MOST_NAMED:
        _name_samples(axes, outliers, size - 1)
    return marks


def _font_size(columns: int) -> float:
    if columns <= 3:
        return 8
    return 7 if columns == 4 else 5.5


def _name_samples(axes: Axes, samples: pd.DataFrame, font_size: float) -> None:
    """Write each sample's ID beside its point, towards the middle of the panel."""
    middle = sum(axes.get_xlim()) / 2
    for row in samples.itertuples():
        is_on_left = row.pc1 < middle
        axes.annotate(
            short(row.sample, 24),
            (row.pc1, row.pc2),
            (7 if is_on_left else -7, 0),
            textcoords="offset points",
            ha="left" if is_on_left else "right",
            va="center",
            color=VERMILION,
            fontsize=font_size,
            in_layout=False,
        )
