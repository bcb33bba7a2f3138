"""Write a simulated tissue as GTEx would. The same values always give the same bytes."""

import gzip
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from anchorrep.simulate.names import gene_symbol
from anchorrep.simulate.tissue import SimulatedTissue

TRUTH_HEADER = "tissue\tregulator\ttarget\tweight\tshared\n"
_DECIMALS = 4
_GENE_SPACING = 15_000
_GENE_LENGTH = 9_000


def _locus(index: int, genes: int) -> tuple[str, int]:
    """A gene's chromosome and first base (from 1). Genes lie in order along the 22 autosomes."""
    genes_per_chromosome = math.ceil(genes / 22)
    chromosome, place = divmod(index, genes_per_chromosome)
    return f"chr{chromosome + 1}", (place + 1) * _GENE_SPACING


def write_expression(path: Path, tissue: SimulatedTissue) -> None:
    """A phenotype BED, in which a gene's interval is its transcription start site."""
    # Looking numbers up is many times faster than formatting each. `texts` has every value that can occur.
    unit = 10**_DECIMALS
    limit = int(max(tissue.expression.max(), -tissue.expression.min()) * unit) + 1
    texts = np.array([b"\t%.*f" % (_DECIMALS, step / unit) for step in range(-limit, limit + 1)])
    with path.open("wb") as raw, gzip.GzipFile("", "wb", compresslevel=1, fileobj=raw, mtime=0) as file:
        file.write("\t".join(["#chr", "start", "end", "gene_id", *tissue.donors]).encode() + b"\n")
        for index, (gene, values) in enumerate(zip(tissue.genes, tissue.expression.T, strict=True)):
            chromosome, start = _locus(index, len(tissue.genes))
            steps = np.rint(values * unit).astype(np.int64)
            padded_cells = texts[steps + limit].tobytes()
            cells = padded_cells.translate(None, b"\0")  # numpy pads the shorter texts with these
            file.write(f"{chromosome}\t{start - 1}\t{start}\t{gene}".encode() + cells + b"\n")


def write_covariates(path: Path, tissue: SimulatedTissue) -> None:
    """A table with a row for each covariate, and a column for each donor."""
    lines = ["\t".join(["ID", *tissue.donors]) + "\n"]
    for name, values in zip(tissue.covariate_names, tissue.covariates.T, strict=True):
        cells = [f"{value:.6g}" for value in values]
        lines.append("\t".join([name, *cells]) + "\n")
    path.write_bytes("".join(lines).encode())


def write_annotation(path: Path, genes: Sequence[str]) -> None:
    """A GTF of genes. Every tenth is a lincRNA, to give `genes.types` something to filter."""
    lines = ["##description: simulated genes\n", "##format: gtf\n"]
    for index, gene in enumerate(genes):
        chromosome, start = _locus(index, len(genes))
        kind = "lincRNA" if index % 10 == 9 else "protein_coding"
        lines.append(
            f"{chromosome}\tanchorrep\tgene\t{start}\t{start + _GENE_LENGTH}\t.\t+\t.\t"
            f'gene_id "{gene}"; gene_type "{kind}"; gene_name "{gene_symbol(index)}";\n'
        )
    path.write_bytes("".join(lines).encode())


def write_modules(path: Path, tissue: SimulatedTissue) -> None:
    """A GMT file: a line for each module, with its name, a description and its genes."""
    lines = []
    for number, members in enumerate(tissue.modules, 1):
        genes = [tissue.genes[gene] for gene in members]
        lines.append("\t".join([f"module_{number}", "simulated", *genes]) + "\n")
    path.write_bytes("".join(lines).encode())


def truth_rows(tissue: SimulatedTissue) -> str:
    """The tissue's true edges, as lines of the table that starts with TRUTH_HEADER."""
    edges = tissue.edges
    lines = []
    for i in range(len(edges.target)):
        regulator = tissue.genes[edges.regulator[i]]
        target = tissue.genes[edges.target[i]]
        lines.append(f"{tissue.name}\t{regulator}\t{target}\t{edges.weight[i]:.6g}\t{edges.shared[i]}\n")
    return "".join(lines)
