"""Tissues from DataFrames or an AnnData, spelt as the same data would be on being read from files."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from anchorrep.config import Config
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.join.raw import RawTissue
from anchorrep.join.sample_table import SampleTable, tissue_names
from anchorrep.join.sources import choose_tissues
from anchorrep.prepare.annotate import gene_keys, load_annotation
from anchorrep.read import words
from anchorrep.read.block import Block, Gene
from anchorrep.read.files import plain
from anchorrep.read.h5ad import var_genes
from anchorrep.read.measures import find_kinds
from anchorrep.read.orientation import share
from anchorrep.read.table import Table
from anchorrep.study.ids import SampleIndex, key


@dataclass(frozen=True)
class _Matrix:
    origin: str
    samples: list[str]
    genes: list[Gene]
    values: Callable[[Ints], Floats]  # of some samples, so that only one tissue is made dense
    obs: Table | None = None
    axes: tuple[object, object] = ("", "")  # the names of a frame's index and columns


def frame_tissues(
    config: Config, expression: Any, covariates: Any = None, by: Any = None
) -> Iterator[RawTissue]:
    """The tissues that the config chooses, one at a time. The arguments are those of `analyse`."""
    annotation, warnings = load_annotation(config), list[str]()
    tables = _by_tissue(covariates, "covariates") if isinstance(covariates, Mapping) else None
    common = _table(covariates, "covariates") if tables is None and covariates is not None else None
    if split := not isinstance(expression, Mapping):
        whole, listing = _split(config, expression, common, by)
        _require_samples_in_rows(config, whole, listing.table, gene_keys(annotation))
        listed = listing.assign(whole.samples, whole.origin, warnings.append)
    elif by is not None:
        raise AnchorrepError("by is for one DataFrame or AnnData, but expression is a mapping. Remove it.")
    else:
        frames = _by_tissue(expression, "expression")
    for name in choose_tissues(config, listing.tissues if split else sorted(frames)):
        if split:
            matrix, rows = whole, np.flatnonzero([entry.tissue == name for entry in listed])
            samples = [listed[i].name for i in rows]
        else:
            matrix = _matrix(config, *frames[name])
            rows, samples = np.arange(len(matrix.samples)), matrix.samples
        table = common or matrix.obs
        if tables is not None and name in tables:
            table = None if tables[name][0] is None else _table(*tables[name])
        elif tables is not None and len(rows) >= config.tissues.min_samples:
            raise AnchorrepError(
                f"covariates has no entry for {name}, only for {examples(tables)}. "
                "Add one, which may be None, or list the tissue under tissues.exclude."
            )
        if not split:
            _require_samples_in_rows(config, matrix, table, gene_keys(annotation))
        _require_one_kind(matrix.origin, samples, table)
        if table and config.anchors.covariates:
            _require_covariates_in_columns(config, table, matrix)
        side = "rows" if config.input.covariates_in == "rows" else "index"
        block = Block(matrix.genes, samples, matrix.values(rows).T, False)
        raw = RawTissue(name, matrix.origin, block, table, annotation, warnings, side)
        del block
        if split:
            raw.listed_in, raw.listed = listing.table.path, {listed[i].name: listed[i] for i in rows}
        yield raw


def _by_tissue(given: Mapping[Any, Any], role: str) -> dict[str, tuple[Any, str]]:
    """Each entry, and what to call it in messages, by the name of its tissue."""
    names = tissue_names(map(str, given), role)
    if twice := [name for name, count in Counter(names[str(label)] for label in given).items() if count > 1]:
        raise AnchorrepError(f"{role} has two entries for the tissue {twice[0]}. Join them, or rename one.")
    return {names[str(label)]: (entry, f"{role}[{label!r}]") for label, entry in given.items()}


def _texts(values: Any) -> list[str]:
    """Python spells a float so that it is read back exactly."""
    cells = (cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in values.tolist())
    return ["" if pd.isna(cell) is True else plain(str(cell)).strip() for cell in cells]


def _labels(index: pd.Index, origin: str) -> list[str]:
    if index.nlevels > 1:
        raise AnchorrepError(f"{origin} has a MultiIndex. Keep only the level of IDs, with droplevel.")
    return _texts(index)


def _table(frame: Any, origin: str) -> Table:
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise AnchorrepError(
            f"{origin} is of type {type(frame).__name__}. Give a DataFrame of samples × covariates, with the "
            "sample IDs as its index."
        )
    names = _labels(frame.columns, origin)
    columns = [_labels(frame.index, origin), *(_texts(column) for _, column in frame.items())]
    rows = [list(row) for row in zip(*columns, strict=True)]
    categorical = {name for name, kind in zip(names, frame.dtypes, strict=True) if kind == "category"}
    places = [f"row {i + 1}" for i in range(len(rows))]
    return Table(Path(origin), ["sample", *names], rows, places, "\t", categorical)


def _matrix(config: Config, data: Any, origin: str) -> _Matrix:
    if isinstance(data, pd.DataFrame):
        matrix = _from_frame(data.T if config.input.genes_in == "rows" else data, origin)
    elif all(hasattr(data, name) for name in ("X", "obs", "var")):
        matrix = _from_anndata(data, origin, config.input.measure or "X")
    else:
        raise AnchorrepError(
            f"{origin} is of type {type(data).__name__}. Give a DataFrame of samples × genes, with the "
            "sample IDs as its index, or an AnnData."
        )
    if not (matrix.samples and matrix.genes):
        raise AnchorrepError(f"{origin} is empty: {len(matrix.samples)} samples × {len(matrix.genes)} genes.")
    if "" in matrix.samples:
        raise AnchorrepError(
            f"{origin}: sample number {matrix.samples.index('') + 1} has no ID. Give it one."
        )
    if twice := [sample for sample, count in Counter(matrix.samples).items() if count > 1]:
        raise AnchorrepError(
            f"{origin}: duplicate sample {examples(twice)} in the index. Delete one, or give each its own "
            "ID. If those are genes, the frame is transposed: pass its .T."
        )
    return matrix


def _from_frame(frame: pd.DataFrame, origin: str) -> _Matrix:
    genes, kinds = _labels(frame.columns, origin), frame.dtypes.tolist()
    doubtful = {kind for kind in set(kinds) if not types.is_any_real_numeric_dtype(kind)}
    if bad := [genes[i] for i, kind in enumerate(kinds) if kind in doubtful and not _is_numbers(frame, i)]:
        raise AnchorrepError(
            f"{origin} has columns that are not numeric: {examples(bad)}. Every column must be a gene. Make "
            "the sample IDs the index, move other labels to covariates, and write NaN for a missing value."
        )

    axes = (frame.index.name, frame.columns.name)

    def values(rows: Ints) -> Floats:
        some = frame.iloc[rows]
        return (some.astype("Float64") if doubtful else some).to_numpy(np.float64, na_value=np.nan)

    return _Matrix(origin, _labels(frame.index, origin), list(map(Gene, genes)), values, None, axes)


def _is_numbers(frame: pd.DataFrame, column: int) -> bool:
    """Transposing a frame that had a column of text leaves its numbers as objects."""
    found = types.infer_dtype(frame.iloc[:, column].dropna())
    return found in ("floating", "integer", "mixed-integer-float", "empty")


def _from_anndata(data: Any, origin: str, layer: str) -> _Matrix:
    layers = getattr(data, "layers", {})
    if (X := data.X if layer == "X" else layers.get(layer)) is None:
        raise AnchorrepError(
            f"{origin} has no {layer}. Set input.measure to a layer: {examples(map(str, layers), 10)}."
        )
    if X.shape != (len(data.obs), len(data.var)) or X.dtype.kind not in "fiu":
        raise AnchorrepError(
            f"{origin}: {layer} has the shape {X.shape} and the type {X.dtype}, but must hold numbers for "
            f"{len(data.obs)} samples × {len(data.var)} genes."
        )
    if getattr(X, "format", "csr") not in ("csr", "csc"):
        X = X.tocsr()

    def values(rows: Ints) -> Floats:
        some = X[rows]
        return np.asarray(some.toarray() if hasattr(some, "toarray") else some, dtype=np.float64)

    obs = _table(data.obs, f"{origin}.obs")
    var = {str(name): _texts(column) for name, column in data.var.items()}
    return _Matrix(origin, obs.column(0), var_genes(_labels(data.var.index, origin), var), values, obs)


def _split(config: Config, expression: Any, covariates: Table | None, by: Any) -> tuple[_Matrix, SampleTable]:
    by = config.input.tissue_column if by is None else by
    named = isinstance(by, str) or not types.is_list_like(by)
    if named and isinstance(expression, pd.DataFrame) and by in expression.columns:
        expression, by, named = expression.drop(columns=by), expression[by], False
    matrix = _matrix(config, expression, "expression")
    if named:
        remedy = "Set by to a column of covariates or obs, or to a Series of each sample's tissue."
        tables = [table for table in (matrix.obs, covariates) if table]
        if not tables:
            raise AnchorrepError(
                f"expression is one DataFrame, and no column {by} gives the tissues. {remedy}"
            )
        table = next((table for table in tables if table.find(str(by)) is not None), tables[0])
        return matrix, SampleTable(table, str(by), config.input.donor_column, remedy)
    if not isinstance(by, pd.Series | Mapping):
        if isinstance(by, set) or getattr(by, "ndim", 1) != 1 or len(by := list(by)) != len(matrix.samples):
            raise AnchorrepError(
                f"by must give one tissue for each of the {len(matrix.samples)} rows of expression, but has "
                f"{len(by)} entries. If those rows are genes, pass expression.T."
            )
        by = pd.Series(by, matrix.samples)
    return matrix, SampleTable(_table(pd.Series(by, name="tissue"), "by"), "tissue", None)


def _require_samples_in_rows(
    config: Config, matrix: _Matrix, table: Table | None, known_genes: Callable[[], set[str]]
) -> None:
    """Refuse a frame only if the strongest evidence that there is says that it is transposed."""
    if config.input.genes_in != "auto":
        return
    index = SampleIndex(table.column(0) if table and table is not matrix.obs else [])
    down, across = matrix.samples, [gene.id for gene in matrix.genes]
    like_genes: list[Callable[[Sequence[str]], float]] = [
        lambda ids: share(ids, words.ENSEMBL.match),
        lambda ids: -float((index.find(ids, or_donor=True) >= 0).mean()),
        lambda ids: -share(ids, words.SAMPLE_ID.match),
        lambda ids: share(ids, lambda name: key(name) in known_genes()),
    ]
    leads = (measure(down) - measure(across) for measure in like_genes)
    # Failing all else: `pd.read_csv` names the index after the file's first cell, and `.T` moves that name.
    first, second = (words.word(str(name)) for name in matrix.axes)
    named = first in words.GENE_AXIS or second in words.SAMPLE_AXIS
    lead = next((lead for lead in leads if abs(lead) > 0.3), named)
    if lead > 0 or (not lead and _rows_vary_as_genes(matrix)):
        raise AnchorrepError(
            f"{matrix.origin} looks transposed: its rows are {examples(down)} and its columns are "
            f"{examples(across)}, but it must be samples × genes. Pass its .T, or if it is right as it is, "
            "set input.genes_in to columns."
        )


def _rows_vary_as_genes(matrix: _Matrix) -> bool:
    """Genes differ from each other far more than samples do, both in their names and in their levels."""
    down, across = (
        len({re.sub(r"[\W\d]", "", name) for name in names}) / len(names)
        for names in (matrix.samples, [gene.id for gene in matrix.genes])
    )
    if down < 0.3 or across > 0.1:
        return False
    values = np.nan_to_num(matrix.values(np.arange(0, len(matrix.samples), len(matrix.samples) // 200 + 1)))
    by_row, by_column = (np.ptp(np.quantile(np.median(values, axis=i), [0.25, 0.75])) for i in (1, 0))
    return bool(by_row > 3 * by_column > 0)


def _require_one_kind(origin: str, samples: list[str], table: Table | None) -> None:
    kinds, sure = find_kinds(samples, [])
    if sure and not (table and set(samples) <= set(table.column(0))):
        raise AnchorrepError(
            f"{origin} has {len(kinds)} kinds of row for a sample: "
            f"{examples((kind or 'the bare name' for kind in kinds), 12)}. Keep the rows of one kind."
        )


def _require_covariates_in_columns(config: Config, table: Table, matrix: _Matrix) -> None:
    if config.input.covariates_in == "auto":
        down, across = (
            (SampleIndex(ids).find(matrix.samples, or_donor=True) >= 0).any()
            for ids in (table.column(0), table.header[1:])
        )
        if across and not down:
            raise AnchorrepError(
                f"{table.path} looks transposed: its columns are {examples(table.header[1:])}, but it must "
                "be samples × covariates. Pass its .T."
            )
