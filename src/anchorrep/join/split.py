"""Split one matrix of all samples by tissue, in one pass and a block at a time.

A tissue's part is scratch, not a stored format: its blocks as ``.npy`` arrays one after another, then its
labels as JSON, then the offset of those.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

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

_OFFSET_BYTES = 8


class _Written(NamedTuple):
    """The labels of the whole matrix, and the tissue that each sample was written to."""

    genes: list[Gene]
    samples: list[str]
    tissues: list[str]


def split_matrix(config: Config, parts: Mapping[str, Path]) -> None:
    """Write the part of each of these tissues to its path."""
    matrix = Path(config.input.expression or "")
    warnings: list[str] = []
    table = read_sample_table(config, warnings.append)
    hints = Hints(
        config.input.genes_in,
        samples=table.ids,
        samples_from=str(table.table.path),
        measure=config.input.measure,
        listed=partial(listed_share, table.table),
    )
    listed: list[Listed] = []

    def tissues_of(block: Block) -> list[str]:
        if not block.by_gene:
            return table.guess_tissues(block.samples)
        listed.extend(table.look_up(block.samples, str(matrix), warnings.append))
        return [entry.tissue for entry in listed]

    with ExitStack() as stack:
        files = {}
        for name, path in parts.items():
            temporary = stack.enter_context(atomic(path))
            files[name] = stack.enter_context(temporary.open("wb"))
        written = _write_values(matrix, read_blocks(matrix, hints, warnings.append), tissues_of, files)

        # Samples that come a few at a time are matched once all are known, which may call for a second pass.
        by_gene = bool(listed)
        if not by_gene:
            listed.extend(table.look_up(written.samples, str(matrix), warnings.append))
        tissue_of = {entry.spelt: entry.tissue for entry in listed}
        if written.tissues != list(tissue_of.values()):
            blocks = read_blocks(matrix, hints, lambda _: None)
            _write_values(matrix, blocks, lambda block: [tissue_of[name] for name in block.samples], files)

        for name, file in files.items():
            own = [entry for entry in listed if entry.tissue == name]
            labels = {"genes": written.genes, "samples": own, "by_gene": by_gene, "warnings": warnings}
            offset = file.tell()
            file.write(json.dumps(labels).encode())
            file.write(offset.to_bytes(_OFFSET_BYTES, "little"))


def _write_values(
    matrix: Path,
    blocks: Iterable[Block],
    tissues_of: Callable[[Block], list[str]],
    files: Mapping[str, BinaryIO],
) -> _Written:
    """Start each tissue's file anew, and write to it the values of the samples that `tissues_of` gives it."""
    written = _Written([], [], [])
    sizes = dict.fromkeys(files, 0)
    for file in files.values():
        file.seek(0)
        file.truncate()
    for block in blocks:
        has_new_samples = not block.by_gene or not written.samples
        if has_new_samples:
            tissues = tissues_of(block)
            columns = {name: np.flatnonzero([tissue == name for tissue in tissues]) for name in files}
            written.samples.extend(block.samples)
            written.tissues.extend(tissues)
        if block.by_gene or not written.genes:
            written.genes.extend(block.genes)
        for name, file in files.items():
            sizes[name] += len(block.genes) * len(columns[name])
            if sizes[name] > limits.TISSUE_VALUES:
                limits.refuse(matrix, f"values in the tissue {name}", limits.TISSUE_VALUES)
            np.save(file, block.values[:, columns[name]])
    return written


def read_part(path: Path) -> tuple[Block, dict[str, Listed], list[str]]:
    """A tissue's matrix, its samples as the table lists them, and the warnings from reading the whole."""
    try:
        with path.open("rb") as file:
            file.seek(-_OFFSET_BYTES, 2)
            offset = int.from_bytes(file.read(), "little")
            file.seek(offset)
            labels = json.loads(file.read()[:-_OFFSET_BYTES])
            file.seek(0)
            arrays = []
            while file.tell() < offset:
                arrays.append(np.load(file))
            values = np.concatenate(arrays, axis=0 if labels["by_gene"] else 1)
    except (OSError, ValueError, OverflowError, EOFError) as error:
        raise AnchorrepError(f"cannot read {path} ({error}). Delete it and run the workflow again.") from None
    genes = [Gene(*gene) for gene in labels["genes"]]
    entries = [Listed(*entry) for entry in labels["samples"]]
    listed = {entry.name: entry for entry in entries}
    return Block(genes, list(listed), values, labels["by_gene"]), listed, labels["warnings"]
