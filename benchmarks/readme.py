"""Remake the README's picture and headline figures, from four cohorts of real tumours.

    python benchmarks/readme.py ../shared/data

It takes a few minutes. With `--results FOLDER` it draws a finished run that has the same settings instead.
"""

import argparse
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection

import anchorrep
from anchorrep.report.figures.style import BLACK, BLUE, GREY, VERMILION, house_style, k_axis, new_figure

GENE = "MCM6"  # a subunit of the helicase that copies DNA, so a reader can judge its partners
PARTNERS = 15
CURVES = {
    "anchor_ridge": ("anchor-ridge", VERMILION, "D"),
    "correlation": ("correlation, anchors removed", GREY, "v"),
    "lasso": ("Lasso", BLACK, "o"),
    "anchor": ("anchor-Lasso", BLUE, "s"),
}


def analyse(data):
    return anchorrep.analyse(
        None,
        input={
            "expression": data / "tumours/{tissue}.tsv.gz",
            "annotation": data / "known/genes.grch37.gtf.gz",
            "known": {"CORUM": data / "known/corum.gmt.gz", "Reactome": data / "known/reactome.gmt.gz"},
        },
        normalize="inverse_normal",
        regional_signal="remove",
        anchors={"expression_pcs": 15},
        targets=1000,
        rankings={"correlation": {"correlation": True}},
    )


def draw(results):
    figure, (left, right) = new_figure(3.3, 1, 2, width_ratios=[1.1, 1])
    draw_replication(left, results)
    draw_network(right, results)
    return figure


def draw_network(axes, results):
    """A gene, its surest partners, and the pairs among them."""
    genes = [GENE, *results.partners(GENE).partner.head(PARTNERS)]
    network = results.network
    pairs = network[network.gene_a.isin(genes) & network.gene_b.isin(genes)]
    graph = nx.from_pandas_edgelist(pairs, "gene_a", "gene_b")
    # Partners go round a circle, in the order of a layout that puts linked genes side by side.
    near = nx.kamada_kawai_layout(graph)
    around = sorted(genes[1:], key=lambda gene: np.arctan2(*(near[gene] - near[GENE])))
    place = nx.circular_layout(around) | {GENE: np.zeros(2)}
    is_known = pairs.known.str.contains("CORUM")
    for shown, colour, width, label in [
        (pairs[~is_known], "#bbbbbb", 0.6, "pair"),
        (pairs[is_known], BLUE, 1.4, "pair in a known complex"),
    ]:
        lines = [(place[a], place[b]) for a, b in zip(shown.gene_a, shown.gene_b, strict=True)]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, label=label))
    for gene, (x, y) in place.items():
        box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": GREY, "linewidth": 0.5}
        axes.text(x, y, gene, ha="center", va="center", fontsize=7, bbox=box)
    axes.set(title=f"The network around {GENE}", xlim=(-1.25, 1.25), ylim=(-1.4, 1.15))
    axes.set_axis_off()
    axes.legend(loc="lower center", ncols=2, borderaxespad=0)


def draw_replication(axes, results):
    for name, (label, colour, marker) in CURVES.items():
        curve = results.replication.query(f"discovery == validation == '{name}'")
        scale = 1 / (len(results.tissues) - 1)
        axes.fill_between(
            curve.k, scale * curve.low, scale * curve.high, color=colour, alpha=0.15, linewidth=0
        )
        axes.plot(curve.k, scale * curve.overlap, color=colour, marker=marker, label=label)
    k_axis(axes, 20, "Length of a gene's list of partners")
    axes.set(title="Partners found again in another cohort", ylabel="Mean of 1,000 genes", ylim=(0, None))
    axes.legend(loc="upper left")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder of public test data")
    parser.add_argument("--results", type=Path)
    options = parser.parse_args()
    results = anchorrep.load_results(options.results) if options.results else analyse(options.data)
    with house_style():
        picture = draw(results).encode("png", dpi=170)
    (Path(__file__).parents[1] / "docs" / "images" / "tumours.png").write_bytes(picture)
    print(results.table("network_counts").T.to_string(header=False))
    print("neighbours among the first 100:", (results.network.distance[:100] <= 1_000_000).sum())
    apart = results.network[results.network.distance.isna()]
    print(f"between chromosomes: {len(apart):,} pairs, {apart.known.str.contains('CORUM').sum():,} in CORUM")
    overlap = results.replication.query("discovery == validation and k == 20").set_index("discovery").overlap
    hits = results.table("known").query("source == 'CORUM' and k == 20").set_index("ranking").hits
    for name in CURVES:
        again = overlap[name] / (len(results.tissues) - 1)
        print(f"{name}: of its top 20, {again:.2f} are found again and {hits[name]:.2f} share a complex")


if __name__ == "__main__":
    main()
