"""A piece of an expression matrix, as every format delivers it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.read import limits


class Piece(NamedTuple):
    """Part of a table, before it is known which way round the table is."""

    labels: list[list[str]]  # for each row, its cells in the columns of labels
    columns: Sequence[int]  # the places in the header of the columns of `values`
    values: Floats  # rows × columns


class Gene(NamedTuple):
    """What a matrix says of one gene, as text. A field is blank if the matrix has no column for it."""

    id: str
    symbol: str = ""
    chromosome: str = ""
    start: str = ""  # from 1
    end: str = ""
    other_id: str = ""  # in another system, such as Entrez
    unfit: str = ""  # why the row is to be left out, such as "decoy"


@dataclass(frozen=True)
class Block:
    """A file's blocks have either some genes of all samples (`by_gene`), or some samples of all genes."""

    genes: list[Gene]
    samples: list[str]
    values: Floats  # genes × samples, NaN where missing
    by_gene: bool
    n_in_file: int = 0  # how many values all blocks will have, if the file says


def join(path: Path, blocks: Iterable[Block]) -> Block:
    """All blocks of the file `path` as one, in memory."""
    kept = []
    n_values = 0
    for block in blocks:
        kept.append(block)
        n_values += block.values.size
        if max(n_values, block.n_in_file) > limits.TISSUE_VALUES:
            limits.refuse(path, "values in one tissue", limits.TISSUE_VALUES)
    first = kept[0]
    if first.by_gene:
        genes = [gene for block in kept for gene in block.genes]
        values = np.concatenate([block.values for block in kept], axis=0)
        return Block(genes, first.samples, values, by_gene=True)
    samples = [sample for block in kept for sample in block.samples]
    values = np.concatenate([block.values for block in kept], axis=1)
    return Block(first.genes, samples, values, by_gene=False)
