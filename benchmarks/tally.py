"""Time and memory of ranking, tallying and reporting, on synthetic fits of a real run's size.

    python benchmarks/tally.py DIR                                 # the paper's 13 tissues, all genes
    python benchmarks/tally.py DIR --tissues 50 --genes 20000      # all of GTEx
    python benchmarks/tally.py DIR --before CHECKOUT               # beside another release

DIR gets a few GB. Each stage runs in a process of its own, as in the workflow. The ridge lists and the
network, which read no fit, have benchmarks of their own.
"""

import argparse
import multiprocessing
import os
import re
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from anchorrep.config import parse_config
from anchorrep.pipeline import planning, resources
from anchorrep.pipeline.receipts import issuing
from anchorrep.pipeline.run import Run
from anchorrep.pipeline.steps import find_step
from anchorrep.store import scratch
from anchorrep.store.chunk import write_chunk
from anchorrep.store.genes import write_genes
from anchorrep.store.plan import write_plan
from anchorrep.store.tissue import write_tissue
from anchorrep.study.fits import Fits
from anchorrep.study.pair_set import PairSet
from anchorrep.study.references import References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue, TissueInfo

ROWS = 150  # genes that a target selects at some γ
AT_ZERO = 45  # of those, at γ = 0
PARTNERS = 8  # of those, the ones that a tissue draws from a pool of twice as many, which all tissues share
HUBS = 20


def synthetic_fits(rng, targets, n_genes, gammas):
    n, pool = len(targets), 2 * PARTNERS
    partners = (targets[:, None] + 1 + 37 * rng.random((n, pool)).argsort(axis=1)[:, :PARTNERS]) % n_genes
    others = rng.integers(n_genes, size=(n, ROWS - PARTNERS - 1))
    gene = np.column_stack([partners, rng.integers(HUBS, size=n), others])
    # Each coefficient is a line in √γ, cut off at zero: some last, some fade, and the rest come in late.
    place = np.arange(ROWS)
    start = rng.exponential(0.05, (n, ROWS)) * np.where(
        place <= PARTNERS, 4, np.where(place < AT_ZERO, 1, -1)
    )
    end = np.where(place < AT_ZERO, start + rng.normal(0, 0.05, (n, ROWS)), rng.exponential(0.03, (n, ROWS)))
    cells, first = np.unique(np.arange(n)[:, None] * n_genes + gene, return_index=True)
    row, gene = np.divmod(cells, n_genes)
    kept = gene != targets[row]
    row, gene, start, end = row[kept], gene[kept], start.ravel()[first[kept]], end.ravel()[first[kept]]
    size = np.maximum(start[:, None] + np.outer(end - start, np.sqrt(gammas)), 0)
    error = np.tile(np.linspace(1, 0.5, 100), (n, 1))
    return Fits(
        gammas=np.array(gammas),
        target=targets,
        status=np.zeros(n, dtype=np.int64),
        lambdas=np.tile(np.geomspace(0.5, 0.005, 100), (n, 1)),
        cv_error=error,
        cv_se=error / 10,
        null_error=np.ones(n),
        lambda_index=rng.integers(20, 60, size=n),
        kkt_violation=rng.random(n) * 1e-9,
        offsets=np.searchsorted(row, np.arange(n + 1)),
        gene=gene.astype(np.int32),
        coef=(size * np.where(gene % 3, 1, -1)[:, None]).astype(np.float32),
    )


def synthesize(run, n_tissues, n_genes, n_samples):
    """A results folder as the fit jobs leave it."""
    # Each stage's process imports this file, and would count pandas and scipy.stats in its memory.
    from anchorrep.quality.table import input_tables
    from anchorrep.share.donors.find import donor_table
    from anchorrep.store.tables import write_tables

    rng = np.random.default_rng(0)
    config, layout = run.config, run.layout
    digests, infos = {}, []
    genes, symbols = [f"ENSG{i:011}.1" for i in range(n_genes)], [f"GENE{i}" for i in range(n_genes)]
    shared = SharedGenes(genes, rng.permutation(n_genes).tolist(), None)
    for name in (f"Synthetic_tissue_number_{i:02}" for i in range(n_tissues)):
        donors = [f"GTEX-{i:05}" for i in sorted(rng.choice(2 * n_samples, n_samples, replace=False))]
        info = TissueInfo(name, donors, donors, genes, symbols, [f"PEER{i}" for i in range(65)], 65)
        tissue = Tissue(info, rng.normal(size=(n_samples, n_genes)), rng.normal(size=(n_samples, 65)))
        write_tissue(layout.tissue(name), tissue, {})
        digests[name] = tissue.digest()
        for i in range(shared.chunk_count(config.targets_per_job)):
            fits = synthetic_fits(
                rng, np.array(shared.chunk(i, config.targets_per_job)), n_genes, config.gammas
            )
            write_chunk(layout.chunk(name, i), tissue, shared, planning.chunk_settings(config, shared), fits)
        infos.append(info)
    sizes = dict.fromkeys(digests, n_samples)
    with issuing(run.receipt("survey"), []) as receipt:
        write_tables(layout, input_tables(infos) | {"donors": [donor_table([])]})
        scratch.write_donor_links(run.donor_links, [])
        receipt.notes.update(inputs=[], dropped={}, warnings=[], n_samples=sizes)
    with issuing(run.receipt("plan"), []) as receipt:
        write_genes(layout.genes, shared)
        write_plan(layout.plan, planning.make_plan(config, shared, digests, sizes))
        scratch.write_references(run.references, References(PairSet.of(n_genes)))
        receipt.notes.update(inputs=[], warnings=[])


def rank(run):
    for tissue in run.read_plan().tissues:
        find_step("rank")(run, tissue, threads=1)


def measure(stage, *arguments):
    wall, cpu = time.perf_counter(), time.process_time()
    stage(*arguments)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{stage.__name__}: {wall:.1f} s, {cpu:.1f} CPU s, peak {peak / 1e9:.2f} GB", flush=True)
    return cpu


def in_own_process(*arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def seconds_before(checkout, directory, size):
    """Run this benchmark as another release has it. Return the CPU seconds of its tables and report."""
    command = [sys.executable, checkout / "benchmarks/tally.py", directory, *size]
    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
    print(f"{checkout}:\n{output}")
    return sum(map(float, re.findall(r"^(?:tally|conclude|report): .* ([\d.]+) CPU s", output, re.MULTILINE)))


def compare_tables(before, now):
    """Fail unless each table of the other release is here too, and the same in its columns."""
    import pandas as pd

    for path in sorted(before.glob("*.tsv*")):
        theirs, ours = (pd.read_csv(each, sep="\t") for each in (path, now / path.name))
        pd.testing.assert_frame_equal(ours[theirs.columns], theirs, rtol=1e-9, atol=0, obj=path.name)
    print("The tables are the same.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("directory", type=Path)
    parser.add_argument("--tissues", type=int, default=13)
    parser.add_argument("--genes", type=int, default=12_948)
    parser.add_argument("--samples", type=int, default=360)
    parser.add_argument("--before", type=Path, help="a checkout of another release")
    options = parser.parse_args()
    settings = {
        "results": options.directory,
        "targets": "all",
        "rankings": {"anchor_ridge": None},
        "network": False,
    }
    run = Run(parse_config(settings))
    in_own_process(synthesize, run, options.tissues, options.genes, options.samples)
    in_own_process(rank, run)
    seconds = sum(in_own_process(find_step(name), run) for name in ("tally", "conclude", "report"))
    print(f"expected of tally: {resources.tally_cost(run.config, run.read_plan())}")
    print(f"expected of report: {resources.report_cost(run.read_plan(), None)}")
    print(f"{run.layout.report}: {run.layout.report.stat().st_size / 1e6:.1f} MB")
    if options.before:
        folder = options.directory / "before"
        size = [f"--{name}={getattr(options, name)}" for name in ("tissues", "genes", "samples")]
        before = seconds_before(options.before, folder, size)
        gain = before / seconds
        print(f"Tables and report: {seconds:.0f} CPU s against {before:.0f}, {gain:.1f} times as fast.")
        compare_tables(folder / "tables", run.layout.tables)


if __name__ == "__main__":
    main()
