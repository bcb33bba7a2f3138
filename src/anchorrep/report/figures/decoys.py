"""Real pairs against decoys, which is where the network's false discovery rate comes from."""

from matplotlib.ticker import EngFormatter, NullFormatter

from anchorrep.report.figures.style import BLUE, GREY, VERMILION, Captioned, new_figure, notice
from anchorrep.tables.finished import Tables

_TITLE = "Real pairs against decoys"


def decoys(tables: Tables) -> Captioned:
    """Real pairs against decoys, by the size of z, which shows how many of the network are false."""
    curve = tables["network_decoys"]
    if curve.empty:
        return Captioned(notice("There are too few genes for decoys."), _TITLE, "")
    figure, (axes,) = new_figure(height=2.8)
    for column, label, colour, dashes in [
        ("pairs", "real pairs", BLUE, "-"),
        ("decoys", "decoys", VERMILION, "--"),
    ]:
        reached = curve[curve[column] > 0]
        axes.plot(reached["z"], reached[column], dashes, color=colour, label=label)
    counts = tables.network_counts
    if counts["n_pairs"]:
        label = f"the network: |z| ≥ {counts['least_z']:.2f}"
        axes.axvline(counts["least_z"], color=GREY, linewidth=1, label=label)
    # The limits come first, since a logarithmic axis cannot find its own where nothing was drawn.
    axes.set_ylim(0.5, 2 * max(curve["pairs"].max(), curve["decoys"].max(), 5))
    axes.set(title=_TITLE, xlabel="|z|", ylabel="Pairs that reach it", yscale="log")
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(axis="y")
    axes.legend(loc="upper right")
    caption = (
        "A decoy takes its evidence from a different pair in each tissue, so it is false by construction. "
        "Decoys are scaled to the number of pairs tested, and their curve over the real pairs' is the false "
        "discovery rate. Left of the network's threshold, the real pairs are estimated from a sample."
    )
    return Captioned(figure, _TITLE, caption)
