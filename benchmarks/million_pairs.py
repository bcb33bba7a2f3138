"""Does a network of a million pairs stay usable? The workflow, on 2 cohorts × 150 samples × 20,000 genes.

python benchmarks/million_pairs.py FOLDER

Then `python benchmarks/page.py FOLDER/results/report.html` opens the page.
"""

import argparse
import os
import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import anchorrep

SAMPLES, GENES, MODULE = 150, 20_000, 101

CONFIG = """\
input: {expression: "{tissue}.parquet"}
anchors: {expression_pcs: 2}
targets: 0
"""


def write_study(folder):
    """Each gene owes two thirds of its variance to the hidden cause of its module."""
    rng = np.random.default_rng(0)
    genes = pd.Index([f"ENSG{i:011}.12" for i in range(GENES)], name="gene")
    for cohort in ("North", "South"):
        causes = rng.normal(size=(GENES, SAMPLES))[np.arange(GENES) // MODULE]
        values = rng.normal(size=(GENES, SAMPLES)) + 2**0.5 * causes
        samples = [f"{cohort}{i}" for i in range(SAMPLES)]
        pd.DataFrame(values, genes, samples).to_parquet(folder / f"{cohort}.parquet")
    (folder / "config.yaml").write_text(CONFIG)


def timed(label, work):
    started = time.process_time()
    outcome = work()
    print(f"{label}: {time.process_time() - started:.1f} CPU s")
    return outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True)
    write_study(folder)
    os.chdir(folder)
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "anchorrep", "run", "config.yaml"], check=True)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    wall, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    print(f"the run: {wall:.0f} s, {cpu:.0f} CPU s, and {usage.ru_maxrss / 1e3:.0f} MB at most")
    for path in [Path("results/report.html"), *sorted(Path("results/tables").glob("network*"))]:
        print(f"{path.name}: {path.stat().st_size / 1e6:.1f} MB")
    results = anchorrep.load_results("results")
    network = timed("reading the table", lambda: results.network)
    timed("a gene's partners", lambda: results.partners(network.gene_a[0]))
    print(f"{len(network):,} pairs")


if __name__ == "__main__":
    main()
