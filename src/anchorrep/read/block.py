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

    labels: list[list[str]]  # of each row
    columns: Sequence[int]
    values: Floats  # rows × columns


class Gene(NamedTuple):
    """A gene's cells in a matrix."""

    id: str
    symbol: str = ""
    chromosome: str = ""
    start: str = ""  # from 1
    end: str = ""
    other_id: str = ""  # in another system, such as Entrez


@dataclass(frozen=True)
class Block:
    """A file's blocks have either some genes of all samples (`by_gene`), or some samples of all genes."""

    genes: list[Gene]
    samples: list[str]
    values: Floats  # genes × samples, NaN where missing
    by_gene: bool


def join(path: Path, blocks: Iterable[Block]) -> Block:
    kept, size = [], 0
    for block in blocks:
        kept.append(block)
        size += block.values.size
        if size > limits.TISSUE_VALUES:
            limits.refuse(path, "values in one tissue", limits.TISSUE_VALUES)
    first = kept[0]
    values = np.concatenate([block.values for block in kept], axis=0 if first.by_gene else 1)
    if first.by_gene:
        return Block([gene for block in kept for gene in block.genes], first.samples, values, True)
    return Block(first.genes, [sample for block in kept for sample in block.samples], values, False)
