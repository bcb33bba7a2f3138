"""DataFrames and AnnData as the matrices and tables of text that files are read to."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types

from anchorrep.config import Config
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.join.frame_labels import from_polars, genes_of_levels, is_polars, is_row_numbers
from anchorrep.read.block import Gene
from anchorrep.read.files import plain
from anchorrep.read.h5ad import var_genes
from anchorrep.read.table import Table


class FrameMatrix(NamedTuple):
    """Expression in memory, as samples × genes."""

    origin: str  # such as expression['Liver'], for messages
    samples: list[str]
    genes: list[Gene]
    values: Callable[[Ints], Floats]  # of some samples, so that only one tissue is made dense
    obs: Table | None = None
    axis_names: tuple[object, object] = ("", "")  # of a frame's index and columns
    numbered: bool = False  # whether the samples' IDs are only the numbers of the rows


def as_table(frame: Any, origin: str) -> Table:
    """A frame of samples × covariates as text, with its index as the first column."""
    if is_polars(frame):
        frame = from_polars(frame)
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        raise AnchorrepError(
            f"{origin} is of type {type(frame).__name__}. Give a DataFrame of samples × covariates, with the "
            "sample IDs as its index."
        )
    names = _labels(frame.columns, origin)
    columns = [_labels(frame.index, origin)]
    columns += [_texts(column) for _, column in frame.items()]
    rows = [list(row) for row in zip(*columns, strict=True)]
    categorical = {name for name, kind in zip(names, frame.dtypes, strict=True) if kind == "category"}
    places = [f"row {i + 1}" for i in range(len(rows))]
    return Table(Path(origin), ["sample", *names], rows, places, "\t", categorical)


def as_matrix(config: Config, data: Any, origin: str) -> FrameMatrix:
    """A DataFrame or an AnnData of expression, whose samples each have an ID of their own."""
    if is_polars(data):
        data = from_polars(data)
    if isinstance(data, pd.DataFrame):
        matrix = _from_frame(data.T if config.input.genes_in == "rows" else data, origin)
    elif all(hasattr(data, name) for name in ("X", "obs", "var")):
        matrix = _from_anndata(data, origin, config.input.measure or "X")
    else:
        raise AnchorrepError(
            f"{origin} is of type {type(data).__name__}. Give a DataFrame of samples × genes, with the "
            "sample IDs as its index, or an AnnData."
        )
    samples = matrix.samples
    if not (samples and matrix.genes):
        raise AnchorrepError(f"{origin} is empty: {len(samples)} samples × {len(matrix.genes)} genes.")
    if "" in samples:
        raise AnchorrepError(f"{origin}: sample number {samples.index('') + 1} has no ID. Give it one.")
    repeated = [sample for sample, count in Counter(samples).items() if count > 1]
    if repeated:
        raise AnchorrepError(
            f"{origin}: duplicate sample {examples(repeated)} in the index. Delete one, or give each its own "
            "ID. If those are genes, the frame is transposed: pass its .T."
        )
    return matrix


def _texts(values: Any) -> list[str]:
    """A Series or an Index as a file's cells. Python spells a float so that it is read back exactly."""
    texts = []
    for cell in values.tolist():
        if isinstance(cell, bytes):
            cell = cell.decode(errors="replace")
        is_gap = pd.isna(cell) is True  # for a cell that holds a list, it is an array
        texts.append("" if is_gap else plain(str(cell)).strip())
    return texts


def _labels(index: pd.Index, origin: str) -> list[str]:
    if index.nlevels > 1:
        raise AnchorrepError(f"{origin} has a MultiIndex. Keep only the level of IDs, with droplevel.")
    return _texts(index)


def _from_frame(frame: pd.DataFrame, origin: str) -> FrameMatrix:
    """A DataFrame of samples × genes. Its values are converted only when some rows are asked for."""
    levels = [_texts(frame.columns.get_level_values(i)) for i in range(frame.columns.nlevels)]
    genes = genes_of_levels(levels, [str(name) for name in frame.columns.names], origin)
    kinds = frame.dtypes.tolist()
    doubtful = {kind for kind in set(kinds) if not types.is_any_real_numeric_dtype(kind)}
    not_numeric = [
        genes[i].id for i, kind in enumerate(kinds) if kind in doubtful and not _is_numbers(frame.iloc[:, i])
    ]
    if not_numeric:
        raise AnchorrepError(
            f"{origin} has columns that are not numeric: {examples(not_numeric)}. Every column must be a "
            "gene. Make the sample IDs the index, move other labels to covariates, and write NaN for a "
            "missing value."
        )

    def values(rows: Ints) -> Floats:
        some = frame.iloc[rows]
        if doubtful:
            some = some.astype("Float64")
        return some.to_numpy(np.float64, na_value=np.nan)

    axis_names = (frame.index.name, frame.columns.name)
    samples = _labels(frame.index, origin)
    return FrameMatrix(origin, samples, genes, values, None, axis_names, is_row_numbers(frame.index))


def _is_numbers(column: pd.Series) -> bool:
    """Transposing a frame that had a column of text leaves its numbers as objects."""
    return types.infer_dtype(column.dropna()) in ("floating", "integer", "mixed-integer-float", "empty")


def _from_anndata(data: Any, origin: str, layer: str) -> FrameMatrix:
    """One layer of an AnnData, with `obs` as the table of samples. Rows are made dense when asked for."""
    layers = getattr(data, "layers", {})
    X = data.X if layer == "X" else layers.get(layer)
    if X is None:
        raise AnchorrepError(
            f"{origin} has no {layer}. Set input.measure to a layer: {examples(map(str, layers), 10)}."
        )
    if X.shape != (len(data.obs), len(data.var)) or X.dtype.kind not in "fiu":
        raise AnchorrepError(
            f"{origin}: {layer} has the shape {X.shape} and the type {X.dtype}, but must hold numbers for "
            f"{len(data.obs)} samples × {len(data.var)} genes."
        )
    if getattr(X, "format", "csr") not in ("csr", "csc"):  # other sparse matrices cannot be indexed
        X = X.tocsr()

    def values(rows: Ints) -> Floats:
        some = X[rows]
        return np.asarray(some.toarray() if hasattr(some, "toarray") else some, dtype=np.float64)

    obs = as_table(data.obs, f"{origin}.obs")
    var = {str(name): _texts(column) for name, column in data.var.items()}
    genes = var_genes(_labels(data.var.index, origin), var)
    return FrameMatrix(origin, obs.column(0), genes, values, obs, numbered=is_row_numbers(data.obs.index))
