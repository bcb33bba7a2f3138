"""A long table, with a row for each gene in each sample."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import limits, words
from anchorrep.read.block import Block, Gene
from anchorrep.read.formats import Grid
from anchorrep.read.measures import choose_kind, is_kind, is_level
from anchorrep.read.orientation import Hints, share
from anchorrep.study.ids import key

_MOST_COLUMNS = 30
# What heads the samples of a long table, beside the usual words.
_SAMPLE_HEADERS = {"run", "variable", "library", "file", "filename", "aliquot"}


@dataclass(frozen=True)
class LongColumns:
    """The columns of a long table, by their places in the header."""

    gene: int
    symbol: int | None
    sample: int
    value: int


def find_long(grid: Grid, hints: Hints, warn: Warn) -> LongColumns | None:
    """The columns of a long table, or None for a matrix, whose columns of numbers are named by IDs."""
    if len(grid.header) > _MOST_COLUMNS or grid.gct_shape:
        return None
    header = grid.header
    names = [words.word(name) for name in header]
    cells = [list(column) for column in zip(*grid.preview, strict=True)]
    labels, numeric = _labels_and_numbers(header, cells)
    measures = [i for i in numeric if is_kind(header[i]) or header[i] == hints.measure]
    if len(numeric) != 1 and not any(is_level(header[i]) for i in measures):
        return None

    gene = _gene_column(labels, names, cells, hints)
    rest = [i for i in labels if i != gene and names[i] not in words.GENE_LABELS - {"id", "name"}]
    sample = _sample_column(rest, names, cells, hints)
    if not measures:  # a sample with text among its numbers is no column of IDs
        rest = [i for i in rest if not (words.is_numeric(cells[i]) or words.has_measurements(cells[i]))]

    # With only measures, or a single column of values, there is no other way to read the file.
    n_id_columns = len(rest) if gene is None else len(rest) + 1
    is_no_matrix = len(measures) >= min(2, len(numeric)) or (len(numeric) == 1 and n_id_columns > 1)
    # Then a single column that is left over has the IDs that were not found.
    left_over = [i for i in rest if i != sample and not words.is_trait(names[i])]
    if is_no_matrix and len(left_over) == 1:
        if gene is None and sample is not None:
            gene = left_over[0]
        elif sample is None and gene is not None:
            sample = left_over[0]

    if gene is not None and sample is not None and not words.is_fraction(header[numeric[0]]):
        column_of_kind = {header[i]: i for i in measures or numeric}
        kind = choose_kind(grid.path, list(column_of_kind), hints.measure, warn)
        symbol = _first_passing(labels, lambda i: i != gene and names[i] in words.SYMBOL)
        return LongColumns(gene, symbol, sample, column_of_kind[kind])
    if is_no_matrix and len(measures) + 1 >= len(numeric) / 2:
        raise AnchorrepError(
            f"{grid.path} has the columns {examples(header, 10)}, so it is the file of one sample or a table "
            "in long form. Join the samples into a matrix of genes and samples, or into a long table whose "
            "columns of IDs are headed gene and sample."
        )
    return None


def _labels_and_numbers(header: list[str], cells: list[list[str]]) -> tuple[list[int], list[int]]:
    """The columns of labels, and those that may be expression. Row numbers are neither."""
    label_names = words.GENE_LABELS | words.SAMPLE_LABELS | _SAMPLE_HEADERS
    labels, numeric = [], []
    for i, (name, column) in enumerate(zip(header, cells, strict=True)):
        if not any(column) or words.is_row_counter(name, column):
            continue
        if words.word(name) in label_names or words.is_trait(name) or not _are_values(column):
            labels.append(i)
        else:
            numeric.append(i)
    return labels, numeric


def _are_values(cells: list[str]) -> bool:
    """Whether cells are measurements. Some text among whole numbers is a sign of IDs, such as 1, 2 and 2b."""
    has_text = any(not words.is_numeric([cell]) for cell in cells)
    return words.is_numeric(cells) and (not has_text or any(map(words.is_fraction, cells)))


def _first_passing(columns: list[int], *tests: Callable[[int], bool]) -> int | None:
    """The first column that passes the first test, or else the second test, and so on."""
    for test in tests:
        for i in columns:
            if test(i):
                return i
    return None


def _gene_column(among: list[int], names: list[str], cells: list[list[str]], hints: Hints) -> int | None:
    def is_annotated(cell: str) -> bool:
        return not cell.isdecimal() and key(cell) in hints.gene_keys()

    return _first_passing(
        among,
        lambda i: names[i] in words.GENE_ID,
        lambda i: share(cells[i], words.ENSEMBL.match) > 0.5,
        lambda i: names[i] in words.GENE_AXIS - {"description"},
        lambda i: share(cells[i], is_annotated) > 0.5,
    )


def _sample_column(among: list[int], names: list[str], cells: list[list[str]], hints: Hints) -> int | None:
    return _first_passing(
        among,
        lambda i: names[i].startswith("samp") and names[i] in words.SAMPLE_AXIS,
        lambda i: (hints.find_samples(sorted(set(cells[i]))) >= 0).mean() > 0.5,
        lambda i: "sample" in names[i] and names[i].endswith(("id", "name", "barcode")),
        lambda i: names[i] in words.SAMPLE_AXIS | _SAMPLE_HEADERS,
        lambda i: share(cells[i], words.SAMPLE_ID.match) > 0.5,
    )


def read_long(grid: Grid, columns: LongColumns, warn: Warn) -> Block:
    """A long table as one block of genes × samples. A gene and a sample that have no row get NaN."""
    labels = [columns.sample, columns.gene]
    if columns.symbol is not None:
        labels.append(columns.symbol)
    # Genes and samples are numbered in the order in which they come.
    genes: dict[tuple[str, ...], int] = {}
    samples: dict[str, int] = {}
    places, values = [], []
    n_rows = 0
    for piece in grid.blocks(labels, [columns.value]):
        gene_numbers = [genes.setdefault(tuple(cells[1:]), len(genes)) for cells in piece.labels]
        sample_numbers = [samples.setdefault(cells[0], len(samples)) for cells in piece.labels]
        places.append(np.array([gene_numbers, sample_numbers], dtype=np.int32))
        values.append(piece.values[:, 0])
        n_rows += len(piece.labels)
        n_values = len(genes) * len(samples)
        limits.check_matrix(grid.path, len(genes), len(samples))
        if n_values > limits.TISSUE_VALUES:
            limits.refuse(grid.path, "values in a long table", limits.TISSUE_VALUES)
        if n_rows > n_values:
            break  # some rows repeat, which is refused below
    limits.check_stored_values(grid.path, len(genes) * len(samples))
    gene_of_row, sample_of_row = np.concatenate(places, axis=1)
    has_row = np.zeros((len(genes), len(samples)), dtype=bool)
    has_row[gene_of_row, sample_of_row] = True
    if has_row.sum() < n_rows:
        pairs, counts = np.unique(np.column_stack([gene_of_row, sample_of_row]), axis=0, return_counts=True)
        gene, sample = pairs[counts.argmax()]
        raise AnchorrepError(
            f"{grid.path} is in long form, but has {counts.max()} rows for the gene {list(genes)[gene][0]} "
            f"in the sample {list(samples)[sample]}. Keep one, or give each sample and gene its own ID."
        )
    if not has_row.all():
        warn(
            f"{grid.path} is in long form, and has no row for {has_row.size - n_rows:,} of its "
            f"{has_row.size:,} pairs of a gene and a sample. They count as missing values. "
            "If they are zeros, add them."
        )
    matrix = np.full(has_row.shape, np.nan)
    matrix[gene_of_row, sample_of_row] = np.concatenate(values)
    return Block([Gene(*gene) for gene in genes], list(samples), matrix, by_gene=True)
