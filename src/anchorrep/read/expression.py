"""An expression matrix of any format, in blocks."""

from collections.abc import Iterator
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.block import Block, Gene, Piece
from anchorrep.read.columns import GenesInRows, SamplesInRows, find_layout
from anchorrep.read.formats import Grid, file_format, read_grid
from anchorrep.read.long import find_long, read_long
from anchorrep.read.orientation import Hints
from anchorrep.read.proteins import find_protein_columns, read_proteins


def read_blocks(path: Path, hints: Hints, warn: Warn) -> Iterator[Block]:
    """The genes × samples of a file, a block at a time. Each sample must have an ID of its own."""
    own_reader = file_format(path).blocks
    blocks = own_reader(path, hints, warn) if own_reader else grid_blocks(read_grid(path, warn), hints, warn)
    n_genes = 0
    samples: set[str] = set()
    for block in blocks:
        if block.by_gene:
            n_genes += len(block.genes)
        else:
            n_genes = len(block.genes)
        if not samples or not block.by_gene:
            _add_samples(path, samples, block.samples)
        limits.check_matrix(path, n_genes, len(samples))
        yield block
    if not (n_genes and samples):
        raise AnchorrepError(f"{path} is empty. Download or export it again.")


def _add_samples(path: Path, seen: set[str], samples: list[str]) -> None:
    """Add the samples to `seen`, and refuse one that is blank or already there."""
    for sample in samples:
        if not sample:
            raise AnchorrepError(f"{path}: sample number {len(seen) + 1} has no ID. Give it one.")
        if sample in seen:
            raise AnchorrepError(
                f"{path}: duplicate sample {sample}, again as sample number {len(seen) + 1}. "
                "Delete one, or give each its own ID."
            )
        seen.add(sample)


def grid_blocks(grid: Grid, hints: Hints, warn: Warn) -> Iterator[Block]:
    """The blocks of a file that is just a header and rows, whose layout must be found."""
    path = grid.path
    protein_columns = find_protein_columns(grid, hints, warn)
    if protein_columns:
        yield read_proteins(grid, protein_columns)
        return
    long_columns = find_long(grid, hints, warn)
    if long_columns:
        yield read_long(grid, long_columns, warn)
        return
    layout = find_layout(grid, hints, warn)
    if isinstance(layout, GenesInRows):
        limits.check_matrix(path, 0, len(layout.values))
        yield from _blocks_of_gene_rows(grid, layout, warn)
    else:
        limits.check_matrix(path, len(layout.values), 0)
        yield from _blocks_of_sample_rows(grid, layout)


def _blocks_of_gene_rows(grid: Grid, layout: GenesInRows, warn: Warn) -> Iterator[Block]:
    """The blocks of a file with a gene in each row. A GCT file that misstates its size gets a warning."""
    genes: list[Gene] = []
    n_genes = 0
    for piece in grid.blocks(list(layout.labels.values()), layout.values):
        if grid.by_row or not genes:  # or else every piece has the same rows
            genes = [_gene(layout, cells) for cells in piece.labels]
            n_genes += len(genes)
        samples = [grid.header[i] for i in piece.columns]
        yield Block(
            genes, samples, piece.values, by_gene=grid.by_row, n_in_file=_n_values(grid, layout, piece)
        )
    if grid.gct_shape and grid.gct_shape != (n_genes, len(layout.values)):
        declared_genes, declared_samples = grid.gct_shape
        message = (
            f"{grid.path} declares {declared_genes} genes × {declared_samples} samples, but holds "
            f"{n_genes} × {len(layout.values)}, which were read."
        )
        if n_genes < declared_genes:
            message += " It may be cut short."
        warn(message)


def _gene(layout: GenesInRows, cells: list[str]) -> Gene:
    """The gene of a row that has these cells in the columns of labels."""
    gene = Gene(**dict(zip(layout.labels, cells, strict=True)))
    if layout.from_zero and gene.start.isdecimal() and gene.start != gene.end:
        return gene._replace(start=str(int(gene.start) + 1))
    return gene


def _blocks_of_sample_rows(grid: Grid, layout: SamplesInRows) -> Iterator[Block]:
    """The blocks, as genes × samples, of a file with a sample in each row."""
    labels = [] if layout.sample is None else [layout.sample]
    stem = grid.path.name.split(".")[0]
    genes: list[Gene] = []
    first_row = 1
    for piece in grid.blocks(labels, layout.values):
        if labels:
            samples = [cells[0] for cells in piece.labels]
        else:
            samples = [f"{stem}_row{first_row + i}" for i in range(len(piece.labels))]
        if grid.by_row:
            first_row += len(samples)
        if not genes or not grid.by_row:  # or else every piece has the same columns
            genes = [Gene(grid.header[i]) for i in piece.columns]
        yield Block(
            genes, samples, piece.values.T, by_gene=not grid.by_row, n_in_file=_n_values(grid, layout, piece)
        )


def _n_values(grid: Grid, layout: GenesInRows | SamplesInRows, piece: Piece) -> int:
    """How many values the whole file has, or 0 if its first piece does not tell."""
    if grid.gct_shape:
        return grid.gct_shape[0] * len(layout.values)
    return 0 if grid.by_row else len(piece.labels) * len(layout.values)
