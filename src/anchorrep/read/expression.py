"""An expression matrix of any format, in blocks."""

from collections.abc import Iterator
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.block import Block, Gene
from anchorrep.read.columns import find_columns
from anchorrep.read.formats import file_format
from anchorrep.read.long import find_long, read_long
from anchorrep.read.orientation import Hints


def read_blocks(path: Path, hints: Hints, warn: Warn) -> Iterator[Block]:
    own = file_format(path).blocks
    blocks = own(path, hints.measure) if own else _grid_blocks(path, hints, warn)
    n_genes = 0
    samples: set[str] = set()
    for block in blocks:
        if not (block.by_gene and samples):
            _add_samples(path, samples, block.samples)
        n_genes = len(block.genes) + (n_genes if block.by_gene else 0)
        limits.check_matrix(path, n_genes, len(samples))
        yield block
    if not (n_genes and samples):
        raise AnchorrepError(f"{path} is empty. Download or export it again.")


def _add_samples(path: Path, seen: set[str], samples: list[str]) -> None:
    for sample in samples:
        if not sample:
            raise AnchorrepError(f"{path}: sample number {len(seen) + 1} has no ID. Give it one.")
        if sample in seen:
            raise AnchorrepError(
                f"{path}: duplicate sample {sample}, again as sample number {len(seen) + 1}. "
                "Delete one, or give each its own ID."
            )
        seen.add(sample)


def _grid_blocks(path: Path, hints: Hints, warn: Warn) -> Iterator[Block]:
    grid = file_format(path).grid(path, warn)
    if len(grid.header) > limits.GENES + 100:
        limits.refuse(path, "columns", limits.GENES)
    if long := find_long(grid, hints, warn):
        yield read_long(grid, long, warn)
        return
    columns = find_columns(grid, hints, warn)
    in_rows = columns.genes_in_rows
    limits.check_matrix(path, *((0, len(columns.values)) if in_rows else (len(columns.values), 0)))
    wanted = columns.labels
    pieces = grid.blocks([i for i in wanted if i is not None], columns.values)

    def label(row: list[str]) -> Gene:
        cells = iter(row)
        gene = Gene(*("" if i is None else next(cells) for i in wanted))
        if columns.from_zero and gene.start.isdecimal() and gene.start != gene.end:
            return gene._replace(start=str(int(gene.start) + 1))
        return gene

    n_rows = 0
    down: list[Gene] = []
    across: list[str] = []
    genes_across: list[Gene] = []
    for piece in pieces:
        # One of the two axes is the same in every piece.
        if grid.by_row or not down:
            down = list(map(label, piece.labels))
            if wanted == [None]:
                down = [Gene(f"{path.name.split('.')[0]}_row{n_rows + i + 1}") for i in range(len(down))]
            n_rows += len(down)
        if not grid.by_row or not across:
            across = [grid.header[i] for i in piece.columns]
            genes_across = [Gene(name) for name in across]
        if in_rows:
            yield Block(down, across, piece.values, grid.by_row)
        else:
            yield Block(genes_across, [row.id for row in down], piece.values.T, not grid.by_row)
    if (shape := grid.gct_shape) and shape != (n_rows, len(across)):
        warn(
            f"{path} declares {shape[0]} genes × {shape[1]} samples, but holds {n_rows} × {len(across)}, "
            "which were read." + " It may be cut short." * (n_rows < shape[0])
        )
