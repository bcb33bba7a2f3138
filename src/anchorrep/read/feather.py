"""A table that is held in memory, as that of a Feather file is. It then goes the way of Parquet."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.files import open_seekable
from anchorrep.read.parquet import Parquet, Stored


class HeldTable(Parquet):
    """A `Grid` of the columns of an Arrow table, which came from the file `path`."""

    def __init__(self, path: Path, warn: Warn, table: pa.Table) -> None:
        self._table = table
        super().__init__(path, warn)

    @contextmanager
    def _open(self) -> Iterator[Stored]:
        table = self._table
        yield Stored(table.schema, table.num_rows, lambda names, rows: table.select(names).slice(0, rows))


def read_feather(path: Path, warn: Warn) -> HeldTable:
    """The table in a Feather file."""
    with open_seekable(path) as content:
        try:
            table = _read_within_limits(path, content)
        except (pa.ArrowException, OSError) as error:
            raise AnchorrepError(
                f"{path} is a cut-off or damaged Feather file ({str(error).splitlines()[0]}). "
                "Export or copy it again."
            ) from None
    return HeldTable(path, warn, table)


def _read_within_limits(path: Path, content: Any) -> pa.Table:
    from pyarrow.dataset import IpcFileFormat

    file = pa.ipc.open_file(content)
    n_rows = IpcFileFormat().make_fragment(content).count_rows(use_threads=False)  # which unpacks nothing
    limits.check_stored_values(path, n_rows * len(file.schema))
    batches = []
    n_bytes = 0
    for i in range(file.num_record_batches):
        batches.append(file.get_batch(i))
        n_bytes += batches[-1].nbytes
        limits.check_expansion(path, n_bytes)
    return pa.Table.from_batches(batches, file.schema)
