"""R's matrices, data frames and Bioconductor's experiments, as numbers and as columns."""

from dataclasses import dataclass
from math import prod
from pathlib import Path

import numpy as np
import pyarrow as pa
from rdata.parser import RObjectType

from anchorrep.helpers.arrays import Floats
from anchorrep.read import limits
from anchorrep.read.r_objects import NULL, RValue

ROW_NAMES = "__index_level_0__"  # as pandas calls an index with no name


@dataclass(frozen=True)
class Frame:
    """A matrix or data frame as named columns. Its row names, if it has any, come first."""

    table: pa.Table
    factors: set[str]

    def texts(self) -> dict[str, list[str]]:
        """The cells of each column, with "" for NA."""
        columns = zip(self.table.column_names, self.table.columns, strict=True)
        return {
            name: ["" if cell is None else str(cell) for cell in column.to_pylist()]
            for name, column in columns
        }


@dataclass(frozen=True)
class Experiment:
    """An ExpressionSet or a SummarizedExperiment."""

    assays: dict[str, RValue]  # each is genes × samples
    samples: RValue  # a data frame
    genes: RValue  # another
    gene_ids: list[str]
    ranges: RValue = NULL  # a GRanges with an entry for each gene


def matrix_shape(value: RValue) -> tuple[int, int] | None:
    """The numbers of rows and columns of a dense or sparse matrix, or None for any other object."""
    if value.is_a("dgCMatrix"):
        shape = value.attribute("Dim").numbers()
    elif value.is_numeric or value.type == RObjectType.STR:
        shape = value.attribute("dim").numbers()
    else:
        return None
    return (int(shape[0]), int(shape[1])) if len(shape) == 2 else None


def matrix_names(value: RValue) -> tuple[list[str], list[str]]:
    """The names of a matrix's rows and of its columns. Either may be empty."""
    names = value.attribute("Dimnames" if value.is_a("dgCMatrix") else "dimnames")
    rows, columns = names.elements() or (NULL, NULL)
    return rows.texts(), columns.texts()


def matrix_columns(value: RValue, shape: tuple[int, int], start: int, end: int) -> Floats:
    """The columns from `start` to `end` of a numeric matrix, as rows × columns, with NaN for NA."""
    n_rows = shape[0]
    if value.is_a("dgCMatrix"):
        from scipy.sparse import csc_array

        stored = tuple(value.attribute(slot).numbers() for slot in ("x", "i", "p"))
        sparse = csc_array(stored, shape)
        sparse.check_format(full_check=True)
        return sparse[:, start:end].toarray()
    numbers = value.numbers()[start * n_rows : end * n_rows].astype(np.float64)
    numbers = np.ma.filled(numbers, np.nan)
    numbers[np.isnan(numbers)] = np.nan  # R's NA is a kind of NaN that numpy warns of
    return numbers.reshape(end - start, n_rows).T


def is_data_frame(value: RValue) -> bool:
    """Whether an object is a data frame, a tibble, a data.table or Bioconductor's DataFrame."""
    return value.is_a("data.frame", "DFrame", "DataFrame")


def count_numbers(value: RValue) -> int:
    """How many numbers a matrix or data frame holds."""
    shape = matrix_shape(value)
    if shape:
        return 0 if value.type == RObjectType.STR else prod(shape)
    return sum(len(column.numbers()) for _, column in _columns_of(value) if column.is_numeric)


def as_frame(path: Path, value: RValue) -> Frame:
    """A matrix or data frame as columns. Those that hold lists or matrices are left out."""
    shape = matrix_shape(value)
    if shape:
        row_names, columns = _matrix_as_columns(path, value, shape)
        factors = set()
    else:
        row_names, n_rows = _row_names(value)
        columns = []
        for name, column in _columns_of(value):
            array = _as_array(path, column)
            if array is not None and len(array) == n_rows:
                columns.append((name, array))
        factors = {name for name, column in _columns_of(value) if column.is_a("factor")}
    if row_names:
        columns.insert(0, (ROW_NAMES, pa.array(row_names)))
    table = pa.Table.from_arrays([array for _, array in columns], [name for name, _ in columns])
    return Frame(table, factors)


def _matrix_as_columns(
    path: Path, value: RValue, shape: tuple[int, int]
) -> tuple[list[str], list[tuple[str, pa.Array]]]:
    """A matrix's row names, and the name and values of each column."""
    n_rows, n_columns = shape
    limits.check_matrix(path, max(shape), min(shape))
    limits.check_stored_values(path, n_rows * n_columns)
    if n_rows * n_columns > limits.TISSUE_VALUES:
        limits.refuse(path, "values", limits.TISSUE_VALUES)
    row_names, names = matrix_names(value)
    if value.type == RObjectType.STR:
        cells = pa.array(value.texts(), pa.string())
    else:
        cells = pa.array(matrix_columns(value, shape, 0, n_columns).ravel(order="F"))
    arrays = [cells[i * n_rows : (i + 1) * n_rows] for i in range(n_columns)]
    return row_names, list(zip(names or [""] * n_columns, arrays, strict=True))


def _columns_of(frame: RValue) -> list[tuple[str, RValue]]:
    columns = frame.attribute("listData") if frame.type == RObjectType.S4 else frame
    return list(zip(columns.attribute("names").texts(), columns.elements(), strict=False))


def _row_names(frame: RValue) -> tuple[list[str], int]:
    """A data frame's row names, or none if they are R's own numbers, and its number of rows."""
    if frame.type == RObjectType.S4:
        return frame.attribute("rownames").texts(), int(frame.attribute("nrows").numbers().sum())
    stored = frame.attribute("row.names")
    numbers = stored.numbers()
    if np.ma.is_masked(numbers):  # R stores 1:n as NA and ±n
        return [], abs(int(numbers[-1]))
    names = stored.texts() or [str(number) for number in numbers.tolist()]
    return names, len(names)


def _as_array(path: Path, column: RValue) -> pa.Array | None:
    """A vector as write.csv would show it, or None if it is no plain vector."""
    if column.is_a("Rle"):  # Bioconductor's runs of one value
        lengths = column.attribute("lengths").numbers()
        limits.check_table(path, int(lengths.sum()), 1)
        values = _as_array(path, column.attribute("values"))
        return None if values is None else values.take(np.repeat(np.arange(len(lengths)), lengths))
    if column.type == RObjectType.STR:
        return pa.array(column.texts(), pa.string())
    if column.type not in (RObjectType.INT, RObjectType.REAL, RObjectType.LGL):
        return None
    numbers = np.ma.getdata(column.numbers())
    is_missing = np.ma.getmaskarray(column.numbers()) | np.isnan(numbers)
    if column.is_a("factor"):
        levels = pa.array(column.attribute("levels").texts(), pa.string())
        return levels.take(pa.array(np.where(is_missing, 1, numbers) - 1, mask=is_missing))
    if column.type == RObjectType.LGL:
        return pa.array(np.where(numbers, "TRUE", "FALSE"), mask=is_missing)
    if column.is_a("integer64"):  # whole numbers in the bytes of doubles
        numbers = numbers.view(np.int64)
        return pa.array(numbers, mask=numbers == np.iinfo(np.int64).min)
    numbers = np.where(is_missing, 0, numbers)
    if column.is_a("Date", "POSIXct"):
        times = numbers.astype("datetime64[D]" if column.is_a("Date") else "datetime64[s]")
        return pa.array(times.astype(str), mask=is_missing)
    if (np.abs(numbers) < 2**53).all() and (numbers == np.rint(numbers)).all():
        numbers = numbers.astype(np.int64)  # so that an ID such as 7157 does not become 7157.0
    return pa.array(numbers, mask=is_missing)


def as_experiment(value: RValue) -> Experiment | None:
    """The parts of an experiment, or None for any other object. Its slots tell, so subclasses count too."""
    if value.attribute("phenoData") is not NULL:
        assays = value.attribute("assayData").members()
        genes = value.attribute("featureData", "data")
        return Experiment(assays, value.attribute("phenoData", "data"), genes, _row_names(genes)[0])
    if value.attribute("colData") is NULL:
        return None
    assays = _assay_list(value.attribute("assays")).attribute("listData").members()
    samples = value.attribute("colData")
    ranges = value.attribute("rowRanges")
    if ranges is NULL:
        return Experiment(
            assays, samples, value.attribute("elementMetadata"), value.attribute("NAMES").texts()
        )
    genes = ranges.attribute("elementMetadata")
    if ranges.attribute("partitioning") is not NULL:  # each gene has a list of ranges, such as its exons
        return Experiment(assays, samples, genes, ranges.attribute("partitioning", "NAMES").texts())
    return Experiment(assays, samples, genes, ranges.attribute("ranges", "NAMES").texts(), ranges)


def _assay_list(assays: RValue) -> RValue:
    """The list of a SummarizedExperiment's matrices. Older releases kept it in a reference class."""
    if assays.attribute("data") is not NULL:
        return assays.attribute("data")
    fields = assays.attribute(".xData").members()
    return fields.get(".->data") or fields.get("data", NULL)  # the first if the field has a type


def range_columns(path: Path, ranges: RValue) -> dict[str, list[str]]:
    """The chromosome, start and end of each entry of a GRanges."""
    chromosomes = _as_array(path, ranges.attribute("seqnames"))
    if chromosomes is None:
        return {}
    starts = ranges.attribute("ranges", "start").numbers()
    ends = starts + ranges.attribute("ranges", "width").numbers() - 1
    return {
        "chr": chromosomes.to_pylist(),
        "start": starts.astype(str).tolist(),
        "end": ends.astype(str).tolist(),
    }
