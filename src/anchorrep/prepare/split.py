"""Split one matrix of all samples by tissue, in one pass and a block at a time.

A tissue's part is scratch, not a stored format: its blocks as ``.npy`` arrays one after another, then its
labels as JSON, then the offset of those.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import numpy as np

from anchorrep.arrays import Ints
from anchorrep.config import Config
from anchorrep.errors import AnchorrepError
from anchorrep.ids import SampleIndex, examples, unmangled
from anchorrep.prepare.sources import sample_table, sample_tissues
from anchorrep.read import limits
from anchorrep.read.block import Block, Gene
from anchorrep.read.expression import read_blocks
from anchorrep.read.orientation import Hints
from anchorrep.store.atomic import atomic


@dataclass
class _Part:
    file: BinaryIO
    samples: list[str] = field(default_factory=list)
    columns: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # in the current block


def split_matrix(config: Config, parts: Mapping[str, Path]) -> None:
    """Write the part of each of these tissues."""
    matrix, table = Path(config.input.expression or ""), sample_table(config)
    warnings: list[str] = []
    tissues = sample_tissues(config, warnings.append)
    listed = list(tissues)
    index = SampleIndex(listed)
    genes: list[Gene] = []
    seen: list[str] = []
    unassigned: list[str] = []
    by_gene = True

    def route(samples: list[str]) -> None:
        columns: dict[str, list[int]] = {name: [] for name in parts}
        for column, (sample, row) in enumerate(zip(samples, index.find(samples), strict=True)):
            tissue = tissues[listed[row]] if row >= 0 else ""
            if not tissue:
                unassigned.append(sample)
            elif tissue in parts:
                columns[tissue].append(column)
                open_parts[tissue].samples.append(unmangled(sample, listed[row]))
        for name, part in open_parts.items():
            part.columns = np.array(columns[name], dtype=np.int64)
        seen.extend(samples)

    def require_matches() -> None:
        if len(unassigned) == len(seen):
            raise AnchorrepError(
                f"no samples of {matrix} match those with a tissue in {table}. The first has "
                f"{examples(seen)} and the second has {examples(listed)}. Use the same IDs in both."
            )

    with ExitStack() as stack:
        open_parts = {
            name: _Part(stack.enter_context(stack.enter_context(atomic(path)).open("wb")))
            for name, path in parts.items()
        }
        for block in read_blocks(matrix, Hints(config.input.genes_in, listed, str(table)), warnings.append):
            by_gene = block.by_gene
            if not (by_gene and seen):
                route(block.samples)
            if by_gene:
                require_matches()
            if by_gene or not genes:
                genes += block.genes
            for name, part in open_parts.items():
                if len(genes) * len(part.samples) > limits.TISSUE_VALUES:
                    limits.refuse(matrix, f"values in the tissue {name}", limits.TISSUE_VALUES)
                np.save(part.file, block.values[:, part.columns])
        require_matches()
        if unassigned:
            warnings.append(
                f"{len(unassigned)} of the {len(seen)} samples of {matrix} have no tissue in {table} and "
                f"were dropped: {examples(sorted(unassigned))}."
            )
        for part in open_parts.values():
            offset = part.file.tell()
            labels = {"genes": genes, "samples": part.samples, "by_gene": by_gene, "warnings": warnings}
            part.file.write(json.dumps(labels).encode() + offset.to_bytes(8, "little"))


def read_part(path: Path) -> tuple[Block, list[str]]:
    """A tissue's matrix, and the warnings from reading the whole."""
    try:
        with path.open("rb") as file:
            file.seek(-8, 2)
            offset = int.from_bytes(file.read(), "little")
            file.seek(offset)
            labels = json.loads(file.read()[:-8])
            file.seek(0)
            values = np.concatenate(list(_arrays(file, offset)), axis=0 if labels["by_gene"] else 1)
    except (OSError, ValueError, OverflowError, EOFError) as error:
        raise AnchorrepError(f"cannot read {path} ({error}). Delete it and run the workflow again.") from None
    genes = [Gene(*gene) for gene in labels["genes"]]
    return Block(genes, labels["samples"], values, labels["by_gene"]), labels["warnings"]


def _arrays(file: BinaryIO, end: int) -> Iterator[np.ndarray]:
    while file.tell() < end:
        yield np.load(file)
