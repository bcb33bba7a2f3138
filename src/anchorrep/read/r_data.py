"""An .rds or .RData file: which of its objects is the expression, and which is the table of samples."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import limits, words
from anchorrep.read.block import Block
from anchorrep.read.expression import grid_blocks
from anchorrep.read.feather import HeldTable
from anchorrep.read.formats import Grid
from anchorrep.read.h5ad import var_genes
from anchorrep.read.orientation import Hints
from anchorrep.read.r_objects import RValue, export_advice, read_objects
from anchorrep.read.r_tables import (
    ROW_NAMES,
    Experiment,
    as_experiment,
    as_frame,
    count_numbers,
    is_data_frame,
    matrix_columns,
    matrix_names,
    matrix_shape,
    range_columns,
)
from anchorrep.read.table import Table, table_of_grid

_BLOCK_VALUES = 10_000_000
_NAME_OF_SAMPLES = re.compile("pheno|pdata|sample|meta|cov|clin|coldata|design|trait", re.IGNORECASE)
# The columns in which GEOquery keeps a series' protocols and addresses, and its characteristics unparsed.
_GEO_NOTE = re.compile(
    r"(geo_accession|status|submission_date|last_update_date|type|channel_count|\w+_ch[12]|\w+_protocol"
    r"|description|data_processing|platform_id|contact_.*|supplementary_file\w*|data_row_count|relation"
    r"|instrument_model|library_(selection|source|strategy))(\.\d+)?"
)
# What Biobase and DESeq2 keep beside the expression.
_BY_PRODUCTS = {
    "se.exprs",
    "mu",
    "H",
    "cooks",
    "replaceCounts",
    "replaceCooks",
    "normalizationFactors",
    "avgTxLength",
}


class _Contents:
    """The experiments and tables in a file, by name. Those in a list count too, as in edgeR's DGEList."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.experiments: dict[str, Experiment] = {}
        self.tables: dict[str, RValue] = {}  # matrices and data frames
        objects, is_workspace = read_objects(path)
        self.advice = export_advice(path, is_workspace)
        for name, value in objects.items():
            if not self._add(name, value) and value.elements():
                for inner_name, inner in value.members().items():
                    self._add(f"{name}${inner_name}" if name else inner_name, inner)
        if not (self.experiments or self.tables):
            classes = [name for value in objects.values() for name in value.attribute("class").texts()]
            found = f", only {examples(classes)}" if classes else ""
            raise AnchorrepError(
                f"{path} has no matrix, data frame, ExpressionSet or SummarizedExperiment{found}. "
                f"{self.advice}"
            )

    def _add(self, name: str, value: RValue) -> bool:
        """Keep an object if it is of use, and say whether it was."""
        experiment = as_experiment(value)
        if experiment:
            self.experiments[name] = experiment
        elif matrix_shape(value) or is_data_frame(value):
            self.tables[name] = value
        else:
            return False
        return True

    def experiment(self) -> Experiment:
        """The file's one experiment."""
        if len(self.experiments) > 1:
            raise AnchorrepError(
                f"{self.path} has {len(self.experiments)} experiments ({examples(self.experiments)}). "
                "Save each in a file of its own, with saveRDS."
            )
        return next(iter(self.experiments.values()))

    def largest_tables(self) -> list[str]:
        """The tables that may be the expression: those with at least half as many numbers as any."""
        sizes = {name: count_numbers(value) for name, value in self.tables.items()}
        largest = max(sizes.values())
        return [name for name, size in sizes.items() if 2 * size >= largest]

    def table_beside_expression(self) -> RValue:
        """The only table, or the only one beside the expression, or else the one named as samples are."""
        names = list(self.tables)
        if len(names) > 1:
            largest = self.largest_tables()
            names = [name for name in names if name not in largest] or names
        if len(names) > 1:
            names = [name for name in names if _NAME_OF_SAMPLES.search(name)]
        if len(names) != 1:
            raise AnchorrepError(
                f"{self.path} has several tables ({examples(self.tables, 10)}). Save the one that is meant "
                'in a file of its own, with saveRDS(table, "table.rds").'
            )
        return self.tables[names[0]]

    def grid(self, table: RValue, warn: Warn) -> Grid:
        frame = as_frame(self.path, table)
        if "" in frame.table.column_names[1:]:
            raise AnchorrepError(
                f"{self.path}: the matrix lacks column names. Set colnames, and save it again."
            )
        return HeldTable(self.path, warn, frame.table)


@contextmanager
def _open(path: Path) -> Iterator[_Contents]:
    """The file's contents. An object whose parts do not fit together becomes a message."""
    try:
        yield _Contents(path)
    except (ValueError, LookupError) as error:
        raise AnchorrepError(f"{path} holds a damaged object ({error}). Save or copy it again.") from None


def read_blocks(path: Path, hints: Hints, warn: Warn) -> Iterator[Block]:
    """The expression in a file. input.measure chooses among several assays or tables."""
    with _open(path) as contents:
        named = _named(list(contents.tables), hints.measure)
        if contents.experiments and not named:
            yield from _experiment_blocks(contents, hints.measure)
            return
        if named:
            hints = replace(hints, measure=None)  # it names no kind of column, then
        name = _only(path, named or contents.largest_tables(), "tables of numbers")
        grid = contents.grid(contents.tables[name], warn)
    del contents  # the grid has its own copy
    yield from grid_blocks(grid, hints, warn)


def _named(names: list[str], wanted: str | None) -> list[str]:
    """The names that input.measure may mean: counts is also y$counts."""
    if not wanted:
        return []
    if wanted in names:
        return [wanted]
    return [name for name in names if words.word(name.rpartition("$")[2]) == words.word(wanted)]


def _only(path: Path, names: list[str], what: str) -> str:
    if len(names) != 1:
        raise AnchorrepError(
            f"{path} has {len(names)} {what} ({examples(names, 10)}). "
            "Set input.measure to the one to analyse."
        )
    return names[0]


def _experiment_blocks(contents: _Contents, measure: str | None) -> Iterator[Block]:
    """The chosen assay of an R experiment, as blocks of all genes × some samples."""
    path, experiment = contents.path, contents.experiment()
    names = list(experiment.assays)
    if not names:
        raise AnchorrepError(f"{path}: no assay was found in its experiment. {contents.advice}")
    if measure and not _named(names, measure):
        raise AnchorrepError(
            f"{path} has no {measure}. Set input.measure to one of its assays: {examples(names, 10)}."
        )
    choices = _named(names, measure) or [name for name in names if name not in _BY_PRODUCTS]
    assay = experiment.assays[_only(path, choices, "assays")]
    shape = matrix_shape(assay)
    if shape is None or not (assay.is_numeric or assay.is_a("dgCMatrix")):
        raise AnchorrepError(f"{path}: its assay is not a plain matrix of numbers. {contents.advice}")
    n_genes, n_samples = shape
    limits.check_matrix(path, n_genes, n_samples)
    limits.check_stored_values(path, n_genes * n_samples)

    row_names, column_names = matrix_names(assay)
    samples = as_frame(path, experiment.samples).texts().get(ROW_NAMES) or column_names
    if len(samples) != n_samples:
        raise AnchorrepError(f"{path}: the samples have no IDs. Set colnames, and save it again.")
    gene_ids = experiment.gene_ids or row_names or [str(i + 1) for i in range(n_genes)]
    gene_columns = as_frame(path, experiment.genes).texts() | range_columns(path, experiment.ranges)
    genes = var_genes(gene_ids, gene_columns)
    if len(genes) != n_genes:
        raise ValueError("its assay has another size than its table of genes")
    step = max(1, _BLOCK_VALUES // max(1, n_genes))
    for start in range(0, n_samples, step):
        end = min(n_samples, start + step)
        values = matrix_columns(assay, shape, start, end)
        yield Block(genes, samples[start:end], values, by_gene=False, n_in_file=n_genes * n_samples)


def read_grid(path: Path, warn: Warn) -> Grid:
    """The table in a file that is not read for its expression."""
    with _open(path) as contents:
        if not contents.tables:
            raise AnchorrepError(f"{path} holds an experiment, where a data frame is wanted.")
        return contents.grid(contents.table_beside_expression(), warn)


def read_samples(path: Path, warn: Warn) -> Table:
    """The table of samples of an experiment, or else the table in the file. Factors are categorical."""
    with _open(path) as contents:
        if not contents.experiments:
            value = contents.table_beside_expression()
            table = table_of_grid(contents.grid(value, warn))
            return replace(table, categorical=as_frame(path, value).factors)
        frame = as_frame(path, contents.experiment().samples)
    limits.check_table(path, *frame.table.shape)
    columns = frame.texts()
    if ROW_NAMES not in columns:
        raise AnchorrepError(f"{path}: the samples have no IDs. Set colnames, and save it again.")
    ids = columns.pop(ROW_NAMES)
    if "geo_accession" in columns:
        columns = _characteristics(columns) or columns
    rows = [list(row) for row in zip(ids, *columns.values(), strict=True)]
    id_header = "sample_id" if "sample" in map(words.word, columns) else "sample"
    return Table(
        path, [id_header, *columns], rows, [f"sample {name}" for name in ids], categorical=frame.factors
    )


def _characteristics(columns: dict[str, list[str]]) -> dict[str, list[str]]:
    """GEOquery's columns as a series matrix would give them, with any that the user added."""
    if not any(name.endswith(":ch1") for name in columns):
        return {}
    kept = {}
    new_names = {"title": "sample_name", "source_name_ch1": "source_name"}
    for name, cells in columns.items():
        if name in new_names:
            kept[new_names[name]] = cells
        elif not _GEO_NOTE.fullmatch(name):
            kept[name.removesuffix(":ch1").replace(":ch2", "_ch2")] = cells
    return kept
