"""Compare the simulator with real data of the same size. Prints the table of docs/simulator.md."""

import argparse
import time
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import datasets
import numpy as np
import pandas as pd

from anchorrep.simulate import Design
from anchorrep.study.ids import donor

# Four of the panel's thirteen cancers that are about as large as the paper's tissues.
PANEL = ["BLCA", "COADREAD", "KIRC", "STAD"]
SAMPLED_GENES = 300
LEAST_DONORS = 20  # in common, for their correlation to be worth computing


def unit(table: pd.DataFrame) -> np.ndarray:
    centred = (table - table.mean()).to_numpy()
    return centred / np.linalg.norm(centred, axis=0)


def spectrum(data: datasets.Dataset) -> dict[str, str]:
    values = [np.linalg.eigvalsh(U @ U.T)[::-1] / U.shape[1] for U in map(unit, data.expression.values())]
    return {
        f"share of variance, components up to {k}": f"{np.mean([v[:k].sum() for v in values]):.2f}"
        for k in (1, 5, 15)
    }


def correlations(data: datasets.Dataset) -> dict[str, str]:
    some = np.random.default_rng(1).choice(len(data.genes), SAMPLED_GENES, replace=False)
    tables = []
    for U in map(unit, data.adjusted.values()):
        tables.append(U[:, some].T @ U)
        tables[-1][range(len(some)), some] = 0
    alike = [np.corrcoef(a.ravel(), b.ravel())[0, 1] for a, b in combinations(tables, 2)]
    of_donors = []
    for a, b in combinations([table.rename(index=donor) for table in data.adjusted.values()], 2):
        if len(both := a.index.intersection(b.index)) >= LEAST_DONORS:
            of_donors.append((unit(a.loc[both]) * unit(b.loc[both])).sum(axis=0).mean())
    return {
        "a gene's largest correlation, median": f"{np.median([np.abs(t).max(axis=1) for t in tables]):.2f}",
        "likeness of two tissues' correlations": f"{np.mean(alike):.2f}",
        "likeness of a donor in two tissues": f"{np.mean(of_donors):.2f}" if of_donors else "",
    }


def lasso(data: datasets.Dataset, targets: int) -> dict[str, str]:
    results = data.analyse({"lasso": {"gamma": 0}}, targets=targets)
    overlap = results.replication.set_index("k").overlap / (len(results.tissues) - 1)
    return {
        "CV R², mean": f"{results.fits.cv_r2.mean():.2f}",
        "genes selected, median": f"{results.fits.n_selected.median():.0f}",
        **{f"the Lasso's top {k} in two tissues": f"{overlap[k]:.2f}" for k in (1, 20)},
    }


def design_like(data: datasets.Dataset) -> Design:
    """Of the same size, with the samples and the anchors of the mean tissue."""
    samples, anchors = np.rint(np.mean([table.shape for table in data.anchors.values()], axis=0)).astype(int)
    return Design(tissues=len(data.anchors), samples=samples, genes=len(data.genes), anchors=anchors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public test data")
    parser.add_argument("--targets", type=int, default=60, help="default: %(default)s")
    options = parser.parse_args()
    columns = {}
    for name in datasets.REAL:
        real = datasets.real(name, options.data, PANEL if name == "tcga_panel" else [])
        design = design_like(real)
        if name != "gtex_fpkm":  # all their anchors are components, so the simulated traits come on top
            design = replace(design, anchors=design.anchors + design.traits)
        print(f"{name}: {design.samples} samples, {design.genes} genes, {design.anchors} anchors")
        studies = {
            name: real,
            f"{name}: realistic": datasets.simulated(name, replace(design, realistic=True)),
            f"{name}: sparse": datasets.simulated(name, design),
        }
        for title, data in studies.items():
            columns[title] = spectrum(data) | correlations(data) | lasso(data, options.targets)
    titles = [title.rpartition(": ")[2] for title in columns]
    print(f"\n| | {' | '.join(titles)} |\n|---|{'--:|' * len(titles)}")
    for label, row in pd.DataFrame(columns).iterrows():
        print(f"| {label} | {' | '.join(row)} |")
    print(f"\n{time.process_time():.0f} CPU s")


if __name__ == "__main__":
    main()
