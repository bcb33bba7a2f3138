"""Our modules beside WGCNA's consensus modules, on real cohorts. It needs R with WGCNA (r-cran-wgcna).

python benchmarks/modules.py DATA CACHE --genes 5000   both tools, on the most expressed genes
python benchmarks/modules.py DATA CACHE --no-wgcna     ours alone, on all genes, with other borders too
python benchmarks/modules.py DATA CACHE --cost         both tools' time, on all genes of two tumour cohorts

DATA is the folder of public test data, and CACHE keeps WGCNA's modules for the next time. Each collection has
two studies of two cohorts, and every figure is the mean of the two.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from module_borders import other_borders
from module_cohorts import COLLECTIONS, residuals, run_wgcna
from scipy import sparse

import anchorrep
from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.rates import benjamini_hochberg
from anchorrep.evidence.tissue import whiten_tissue
from anchorrep.modules.communities import Graph, Modules
from anchorrep.modules.preservation import measure_preservation
from anchorrep.read.gmt import read_gmt
from anchorrep.study.shared import SharedGenes

MATCH = 0.25  # the Jaccard index from which two sets of genes count as one
SOURCES = ["corum", "reactome", "go_bp"]
SET_SIZES = range(5, 301)


def as_matrix(groups, n_genes):
    """Groups × genes, given each group's genes."""
    genes = np.concatenate([np.empty(0, int), *groups])
    ends = np.cumsum([0, *map(len, groups)])
    return sparse.csr_array((np.ones(len(genes)), genes, ends), (len(groups), n_genes))


def has_match(groups, others):
    """For each row of one such matrix, whether a row of the other is the same set, by `MATCH`."""
    overlap = (groups @ others.T).toarray()
    union = groups.sum(axis=1)[:, None] + others.sum(axis=1) - overlap
    return (overlap >= MATCH * union).any(axis=1)


def known_sets(data, genes):
    place = {gene: i for i, gene in enumerate(genes)}
    sets = []
    for source in SOURCES:
        for members in read_gmt(data / f"known/{source}.gmt.gz").values():
            sets.append([place[gene] for gene in members if gene in place])
    return as_matrix([members for members in sets if len(members) in SET_SIZES], len(genes))


def from_labels(labels):
    """`Modules` from each gene's label, which is 0 for none."""
    _, module = np.unique(np.r_[0, labels], return_inverse=True)
    return replace(Modules.none(len(labels)), module=module[1:] - 1)


def run_ours(frames, settings):
    """The network, the modules and their cost. It is for a fresh process, so that the memory is its own."""
    started = time.process_time()
    results = anchorrep.analyse(frames, cores=1, **settings)
    seconds = time.process_time() - started
    with open("/proc/self/status") as status:
        kilobytes = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    return results.network, results.table("modules"), {"seconds": seconds, "megabytes": kilobytes / 1000}


def our_modules(frames, settings, genes, with_borders):
    """By name: the modules and their cost, as the product gives them, and on request with other borders."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        network, members, cost = process.submit(run_ours, frames, settings).result()
    labels = members.set_index("gene")["module"].reindex(genes, fill_value=0).to_numpy()
    found = {"anchorrep": (from_labels(labels), cost)}
    if not with_borders:
        return found
    positive = network[network["z"] > 0]
    a, b = (pd.Index(genes).get_indexer(positive[end]) for end in ("gene_a", "gene_b"))
    graph = Graph(len(genes), a, b, positive["z"].to_numpy())
    for name, module in other_borders(graph):
        found[f"anchorrep, {name}"] = (from_labels(module + 1), {})
    return found


def wgcna_modules(values, cache, kind):
    """The same for WGCNA. Its cost is that of the usual settings: the others cut the same tree again."""
    output = cache / f"{'+'.join(values)}.{kind}"
    run_wgcna(values, output)
    genes = next(iter(values.values())).columns
    labels = pd.read_csv(output / "modules.tsv", sep="\t", index_col=0, keep_default_na=False).loc[genes]
    cost = pd.read_csv(output / "cost.tsv", sep="\t").iloc[0].to_dict()
    return {
        f"WGCNA, {kind}, {name}": (from_labels(labels[name].to_numpy()), cost if name == "usual" else {})
        for name in labels
    }


def percent(passes):
    return 100 * passes.mean() if len(passes) else np.nan


def percent_preserved(modules, white, order):
    """The share of the modules that one cohort preserves, by the product's test."""
    p = measure_preservation(white, order, modules, n_draws=1000, seed=1).p
    return percent(benjamini_hochberg(p[~np.isnan(p)]) <= 0.05)


def compare(collection, data, cache, n_genes, with_wgcna):
    frames = collection.read(data, n_genes)
    tissues = collection.prepare(data, frames)
    genes = next(iter(tissues.values())).info.genes
    frames = {name: frame[genes] for name, frame in frames.items()}
    by_study = []
    for study in collection.studies:
        own = {name: frames[name] for name in study}
        found = our_modules(own, collection.settings(data), genes, with_borders=not with_wgcna)
        if with_wgcna:
            folder = cache / str(n_genes or "all")
            found |= wgcna_modules(own, folder, "raw")
            found |= wgcna_modules({name: residuals(tissues[name]) for name in study}, folder, "residuals")
        by_study.append(found)

    shared = SharedGenes(genes, [], None)
    white = {name: whiten_tissue(tissue, shared, 0.5, 1, gammas=[0]) for name, tissue in tissues.items()}
    known = known_sets(data, genes)
    rows = []
    for found, other, other_study in zip(by_study, by_study[::-1], collection.studies[::-1], strict=True):
        for method, (modules, cost) in found.items():
            groups = as_matrix(modules.members, len(genes))
            matches = has_match(groups, known)
            recurs = has_match(groups, as_matrix(other[method][0].members, len(genes)))
            preserved = [
                percent_preserved(modules, white[name], GeneOrder.of(shared)) for name in other_study
            ]
            measures = {
                "modules": len(modules),
                "genes": modules.sizes.sum(),
                "match": matches.sum(),
                "match %": percent(matches),
                "recur": recurs.sum(),
                "recur %": percent(recurs),
                "preserved %": np.mean(preserved),
            }
            rows.append({"method": method} | measures | cost)
    print(f"\n{collection.name}, {len(genes):,} genes")
    print(pd.DataFrame(rows).groupby("method", sort=False).mean().round(1).to_string(na_rep=""), flush=True)


def compare_cost(data, cache):
    """`anchorrep run` from the files to the report, and WGCNA from the values in memory to its modules."""
    collection = COLLECTIONS["tumours"]
    study = collection.studies[0]
    settings = collection.settings(data) | {"tissues": {"include": list(study)}}
    settings["input"]["expression"] = str(data / "tumours/{tissue}.tsv.gz")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yaml").write_text(yaml.safe_dump(settings))
        command = [sys.executable, "-m", "anchorrep", "run", "config.yaml", "--cores=1"]
        _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder).pid, 0)
        if status:
            sys.exit("anchorrep failed")
    seconds = usage.ru_utime + usage.ru_stime
    print(f"\nanchorrep: {seconds:.1f} CPU seconds, {usage.ru_maxrss / 1000:.0f} MB in the largest process")

    frames = collection.read(data, None)
    found = wgcna_modules({name: frames[name] for name in study}, cache / "all", "raw")
    genes = frames[study[0]].columns
    known = known_sets(data, genes)
    for method, (modules, cost) in found.items():
        matches = has_match(as_matrix(modules.members, len(genes)), known)
        print(f"{method}: {matches.sum()} of {len(modules)} modules match a known set", cost or "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("cache", type=Path)
    parser.add_argument("--genes", type=int)
    parser.add_argument("--no-wgcna", action="store_true")
    parser.add_argument("--cost", action="store_true")
    parser.add_argument("--collections", nargs="+", choices=COLLECTIONS, default=list(COLLECTIONS))
    given = parser.parse_args()
    if given.cost:
        compare_cost(given.data.absolute(), given.cache)
    else:
        for name in given.collections:
            compare(COLLECTIONS[name], given.data, given.cache, given.genes, not given.no_wgcna)
