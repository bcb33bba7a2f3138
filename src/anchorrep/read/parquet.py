"""A Parquet file as a header and rows. It is read a few columns at a time, since it is stored so."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.block import Piece
from anchorrep.read.delimited import PREVIEW_ROWS
from anchorrep.read.files import open_seekable, plain
from anchorrep.read.formats import Grid
from anchorrep.read.numbers import NumberReader

_BLOCK_VALUES = 10_000_000


class Stored(NamedTuple):
    schema: pa.Schema
    n_rows: int
    read: Callable[[list[str], int | None], pa.Table]  # some columns: their first rows, or all


class Parquet(Grid):
    by_row = False
    _skipped = 0

    def __init__(self, path: Path, warn: Warn) -> None:
        self.path = path
        with self._open() as file:
            schema, n_rows = file.schema, file.n_rows
            if not (n_rows and len(schema)):
                raise AnchorrepError(f"{path} is empty. Export it again.")
            limits.check_matrix(path, max(n_rows, len(schema)), min(n_rows, len(schema)))
            name, count = Counter(schema.names).most_common(1)[0]
            if count > 1:
                raise AnchorrepError(f"{path}: duplicate column {name}. Delete one, or rename it.")
            # pandas stores its index, which holds the IDs, after the other columns.
            index = (schema.pandas_metadata or {}).get("index_columns", [])
            self._names = sorted(schema.names, key=lambda name: name not in index)
            # An index in even steps is stored as its range alone. The default one says nothing.
            self._ranges = {
                entry["name"] or "__index_level_0__": range(entry["start"], entry["stop"], entry["step"])
                for entry in index
                if isinstance(entry, dict) and (entry["name"] or (entry["start"], entry["step"]) != (0, 1))
            }
            self._ranges = {
                str(name): ids
                for name, ids in self._ranges.items()
                if len(ids) == n_rows and name not in schema.names
            }
            stored, self._names = self._names, [*self._ranges, *self._names]
            self.header = ["" if name.startswith("__index_level_") else _text(name) for name in self._names]
            self._step = max(1, _BLOCK_VALUES // n_rows)
            count = max(10, min(PREVIEW_ROWS, 200_000 // len(schema)))
            first: list[list[object]] = []
            for start in range(0, len(schema), self._step):
                names = stored[start : start + self._step]
                batch = file.read(names, count)
                first += [batch.column(name).to_pylist() for name in names]
        first[:0] = [list(ids[: len(first[0])]) for ids in self._ranges.values()]
        self.preview = _cells(first)

    @contextmanager
    def _open(self) -> Iterator[Stored]:
        def read(names: list[str], rows: int | None) -> pa.Table:
            if rows is None:
                return file.read(names, use_threads=False)
            return next(file.iter_batches(rows, columns=names, use_threads=False))

        with open_seekable(self.path) as content:
            try:
                file = pq.ParquetFile(content, pre_buffer=False)
                yield Stored(file.schema_arrow, file.metadata.num_rows, read)
            except (pa.ArrowException, OSError) as error:
                raise AnchorrepError(
                    f"{self.path} is a cut-off or damaged Parquet file ({str(error).splitlines()[0]}). "
                    "Export or copy it again."
                ) from None

    def _read(self, file: Stored, columns: Sequence[int]) -> list[pa.ChunkedArray]:
        names = [self._names[i] for i in columns]
        stored = [name for name in dict.fromkeys(names) if name not in self._ranges]
        table = file.read(stored, None)
        found = (
            pa.chunked_array([self._ranges[name]]) if name in self._ranges else table.column(name)
            for name in names
        )
        return [column[self._skipped :] for column in found]

    def skip(self, count: int) -> None:
        self._skipped = count
        del self.preview[:count]

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        with self._open() as file:
            if file.n_rows * len(self.header) > limits.TABLE_CELLS:
                limits.refuse(self.path, "cells", limits.TABLE_CELLS)
            columns = self._read(file, range(len(self.header)))
        return enumerate(_cells([column.to_pylist() for column in columns]), 1)

    def blocks(self, labels: Sequence[int], values: Sequence[int]) -> Iterator[Piece]:
        reader = NumberReader(self.delimiter)
        with self._open() as file:
            named = _cells([column.to_pylist() for column in self._read(file, labels)])
            for start in range(0, len(values), self._step):
                some = values[start : start + self._step]
                numbers = np.empty((len(some), len(named)))
                for out, i, column in zip(numbers, some, self._read(file, some), strict=True):

                    def place(row: int, i: int = i) -> str:
                        return f"{self.path}, row {self._skipped + row + 1}, column {self.header[i]}"

                    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
                        out[:] = column.to_numpy()
                    else:
                        out[:] = reader.read([_text(value) for value in column.to_pylist()], place)
                yield Piece(named, some, numbers.T)


def _text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else plain(str(value)).strip()


def _cells(columns: list[list[object]]) -> list[list[str]]:
    return [list(map(_text, row)) for row in zip(*columns, strict=True)]
