"""A Parquet file as a header and rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from anchorrep.arrays import Floats
from anchorrep.errors import AnchorrepError
from anchorrep.read.delimited import PREVIEW_ROWS
from anchorrep.read.files import open_seekable, plain
from anchorrep.read.numbers import NumberReader

# Larger than a block of text, since each column of each block costs a call.
_BLOCK_VALUES = 10_000_000


class Parquet:
    unit, delimiter = "row", "\t"
    gct_rows: int | None = None
    gct_columns: int | None = None
    gct_labels = 0

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._open() as file:
            schema = file.schema_arrow
        names = schema.names
        # pandas stores its index, which holds the IDs, after the other columns.
        index = (schema.pandas_metadata or {}).get("index_columns", [])
        self._order = sorted(range(len(names)), key=lambda i: names[i] not in index)
        self.header = ["" if names[i].startswith("__index_level_") else _text(names[i]) for i in self._order]
        count = max(10, min(PREVIEW_ROWS, 200_000 // max(1, len(names))))
        self.preview = [cells for _, cells in islice(self._rows(count), count)]
        if not self.preview:
            raise AnchorrepError(f"{path} has no rows. Export it again.")

    @contextmanager
    def _open(self) -> Iterator[pq.ParquetFile]:
        with open_seekable(self.path) as content:
            try:
                yield pq.ParquetFile(content, buffer_size=2**14, pre_buffer=False)
            except (pa.ArrowException, OSError) as error:
                raise AnchorrepError(
                    f"{self.path} is a cut-off or damaged Parquet file ({str(error).splitlines()[0]}). "
                    "Export or copy it again."
                ) from None

    def _batches(self, size: int) -> Iterator[list[pa.Array]]:
        with self._open() as file:
            for batch in file.iter_batches(size, use_threads=False):
                yield [batch.column(i) for i in self._order]

    def _rows(self, size: int) -> Iterator[tuple[int, list[str]]]:
        return enumerate((row for columns in self._batches(size) for row in _cells(columns)), 1)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        return self._rows(1000)

    def blocks(
        self, labels: Sequence[int], values: Sequence[int]
    ) -> Iterator[tuple[list[list[str]], Floats]]:
        reader, done = NumberReader(self.delimiter), 0
        for columns in self._batches(max(1, _BLOCK_VALUES // len(self.header))):
            numbers = np.empty((len(values), len(columns[0])))
            for out, i in zip(numbers, values, strict=True):

                def place(row: int, i: int = i, done: int = done) -> str:
                    return f"{self.path}, row {done + row + 1}, column {self.header[i]}"

                if pa.types.is_floating(columns[i].type) or pa.types.is_integer(columns[i].type):
                    out[:] = columns[i].to_numpy(zero_copy_only=False)
                else:
                    out[:] = reader.read([_text(value) for value in columns[i].to_pylist()], place)
            done += numbers.shape[1]
            yield _cells([columns[i] for i in labels]), numbers.T


def _text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else plain(str(value)).strip()


def _cells(columns: list[pa.Array]) -> list[list[str]]:
    return [list(map(_text, row)) for row in zip(*(column.to_pylist() for column in columns), strict=True)]
