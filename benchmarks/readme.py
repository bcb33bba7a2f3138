"""Remake the README's picture and headline figures, from four cohorts of real tumours.

    python benchmarks/readme.py ../shared/data

It takes a few minutes. With `--results FOLDER` it draws a finished run that has the same settings instead.
"""

import argparse
from pathlib import Path

import numpy as np

import anchorrep
from anchorrep.report.figures.style import BLACK, BLUE, GREY, VERMILION, house_style, k_axis, new_figure

GENE = "MCM6"  # a subunit of the helicase that copies DNA, so a reader can judge its partners
CURVES = {
    "anchor_ridge": ("anchorrep (anchor_ridge)", VERMILION, "D"),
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
    figure, (partners, curves) = new_figure(3.3, 1, 2, width_ratios=[1, 1.3])
    rows = results.partners(GENE).head(12)
    values = rows[[f"rho_{tissue}" for tissue in results.tissues]].to_numpy()
    partners.imshow(values, cmap="Reds", vmin=0, vmax=1, aspect="auto")
    for (i, j), value in np.ndenumerate(values):
        partners.text(j, i, f"{value:.2f}", ha="center", va="center", fontsize=7)
    known = rows.known.str.contains("CORUM|Reactome")
    partners.set_yticks(range(len(rows)), np.where(known, "● ", "") + rows.partner)
    partners.set_xticks(range(len(results.tissues)), results.tissues)
    partners.tick_params(length=0)
    partners.spines[:].set_visible(False)
    partners.set(title=f"What goes with {GENE}?", xlabel="ρ in each cohort    ● known partner")
    for name, (label, colour, marker) in CURVES.items():
        curve = results.replication.query(f"discovery == validation == '{name}'")
        scale = 1 / (len(results.tissues) - 1)
        curves.fill_between(
            curve.k, scale * curve.low, scale * curve.high, color=colour, alpha=0.15, linewidth=0
        )
        curves.plot(curve.k, scale * curve.overlap, color=colour, marker=marker, label=label)
    k_axis(curves, 20, "Length of a gene's list of partners")
    curves.set(
        title="How many are found again in another cohort?", ylabel="Mean of 1,000 genes", ylim=(0, None)
    )
    curves.legend(loc="upper left")
    return figure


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
