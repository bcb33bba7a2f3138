"""A Feather file, which is read whole and then goes the way of Parquet."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import pyarrow as pa

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.files import open_seekable
from anchorrep.read.parquet import Parquet, Stored


class Feather(Parquet):
    """A `Grid` of the columns in a Feather file."""

    @cached_property
    def _table(self) -> pa.Table:
        with open_seekable(self.path) as content:
            try:
                return pa.ipc.open_file(content).read_all()
            except (pa.ArrowException, OSError) as error:
                raise AnchorrepError(
                    f"{self.path} is a cut-off or damaged Feather file ({str(error).splitlines()[0]}). "
                    "Export or copy it again."
                ) from None

    @contextmanager
    def _open(self) -> Iterator[Stored]:
        table = self._table
        yield Stored(table.schema, table.num_rows, lambda names, rows: table.select(names).slice(0, rows))
