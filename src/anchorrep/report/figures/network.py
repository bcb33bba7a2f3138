"""The key figure: the surest pairs, and what the network as a whole is made of."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter, StrMethodFormatter

from anchorrep.report.figures.style import BLUE, VERMILION, WIDTH, Captioned, Figure, notice, short
from anchorrep.report.lookup import Strongest, strongest
from anchorrep.tables.finished import Tables

_SHOWN = 20
_FEWEST_FOR_A_SHARE = 10
_TITLE = "The surest pairs in each tissue, and the make-up of the network"


def network(tables: Tables) -> Captioned:
    found = tables.once(strongest)
    if found.rows.empty:
        tested = tables.network_counts["n_tests"]
        return Captioned(notice("No pair passed." if tested else "No network was tested."), _TITLE, "")
    longest = min(max(map(len, tables.tissues)), 24)
    figure = Figure(figsize=(WIDTH, 4 + 0.05 * longest), layout="constrained")
    grid = figure.add_gridspec(1, 2, width_ratios=[1.3 + len(tables.tissues) / 40, 1])
    left, right = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    degrees, shares = right.subplots(2, 1, gridspec_kw={"hspace": 0.12})
    _effects(left.subplots(), tables, found)
    _degrees(degrees, found)
    _shares(shares, tables, found)
    caption = (
        "ρ is the correlation of two genes once the anchors and the other genes are allowed for, which is "
        "usually less than their plain correlation. A row of one colour is a pair that holds in every "
        "tissue."
    )
    return Captioned(figure, _TITLE, caption)


def _effects(axes: Axes, tables: Tables, found: Strongest) -> None:
    apart = found.rows[~found.rows["neighbour"]]
    rows, study = (found.rows if apart.empty else apart).head(_SHOWN), tables.network_study
    values = rows[[f"rho_{name}" for name in tables.tissues]].to_numpy(dtype=np.float64)
    limit, n = np.nanmax(np.abs(values)), len(tables.tissues)
    colours = colormaps["RdBu_r"].with_extremes(bad="#bbbbbb")
    image = axes.imshow(values, cmap=colours, vmin=-limit, vmax=limit, aspect="auto", interpolation="none")
    genes = [[short(study.symbols[g] or study.shared.genes[g], 18) for g in rows[end]] for end in "ab"]
    axes.set_yticks(range(len(rows)), map(" – ".join, zip(*genes, strict=True)), fontsize=7)
    size = float(np.clip(170 / n, 3, 7))
    names = [short(name, 24) for name in tables.tissues]
    axes.set_xticks(range(n), names, fontsize=size, rotation=90 * (n * max(map(len, names)) > 36))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title("The surest pairs" + ", neighbours aside" * bool(len(apart) and found.is_neighbour.any()))
    axes.figure.colorbar(image, ax=axes, shrink=0.5, label="ρ in the tissue")


def _degrees(axes: Axes, found: Strongest) -> None:
    genes = np.histogram(found.degree.sum(axis=0), [0, 1, 5, 20, 50, np.inf])[0]
    axes.bar(["0", "1–4", "5–19", "20–49", "50+"], genes, color=BLUE)
    axes.tick_params(axis="x", labelsize=7)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set(title="Partners of a gene", xlabel="Number of partners", ylabel="Genes")
    axes.grid(axis="y")


def _shares(axes: Axes, tables: Tables, found: Strongest) -> None:
    total = len(found.is_neighbour)
    first = np.unique(np.geomspace(min(_FEWEST_FOR_A_SHARE, total), total, 100).round().astype(int))
    curves = [("neighbours", found.is_neighbour, VERMILION, "-")] * bool(
        tables.network_study.positions.placed.any()
    )
    curves += [("known pairs", found.is_known, BLUE, "--")] * bool(tables.config.input.known)
    axes.set_title("What the pairs are")
    if not curves:
        axes.text(0, 0.5, "No gene has a position, so\nneighbours could not be checked.")
        axes.set_axis_off()
        return
    for name, flags, colour, dashes in curves:
        marker = "o" if len(first) == 1 else ""
        axes.plot(
            first, 100 * flags.cumsum()[first - 1] / first, dashes, color=colour, marker=marker, label=name
        )
    axes.set(xscale="log" if total > 100 else "linear", xlabel="Among this many surest pairs", ylabel="%")
    axes.set_ylim(0, max(10, 1.35 * axes.get_ylim()[1]))
    axes.set_yticks([tick for tick in axes.get_yticks() if tick <= min(100, axes.get_ylim()[1])])
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(axis="y")
    axes.legend(loc="upper right", ncols=2, handlelength=1.5, columnspacing=0.8, borderaxespad=0, fontsize=7)
