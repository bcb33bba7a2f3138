"""The network's figure: the surest pairs, and what the network as a whole is made of."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter, StrMethodFormatter

from anchorrep.report.figures.style import BLUE, VERMILION, WIDTH, Captioned, Figure, notice, short
from anchorrep.report.lookup import SurestPartners, surest_partners
from anchorrep.tables.finished import Tables

_SHOWN = 20
_FEWEST_FOR_A_SHARE = 10
_TITLE = "The surest pairs in each tissue, and the make-up of the network"


def network(tables: Tables) -> Captioned:
    """The surest pairs in each tissue, the genes' numbers of partners, and the share of neighbours."""
    found = tables.once(surest_partners)
    if found.rows.empty:
        text = "No pair passed." if tables.network_counts["n_tests"] else "No network was tested."
        return Captioned(notice(text), _TITLE, "")
    tissues = tables.network_study.tissues
    longest_name = min(max(map(len, tissues)), 24)
    figure = Figure(figsize=(WIDTH, 4 + 0.05 * longest_name), layout="constrained")
    grid = figure.add_gridspec(1, 2, width_ratios=[1.3 + len(tissues) / 40, 1])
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


def _effects(axes: Axes, tables: Tables, found: SurestPartners) -> None:
    """A heat map of ρ in each tissue, for the surest pairs that are no neighbours, if there are any."""
    study = tables.network_study
    apart = found.rows[~found.rows["neighbour"]]
    if len(apart) and found.is_neighbour.any():
        rows = apart.head(_SHOWN)
        axes.set_title("The surest pairs, neighbours aside")
    else:
        rows = found.rows.head(_SHOWN)
        axes.set_title("The surest pairs")
    rho = rows[[f"rho_{name}" for name in study.tissues]].to_numpy(dtype=np.float64)
    limit = np.nanmax(np.abs(rho))
    colours = colormaps["RdBu_r"].with_extremes(bad="#bbbbbb")
    image = axes.imshow(rho, cmap=colours, vmin=-limit, vmax=limit, aspect="auto", interpolation="none")

    def gene_name(gene: int) -> str:
        return short(study.symbols[gene] or study.shared.genes[gene], 18)

    pair_names = [f"{gene_name(a)} – {gene_name(b)}" for a, b in zip(rows["a"], rows["b"], strict=True)]
    axes.set_yticks(range(len(rows)), pair_names, fontsize=7)
    names = [short(name, 24) for name in study.tissues]
    font_size = float(np.clip(170 / len(names), 3, 7))
    is_crowded = len(names) * max(map(len, names)) > 36
    axes.set_xticks(range(len(names)), names, fontsize=font_size, rotation=90 if is_crowded else 0)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.figure.colorbar(image, ax=axes, shrink=0.5, label="ρ in the tissue")


def _degrees(axes: Axes, found: SurestPartners) -> None:
    """A histogram of the genes by their number of partners."""
    genes = np.histogram(found.degree.sum(axis=0), [0, 1, 5, 20, 50, np.inf])[0]
    axes.bar(["0", "1–4", "5–19", "20–49", "50+"], genes, color=BLUE)
    axes.tick_params(axis="x", labelsize=7)
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set(title="Partners of a gene", xlabel="Number of partners", ylabel="Genes")
    axes.grid(axis="y")


def _shares(axes: Axes, tables: Tables, found: SurestPartners) -> None:
    """The share of neighbours and of known pairs among the n surest pairs, against n."""
    axes.set_title("What the pairs are")
    curves = []
    if tables.network_study.positions.placed.any():
        curves.append(("neighbours", found.is_neighbour, VERMILION, "-"))
    if tables.config.input.known:
        curves.append(("known pairs", found.is_known, BLUE, "--"))
    if not curves:
        axes.text(0, 0.5, "No gene has a position, so\nneighbours could not be checked.")
        axes.set_axis_off()
        return
    total = len(found.is_neighbour)
    spread = np.geomspace(min(_FEWEST_FOR_A_SHARE, total), total, 100)
    n_surest = np.unique(spread.round().astype(int))
    marker = "o" if len(n_surest) == 1 else ""
    for name, is_such, colour, dashes in curves:
        percents = 100 * is_such.cumsum()[n_surest - 1] / n_surest
        axes.plot(n_surest, percents, dashes, color=colour, marker=marker, label=name)
    axes.set(xscale="log" if total > 100 else "linear", xlabel="Among this many surest pairs", ylabel="%")
    top = max(10, 1.35 * axes.get_ylim()[1])  # with room for the legend
    axes.set_ylim(0, top)
    axes.set_yticks([tick for tick in axes.get_yticks() if tick <= min(100, top)])
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(axis="y")
    axes.legend(loc="upper right", ncols=2, handlelength=1.5, columnspacing=0.8, borderaxespad=0, fontsize=7)
