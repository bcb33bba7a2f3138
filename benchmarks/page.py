"""The size of report.html, and the seconds that Chromium takes to open it, at 13 tissues × 20,000 genes.

    python benchmarks/page.py report.html

To fill the page, the network is made up: a gene has 60 partners. The rest is a real analysis.
"""

import argparse
import shutil
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import anchorrep

TISSUES, SAMPLES, GENES, MODULE = 13, 40, 20_000, 61


def results():
    rng, genes = np.random.default_rng(0), np.array([f"ENSG{i:011}.12" for i in range(GENES)])
    expression = {
        f"Tissue_with_a_long_name_{t}": pd.DataFrame(
            rng.normal(size=(SAMPLES, GENES))
            + rng.normal(size=(SAMPLES, GENES))[:, np.arange(GENES) // MODULE],
            [f"T{t}S{i}" for i in range(SAMPLES)],
            genes,
        )
        for t in range(TISSUES)
    }
    found = anchorrep.analyse(expression, anchors={"expression_pcs": 2}, targets=400, network=False)
    within = np.array(np.triu_indices(MODULE, 1))
    a, b = rng.permutation(np.hstack([within + first for first in range(0, GENES - MODULE, MODULE)]), axis=1)
    network = pd.DataFrame({"gene_a": genes[a], "gene_b": genes[b], "fdr": np.geomspace(1e-40, 0.05, len(a))})
    network = network.assign(
        distance=np.where(b - a < 4, 2e5 * (b - a), np.nan), anchor_tissues=np.nan, known=""
    )
    for column in ("rho", *(f"rho_{name}" for name in found.tissues)):
        network[column] = rng.normal(0.3, 0.1, len(a)).round(3)
    counts = {"n_tissues": TISSUES, "n_tests": GENES**2 // 2, "n_pairs": len(a), "note": ""}
    found._tables._open_network = found._tables._open_lists
    found._tables.readers["network"] = lambda rows: iter([network])
    found._tables.readers["network_counts"] = lambda rows: iter([pd.DataFrame([counts])])
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("report", type=Path, help="it is written unless it exists")
    path = parser.parse_args().report.absolute()
    if not path.exists():
        results().write_report(path)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags).new_page(
            offline=True
        )
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("#partner-table td")
        opened = time.perf_counter()
        page.fill("#gene", "ENSG00000012345")
        print(page.inner_text("#about-gene"))
        seconds = (
            f"opens in {opened - start:.1f} s, and looks a gene up in {time.perf_counter() - opened:.2f} s"
        )
        print(f"{path.stat().st_size / 1e6:.1f} MB; it {seconds}")


if __name__ == "__main__":
    main()
