"""A Parquet file as a header and rows. It is read a few columns at a time, since it is stored so."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.block import Piece
from anchorrep.read.files import open_seekable, plain
from anchorrep.read.formats import PREVIEW_ROWS, Grid
from anchorrep.read.numbers import NumberReader

_BLOCK_VALUES = 10_000_000
_TEXT_TYPES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


class Stored(NamedTuple):
    """An open file of columns."""

    schema: pa.Schema
    n_rows: int
    read: Callable[[list[str], int | None], pa.Table]  # some columns: their first rows, or all


class Parquet(Grid):
    """A `Grid` of stored columns. The index that pandas wrote, which holds the IDs, comes first."""

    by_row = False

    def __init__(self, path: Path, warn: Warn) -> None:
        self.path = path
        self._n_skipped = 0
        with self._open() as file:
            _check_columns(path, file)
            index = (file.schema.pandas_metadata or {}).get("index_columns", [])
            stored = sorted(file.schema.names, key=lambda name: name not in index)
            self._ranges = _index_ranges(index, file)
            self._names = [*self._ranges, *stored]
            self._columns_in_a_block = max(1, _BLOCK_VALUES // file.n_rows)
            n_preview_rows = min(file.n_rows, max(10, min(PREVIEW_ROWS, 200_000 // len(stored))))
            columns: list[list[str]] = []
            for start in range(0, len(stored), self._columns_in_a_block):
                names = stored[start : start + self._columns_in_a_block]
                batch = file.read(names, n_preview_rows)
                columns += [_texts(path, batch.column(name)) for name in names]
        ranges = [list(map(str, ids[: len(columns[0])])) for ids in self._ranges.values()]
        self.header = ["" if name.startswith("__index_level_") else _text(name) for name in self._names]
        self.preview = _as_rows(ranges + columns)

    @contextmanager
    def _open(self) -> Iterator[Stored]:
        def read(names: list[str], rows: int | None) -> pa.Table:
            if rows is None:
                return file.read(names, use_threads=False)
            return next(file.iter_batches(rows, columns=names, use_threads=False))

        with open_seekable(self.path) as content:
            try:
                metadata = pq.read_metadata(content)
                groups = map(metadata.row_group, range(metadata.num_row_groups))
                limits.check_expansion(self.path, sum(group.total_byte_size for group in groups))
                limits.check_stored_values(self.path, metadata.num_rows * metadata.num_columns)
                # Text is read as a dictionary, in which a long cell that recurs takes no room.
                schema = metadata.schema.to_arrow_schema()
                of_text = [field.name for field in schema if field.type in _TEXT_TYPES]
                file = pq.ParquetFile(content, metadata=metadata, read_dictionary=of_text, pre_buffer=False)
                yield Stored(file.schema_arrow, file.metadata.num_rows, read)
            except (pa.ArrowException, OSError) as error:
                raise AnchorrepError(
                    f"{self.path} is a cut-off or damaged Parquet file ({str(error).splitlines()[0]}). "
                    "Export or copy it again."
                ) from None

    def _read(self, file: Stored, columns: Sequence[int]) -> list[pa.ChunkedArray]:
        """The whole columns at these places in the header."""
        names = [self._names[i] for i in columns]
        table = file.read([name for name in dict.fromkeys(names) if name not in self._ranges], None)
        arrays = []
        for name in names:
            array = pa.chunked_array([self._ranges[name]]) if name in self._ranges else table.column(name)
            arrays.append(array[self._n_skipped :])
        return arrays

    def skip(self, count: int) -> None:
        self._n_skipped = count
        del self.preview[:count]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        with self._open() as file:
            limits.check_table(self.path, file.n_rows, len(self.header))
            columns = self._read(file, range(len(self.header)))
        return enumerate(_as_rows([_texts(self.path, column) for column in columns]), 1)

    def text_columns(self, columns: Sequence[int]) -> Iterator[list[pa.Array]]:
        with self._open() as file:
            arrays = self._read(file, columns)
        yield [pa.array(_texts(self.path, array), pa.string()) for array in arrays]

    def blocks(self, labels: Sequence[int], values: Sequence[int]) -> Iterator[Piece]:
        reader = NumberReader(self.delimiter)
        with self._open() as file:
            label_cells = _as_rows([_texts(self.path, column) for column in self._read(file, labels)])
            if not labels:
                label_cells = [[] for _ in range(file.n_rows - self._n_skipped)]
            for start in range(0, len(values), self._columns_in_a_block):
                columns = values[start : start + self._columns_in_a_block]
                numbers = np.empty((len(columns), len(label_cells)))
                for i, array in enumerate(self._read(file, columns)):
                    if pa.types.is_floating(array.type) or pa.types.is_integer(array.type):
                        numbers[i] = array.to_numpy()
                    else:
                        cells = _texts(self.path, array)
                        numbers[i] = reader.read(cells, partial(self._place_of_value, columns[i]))
                yield Piece(label_cells, columns, numbers.T)

    def _place_of_value(self, column: int, row: int) -> str:
        return f"{self.path}, row {self._n_skipped + row + 1}, column {self.header[column]}"


def _check_columns(path: Path, file: Stored) -> None:
    """Refuse a file that is empty or too large, or that has a column twice."""
    n_columns = len(file.schema)
    if not (file.n_rows and n_columns):
        raise AnchorrepError(f"{path} is empty. Export it again.")
    limits.check_matrix(path, max(file.n_rows, n_columns), min(file.n_rows, n_columns))
    name, count = Counter(file.schema.names).most_common(1)[0]
    if count > 1:
        raise AnchorrepError(f"{path}: duplicate column {name}. Delete one, or rename it.")


def _index_ranges(index: list[str | dict], file: Stored) -> dict[str, range]:
    """The levels of a pandas index that run in even steps, by name. Of those, only the range is stored."""
    ranges = {}
    for level in index:
        if not isinstance(level, dict):
            continue
        name = str(level["name"] or "__index_level_0__")
        ids = range(level["start"], level["stop"], level["step"])
        is_default = not level["name"] and (ids.start, ids.step) == (0, 1)  # which says nothing
        if not is_default and len(ids) == file.n_rows and name not in file.schema.names:
            ranges[name] = ids
    return ranges


def _text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else plain(str(value)).strip()


def _texts(path: Path, column: pa.Array | pa.ChunkedArray) -> list[str]:
    """The trimmed cells of a column, with "" for a missing one."""
    if isinstance(column, pa.ChunkedArray):
        return [cell for chunk in column.chunks for cell in _texts(path, chunk)]
    if not pa.types.is_dictionary(column.type):
        return [_text(value) for value in column.to_pylist()]
    levels = _texts(path, column.dictionary)
    cells = ["" if code is None else levels[code] for code in column.indices.to_pylist()]
    limits.check_expansion(path, sum(map(len, cells)))
    return cells


def _as_rows(columns: list[list[str]]) -> list[list[str]]:
    return [list(row) for row in zip(*columns, strict=True)]
