"""Three checks of the modules that need no other program.

    python benchmarks/module_checks.py speed           made-up networks of a million pairs
    python benchmarks/module_checks.py traits DATA     real traits, and the same shuffled among the samples
    python benchmarks/module_checks.py held_out DATA   two real cohorts, and one with its genes relabelled

DATA is the folder of public test data.
"""

import argparse
import resource
import time
from pathlib import Path

import numpy as np
import pandas as pd
from module_cohorts import COLLECTIONS

import anchorrep
from anchorrep.config.schema import ModulesSettings
from anchorrep.modules.communities import Graph, find_modules

SHUFFLES = 40
PROTEIN_TRAITS = {
    "BRCA": ["Age.in.Month", "Tumor.Stage", "PAM50", "ESTIMATE.Immune.Score"],
    "COAD": ["Age_months", "Stage", "Transcriptomic_subtype", "ImmuneScore"],
}


def speed(_data):
    for n_within in (700_000, 0):  # a network with no groups at all is the slowest
        time_modules(n_within)


def time_modules(n_within):
    """20,000 genes in 200 groups, with `n_within` of a million pairs within them and the rest anywhere."""
    rng = np.random.default_rng(0)
    n_genes, size, n_pairs = 20_000, 100, 1_000_000
    first, second = np.triu_indices(size, 1)
    within = (np.arange(0, n_genes, size)[:, None] * (n_genes + 1) + first * n_genes + second).ravel()
    a, b = np.sort(rng.integers(n_genes, size=(2, 2 * n_pairs)), axis=0)
    between = np.unique((a * n_genes + b)[a // size != b // size])
    keys = np.r_[
        rng.choice(within, n_within, replace=False), rng.choice(between, n_pairs - n_within, replace=False)
    ]
    graph = Graph(n_genes, *np.divmod(keys, n_genes), 3 + rng.exponential(size=n_pairs))
    started = time.process_time()
    modules = find_modules(graph, ModulesSettings(), seed=1)
    seconds = time.process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{len(modules)} modules in {seconds:.1f} CPU seconds, and {megabytes:.0f} MB for the process")


def read_table(path):
    return pd.read_csv(path, sep="\t", index_col=0)


def protein_study(data):
    """The expression, the traits and the settings. The colon's tumours and normals share their donors."""
    files = {"BRCA": "BRCA.protein", "COAD": "COAD.protein", "COAD_normal": "COAD.normal_protein"}
    expression, traits = {}, {}
    for name, file in files.items():
        expression[name] = read_table(data / f"proteins/{file}.tsv.gz").T
    for name, columns in PROTEIN_TRAITS.items():
        table = read_table(data / f"proteins/{name}.clinical.tsv")[columns]
        traits[name] = table.set_axis(["age", "stage", "subtype", "immune"], axis=1)
    traits["COAD_normal"] = traits["COAD"]
    return expression, traits, {"anchors": {"covariates": [], "expression_pcs": 10}}


def panel_study(data):
    samples = read_table(data / "tcga_panel/samples.txt")[["age", "is_female", "oncotree_code"]]
    expression = {
        name: read_table(data / f"tcga_panel/{name}.tsv.gz").T
        for name in ("BLCA", "COADREAD", "LUAD", "STAD")
    }
    traits = {name: samples.loc[frame.index] for name, frame in expression.items()}
    return expression, traits, {"anchors": {"covariates": [], "expression_pcs": 15}}


def with_shuffles(table):
    """Add copies of the columns with their rows shuffled. Tissues with one table get the same shuffles."""
    rng = np.random.default_rng(len(table))
    copies = [
        table.iloc[rng.permutation(len(table))].set_axis(table.index).add_suffix(f" shuffle {number}")
        for number in range(SHUFFLES)
    ]
    return pd.concat([table, *copies], axis=1)


def traits(data):
    for name, study in {"proteins": protein_study, "tcga_panel": panel_study}.items():
        expression, tables, settings = study(data)
        covariates = {tissue: with_shuffles(table) for tissue, table in tables.items()}
        results = anchorrep.analyse(
            expression,
            covariates,
            normalize="inverse_normal",
            targets=0,
            modules={"traits": ["*"]},
            **settings,
        )
        table = results.table("module_traits")
        table["shuffled"] = table["trait"].str.contains(" shuffle ")
        table["over all"] = table["tissue"] == "all"
        rates = table.groupby(["shuffled", "over all"])["p"].agg(
            tests="size",
            under_5=lambda p: 100 * (p < 0.05).mean(),
            under_01=lambda p: 100 * (p < 0.001).mean(),
        )
        print(f"\n{name}, {len(results.table('module_summary'))} modules: % of p under 5% and under 0.1%")
        print(rates.round(2).to_string(), flush=True)


def held_out(data):
    collection = COLLECTIONS["tumours"]
    frames = collection.read(data, None)
    genes = np.random.default_rng(0).permutation(frames["UCEC"].columns)
    frames["relabelled"] = frames["UCEC"].set_axis(genes, axis=1).rename(lambda sample: f"r{sample}")
    network = {"held_out": ["READ", "UCEC", "relabelled"]}
    results = anchorrep.analyse(frames, network=network, **collection.settings(data))
    print(results.table("held_out").to_string(index=False))


if __name__ == "__main__":
    checks = {"speed": speed, "traits": traits, "held_out": held_out}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("check", choices=checks)
    parser.add_argument("data", type=Path, nargs="?")
    given = parser.parse_args()
    checks[given.check](given.data)
