"""What does the network find in two real cohorts, beside what users do today? For docs/network.md.

python benchmarks/network_cohorts.py [two_cohorts] [proteomes]
"""

import argparse
import gzip
import io
from contextlib import redirect_stderr
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

import anchorrep
from anchorrep.prepare.normalize import inverse_normal

ROWS_AT_ONCE = 512


@dataclass(frozen=True)
class Folder:
    """Cohorts of one kind. Each study has two of them, and the others judge its pairs."""

    name: str
    components: int
    studies: list[tuple[str, str]]


FOLDERS = [
    Folder("tumours", 15, [("COAD", "GBM"), ("READ", "UCEC")]),
    Folder("normals", 10, [("Kidney", "Lung"), ("Liver", "Thyroid")]),
    Folder("lcl", 10, [("montgomery", "pickrell")]),
    Folder("tcga_panel", 15, [("BRCA", "LUAD"), ("KIRP", "STAD")]),
]


def read_cohorts(folder):
    """Samples × genes of each cohort, for the genes that have distinct values in over half of each."""
    frames = {
        path.name.split(".")[0]: pd.read_csv(path, sep="\t", index_col=0).dropna().T
        for path in sorted(folder.glob("*.tsv.gz"))
    }
    varying = [set(frame.columns[frame.nunique() > len(frame) / 2]) for frame in frames.values()]
    genes = sorted(set.intersection(*varying))
    return {name: frame[genes] for name, frame in frames.items()}


def read_corum(data):
    with gzip.open(data / "known/corum.gmt.gz", "rt") as lines:
        complexes = [sorted(line.rstrip("\n").split("\t")[2:]) for line in lines]
    return {pair for genes in complexes for pair in combinations(genes, 2)}


def count_in(corum, first_genes, second_genes):
    return sum((min(a, b), max(a, b)) in corum for a, b in zip(first_genes, second_genes, strict=True))


def network_of(frames, components, **settings):
    with redirect_stderr(io.StringIO()):
        results = anchorrep.analyse(
            frames,
            targets=0,
            modules=False,
            normalize="inverse_normal",
            anchors={"expression_pcs": components},
            **settings,
        )
    return results.network


def unit_genes(frame, components):
    """Genes × samples: normal scores less their first principal components, so that products correlate."""
    X = inverse_normal(frame.to_numpy().T)
    X = (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)
    directions = np.linalg.eigh(X.T @ X)[1][:, ::-1][:, :components]
    X -= X @ directions @ directions.T
    return (X / np.linalg.norm(X, axis=1, keepdims=True)).astype(np.float32)


def intersection(z, freedom):
    """Significant in each cohort, with one sign: pairs enter in the order of their weaker cohort."""
    first, second = (each * n**0.5 for each, n in zip(z, freedom, strict=True))
    return np.minimum(abs(first), abs(second)) * np.sign(first) * (first * second > 0)


def fixed_effect(z, freedom):
    return sum(each * n for each, n in zip(z, freedom, strict=True))


def fisher(correlations):
    return np.arctanh(np.clip(correlations, -0.9999, 0.9999))


def best_pairs(cohorts, components, score, n_pairs):
    """The places of the two genes and the score, for the pairs whose score is largest in size."""
    units = [unit_genes(frame, components) for frame in cohorts]
    freedom = [len(frame) - components - 3 for frame in cohorts]
    best, least = pd.DataFrame(), 0.0
    for top in range(0, len(units[0]), ROWS_AT_ONCE):
        z = [fisher(genes[top : top + ROWS_AT_ONCE] @ genes[top:].T) for genes in units]
        scores = np.triu(score(z, freedom), 1)
        i, j = np.nonzero(abs(scores) > least)
        found = pd.DataFrame({"a": top + i, "b": top + j, "z": scores[i, j], "size": abs(scores[i, j])})
        best = pd.concat([best, found], ignore_index=True).nlargest(n_pairs, "size")
        if len(best) == n_pairs:
            least = best["size"].min()
    return best.a.to_numpy(), best.b.to_numpy(), best.z.to_numpy()


def same_sign(judges, a, b, z):
    """The share of the pairs whose fixed effect over the judging cohorts has the sign of z."""
    correlations = [fisher(np.einsum("ps,ps->p", genes[a], genes[b])) for genes in judges]
    return np.mean(fixed_effect(correlations, [genes.shape[1] for genes in judges]) * z > 0)


def two_cohorts(data):
    print("Each method has as many pairs as the network. A cell: those in CORUM; same sign in other cohorts.")
    print("| cohorts | genes | pairs by BH | pairs | network | intersection | fixed effect | ", end="")
    print("intersection, less components | fixed effect, less components |\n" + "|---" * 9 + "|")
    corum = read_corum(data)
    for folder in FOLDERS:
        frames = read_cohorts(data / folder.name)
        for study in folder.studies:
            cohorts = {name: frames[name] for name in study}
            genes = frames[study[0]].columns
            judges = [unit_genes(frames[name], folder.components) for name in frames if name not in study]
            network = network_of(cohorts, folder.components)
            found = [(genes.get_indexer(network.gene_a), genes.get_indexer(network.gene_b), network.z)]
            for components in (0, folder.components):
                for score in (intersection, fixed_effect):
                    found.append(best_pairs(list(cohorts.values()), components, score, len(network)))
            cells = [
                f"{count_in(corum, genes[a], genes[b]):,}; {same_sign(judges, a, b, z):.1%}"
                for a, b, z in found
            ]
            sizes = f"{len(genes):,} | {np.sum(network.fdr_bh <= 0.05):,} | {len(network):,}"
            print(f"| {' + '.join(study)} | {sizes} | {' | '.join(cells)} |", flush=True)


def scrambled(frame, rng):
    """Each gene's measured values in an order of its own, so that the gaps stay and no pair is true."""
    values = frame.to_numpy(copy=True)
    for gene in values.T:
        is_measured = ~np.isnan(gene)
        gene[is_measured] = rng.permutation(gene[is_measured])
    return pd.DataFrame(values, frame.index, frame.columns)


def proteomes(data):
    print("| genes.max_missing | pairs | in CORUM | pairs with a scrambled protein |\n" + "|---" * 4 + "|")
    corum, rng = read_corum(data), np.random.default_rng(0)
    frames = {
        name: pd.read_csv(data / f"proteins/{name}.protein.tsv.gz", sep="\t", index_col=0).T
        for name in ("COAD", "BRCA")
    }
    null_genes = frames["COAD"].columns.intersection(frames["BRCA"].columns)[::2]
    half_null = {name: frame.copy() for name, frame in frames.items()}
    for frame in half_null.values():
        frame[null_genes] = scrambled(frame[null_genes], rng)
    for share in (0, 0.2, 0.5):
        whole, half = (network_of(each, 10, genes={"max_missing": share}) for each in (frames, half_null))
        n_false = np.sum(half.gene_a.isin(null_genes) | half.gene_b.isin(null_genes))
        in_corum = count_in(corum, whole.gene_a, whole.gene_b)
        print(f"| {share} | {len(whole):,} | {in_corum:,} | {n_false:,} of {len(half):,} |", flush=True)


if __name__ == "__main__":
    tables = {table.__name__: table for table in (two_cohorts, proteomes)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", default=list(tables), help=", ".join(tables))
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    arguments = parser.parse_args()
    for table in arguments.tables:
        tables[table](arguments.data)
        print()
