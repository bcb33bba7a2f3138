"""Split one matrix of all samples by tissue, in one pass and a block at a time.

A tissue's part is scratch, not a stored format: its blocks as ``.npy`` arrays one after another, then its
labels as JSON, then the offset of those.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.atomic import atomic
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join.link import listed_share
from anchorrep.join.sample_table import Listed
from anchorrep.join.sources import read_sample_table
from anchorrep.read import limits
from anchorrep.read.block import Block, Gene
from anchorrep.read.expression import read_blocks
from anchorrep.read.orientation import Hints


def split_matrix(config: Config, parts: Mapping[str, Path]) -> None:
    """Write the part of each of these tissues."""
    matrix, warnings = Path(config.input.expression or ""), list[str]()
    table = read_sample_table(config, warnings.append)
    hints = Hints(config.input.genes_in, table.ids, str(table.table.path), measure=config.input.measure)
    hints = replace(hints, listed=partial(listed_share, table.table))
    listed: list[Listed] = []

    def route(block: Block) -> list[str]:
        if not block.by_gene:
            return table.guess(block.samples)
        listed[:] = table.assign(block.samples, str(matrix), warnings.append)
        return [entry.tissue for entry in listed]

    with ExitStack() as stack:
        files = {
            name: stack.enter_context(stack.enter_context(atomic(path)).open("wb"))
            for name, path in parts.items()
        }
        genes, samples, routed = _write(matrix, read_blocks(matrix, hints, warnings.append), route, files)
        by_gene = bool(listed)
        listed = listed or table.assign(samples, str(matrix), warnings.append)
        # Samples that come a few at a time are matched once all are known, which may call for a second pass.
        tissues = {entry.spelt: entry.tissue for entry in listed}
        if routed != list(tissues.values()):
            blocks = read_blocks(matrix, hints, lambda _: None)
            _write(matrix, blocks, lambda block: [tissues[sample] for sample in block.samples], files)
        for name, file in files.items():
            offset, own = file.tell(), [entry for entry in listed if entry.tissue == name]
            labels = {"genes": genes, "samples": own, "by_gene": by_gene, "warnings": warnings}
            file.write(json.dumps(labels).encode() + offset.to_bytes(8, "little"))


def _write(
    matrix: Path, blocks: Iterable[Block], route: Callable[[Block], list[str]], files: Mapping[str, BinaryIO]
) -> tuple[list[Gene], list[str], list[str]]:
    """Write each sample's values to the tissue that `route` gives. Return all genes, samples and tissues."""
    genes: list[Gene] = []
    samples: list[str] = []
    routed: list[str] = []
    sizes = dict.fromkeys(files, 0)
    for file in files.values():
        file.truncate(file.seek(0))
    for block in blocks:
        if not (block.by_gene and samples):
            tissues = route(block)
            columns = {name: np.flatnonzero([tissue == name for tissue in tissues]) for name in files}
            samples += block.samples
            routed += tissues
        if block.by_gene or not genes:
            genes += block.genes
        for name, file in files.items():
            sizes[name] += len(block.genes) * len(columns[name])
            if sizes[name] > limits.TISSUE_VALUES:
                limits.refuse(matrix, f"values in the tissue {name}", limits.TISSUE_VALUES)
            np.save(file, block.values[:, columns[name]])
    return genes, samples, routed


def read_part(path: Path) -> tuple[Block, dict[str, Listed], list[str]]:
    """A tissue's matrix, its samples as the table lists them, and the warnings from reading the whole."""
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
    listed = {entry.name: entry for entry in map(Listed._make, labels["samples"])}
    return Block(genes, list(listed), values, labels["by_gene"]), listed, labels["warnings"]


def _arrays(file: BinaryIO, end: int) -> Iterator[np.ndarray]:
    while file.tell() < end:
        yield np.load(file)
