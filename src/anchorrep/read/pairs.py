"""A table whose first two columns are a pair of genes. It need not have a header, and it may be huge."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile
from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import words
from anchorrep.read.files import open_bytes, read_lines
from anchorrep.read.formats import file_format
from anchorrep.read.table import read_table

# Beyond this, text goes to Arrow's parser, which is far faster than ours and far less forgiving.
LARGE_BYTES = 5_000_000


def read_pairs(path: Path, warn: Warn) -> Iterator[tuple[pa.Array, pa.Array]]:
    """The two columns, a piece at a time. A header comes as a pair like any other."""
    if file_format(path).lines is read_lines and path.stat().st_size > LARGE_BYTES:
        yield from _large(path)
        return
    lines = file_format(path).lines
    rows = (
        [re.split(r"[\t,; ]+", line.strip()) for line in islice(lines(path, lambda _: None), 2)]
        if lines
        else []
    )
    if len(rows) == 1 and len(rows[0]) > 1:  # too short to count as a table
        yield pa.array(rows[0][:1]), pa.array(rows[0][1:2])
        return
    table = read_table(path, warn)
    first = int(len(table.header) > 2 and table.counts_rows(0))
    if len(table.header) < 2:
        raise AnchorrepError(f"{path} has one column. Give two, with a pair of genes in each row.")
    a, b = (pa.array([table.header[i], *table.column(i)]) for i in (first, first + 1))
    yield a, b


def _large(path: Path) -> Iterator[tuple[pa.Array, pa.Array]]:
    start = list(islice(read_lines(path), 1000))
    comments = len(list(takewhile(lambda line: line.startswith("#") or not line.strip(), start)))
    delimiter = next((mark for mark in "\t,;" if mark in start[-1]), " ")
    rows = [[cell.strip('"') for cell in line.split(delimiter)] for line in start[comments:]] or [[""]]
    short = len(rows[0]) == len(rows[-1]) - 1  # R gives its row names no header
    header, cells = "" if short else rows[0][0], [row[0] for row in rows[1:]]
    first = int(len(rows[-1]) > 2 and words.is_row_counter(header, cells))
    names = [f"f{first}", f"f{first + 1}"]
    options = (
        csv.ReadOptions(
            use_threads=False, block_size=2**24, skip_rows=comments + short, autogenerate_column_names=True
        ),
        csv.ParseOptions(delimiter=delimiter),
        csv.ConvertOptions(include_columns=names, column_types=dict.fromkeys(names, pa.string())),
    )
    with open_bytes(path) as content:
        try:
            for batch in csv.open_csv(content, *options):
                yield batch.column(0), batch.column(1)
        except pa.ArrowException as error:
            raise AnchorrepError(
                f"cannot read {path} ({error}). A table this large must be UTF-8, with two or more columns "
                "and the same number in every row."
            ) from None
