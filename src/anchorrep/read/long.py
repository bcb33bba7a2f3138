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
_SAMPLE_HEADERS = {"run", "variable", "library", "file", "filename", "aliquot"}


@dataclass(frozen=True)
class Long:
    gene: int
    symbol: int | None
    sample: int
    value: int


def find_long(grid: Grid, hints: Hints, warn: Warn) -> Long | None:
    """The columns of a long table, or None for a matrix, whose columns of numbers are named by IDs."""
    if len(grid.header) > _MOST_COLUMNS or grid.gct_shape:
        return None
    header, names = grid.header, [words.word(name) for name in grid.header]
    cells = [list(column) for column in zip(*grid.preview, strict=True)]
    used = [
        i for i, column in enumerate(cells) if any(column) and not words.is_row_counter(header[i], column)
    ]
    known = words.GENE_LABELS | words.SAMPLE_LABELS | _SAMPLE_HEADERS
    numeric = [
        i for i in used if not (names[i] in known or words.is_trait(names[i])) and _are_values(cells[i])
    ]
    labels = [i for i in used if i not in numeric]
    measures = [i for i in numeric if is_kind(header[i]) or header[i] == hints.measure]
    if not (any(is_level(header[i]) for i in measures) or len(numeric) == 1):
        return None

    def first(among: list[int], *tests: Callable[[int], object]) -> int | None:
        return next((i for test in tests for i in among if test(i)), None)

    gene = first(
        labels,
        lambda i: names[i] in words.GENE_ID,
        lambda i: share(cells[i], words.ENSEMBL.match) > 0.5,
        lambda i: names[i] in words.GENE_AXIS - {"description"},
        lambda i: share(cells[i], lambda cell: not cell.isdecimal() and key(cell) in hints.gene_keys()) > 0.5,
    )
    rest = [i for i in labels if i != gene and names[i] not in words.GENE_LABELS - {"id", "name"}]
    sample = first(
        rest,
        lambda i: names[i].startswith("samp") and names[i] in words.SAMPLE_AXIS,
        lambda i: (hints.find_samples(sorted(set(cells[i]))) >= 0).mean() > 0.5,
        lambda i: "sample" in names[i] and names[i].endswith(("id", "name", "barcode")),
        lambda i: names[i] in words.SAMPLE_AXIS | _SAMPLE_HEADERS,
        lambda i: share(cells[i], words.SAMPLE_ID.match) > 0.5,
    )
    if not measures:  # a sample with text among its numbers is no column of IDs
        rest = [i for i in rest if not (words.is_numeric(cells[i]) or words.has_measurements(cells[i]))]
    # With a single column of values, or only measures, there is no other way to read the file.
    is_no_matrix = len(measures) >= min(2, len(numeric)) or (
        len(numeric) == 1 and len(rest) + (gene is not None) > 1
    )
    others = [i for i in rest if i != sample and not words.is_trait(names[i])]
    if is_no_matrix and len(others) == 1 and (gene is None) != (sample is None):
        gene, sample = (others[0], sample) if gene is None else (gene, others[0])
    if gene is not None and sample is not None and not words.is_fraction(header[numeric[0]]):
        kinds = {header[i]: i for i in measures or numeric}
        symbol = first(labels, lambda i: i != gene and names[i] in words.SYMBOL)
        return Long(gene, symbol, sample, kinds[choose_kind(grid.path, list(kinds), hints.measure, warn)])
    if is_no_matrix and len(measures) + 1 >= len(numeric) / 2:
        raise AnchorrepError(
            f"{grid.path} has the columns {examples(header, 10)}, so it is the file of one sample or a table "
            "in long form. Join the samples into a matrix of genes and samples, or into a long table whose "
            "columns of IDs are headed gene and sample."
        )
    return None


def _are_values(cells: list[str]) -> bool:
    """Some text among whole numbers is a sign of IDs, such as 1, 2 and 2b."""
    text = any(not words.is_numeric([cell]) for cell in cells)
    return words.is_numeric(cells) and (not text or any(map(words.is_fraction, cells)))


def read_long(grid: Grid, long: Long, warn: Warn) -> Block:
    genes: dict[tuple[str, ...], int] = {}
    samples: dict[str, int] = {}
    places, values = [], []
    labels = [long.sample, long.gene, *([] if long.symbol is None else [long.symbol])]
    for piece in grid.blocks(labels, [long.value]):
        pairs = [
            (genes.setdefault(tuple(gene), len(genes)), samples.setdefault(sample, len(samples)))
            for sample, *gene in piece.labels
        ]
        places.append(np.array(pairs, dtype=np.int32))
        values.append(piece.values[:, 0])
        if max(len(genes) * len(samples), sum(map(len, values))) > limits.TISSUE_VALUES:
            limits.refuse(grid.path, "values in a long table", limits.TISSUE_VALUES)
    rows, columns = np.concatenate(places).T
    seen = np.zeros((len(genes), len(samples)), dtype=bool)
    seen[rows, columns] = True
    if seen.sum() < len(rows):
        pairs_seen, counts = np.unique(np.column_stack([rows, columns]), axis=0, return_counts=True)
        gene, sample = pairs_seen[counts.argmax()]
        raise AnchorrepError(
            f"{grid.path} is in long form, but has {counts.max()} rows for the gene {list(genes)[gene][0]} "
            f"in the sample {list(samples)[sample]}. Keep one, or give each sample and gene its own ID."
        )
    if not seen.all():
        warn(
            f"{grid.path} is in long form, and has no row for {seen.size - len(rows):,} of its {seen.size:,} "
            "pairs of a gene and a sample. They count as missing values. If they are zeros, add them."
        )
    matrix = np.full(seen.shape, np.nan)
    matrix[rows, columns] = np.concatenate(values)
    return Block([Gene(*gene) for gene in genes], list(samples), matrix, True)
