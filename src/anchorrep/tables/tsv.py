"""Our tables as text: tab-separated UTF-8, in which a name never becomes a spreadsheet formula."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# Text that starts like a formula gets an apostrophe. So does text that starts with one, to be undone safely.
_FORMULA = r"^(\s*[=+\-@'])"
_ROWS_AT_ONCE = 200_000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

# A table as the stages give it: in parts with the same columns, of which there is at least one.
Parts = Iterable[pd.DataFrame]


def encode(parts: Iterable[pd.DataFrame]) -> Iterator[bytes]:
    """The text of a table, given its parts. A missing number is empty."""
    for i, part in enumerate(parts):
        if i == 0:
            yield ("\t".join(part.columns) + "\n").encode()
        for start in range(0, len(part), _ROWS_AT_ONCE):
            yield _lines(part.iloc[start : start + _ROWS_AT_ONCE])


def decode(source: Path | BinaryIO, text: Sequence[str], rows: int | None = None) -> Iterator[pd.DataFrame]:
    """A table in parts of `rows` rows, or whole. The `text` columns keep their spelling, even NA and 007."""
    options = {"sep": "\t", "keep_default_na": False, "na_values": [""], "dtype": dict.fromkeys(text, str)}
    with pd.read_csv(source, chunksize=rows, iterator=True, **options) as parts:
        for part in parts:
            for name in part.columns.intersection(text):
                part[name] = part[name].fillna("").str.removeprefix("'")
            yield part


def _lines(table: pd.DataFrame) -> pa.Buffer:
    """The rows of a table as text, without the header."""
    # Joined by Arrow, which is many times faster than pandas and, unlike its own writer, need not quote.
    cells = [_cells(table[name]) for name in table.columns]
    cells[-1] = pc.binary_join_element_wise(cells[-1], "\n", "")
    lines = pc.binary_join_element_wise(*cells, "\t")
    all_in_one_list = pa.ListArray.from_arrays([0, len(lines)], lines)
    return pc.binary_join(all_in_one_list, "")[0].as_buffer()


def _cells(column: pd.Series) -> pa.Array:
    """The text of each cell of a column."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _text(column.cat.categories).take(column.cat.codes.to_numpy())
    if not pd.api.types.is_numeric_dtype(column):
        return _text(column)
    if column.dtype == np.float64:
        return _doubles(column)
    return pa.array(column.to_numpy(), from_pandas=True).cast(pa.string()).fill_null("")


def _doubles(column: pd.Series) -> pa.Array:
    """Each number to ten significant digits."""
    column = column + 0.0  # turns -0 into 0
    present = column.dropna()
    if (present.abs() < 1e10).all() and (present % 1 == 0).all():  # far faster
        return pa.array(column, from_pandas=True).cast(pa.int64()).cast(pa.string()).fill_null("")
    # Most such columns were rounded, and have few distinct values.
    places, distinct = pd.factorize(column, use_na_sentinel=False)
    return pa.array(["" if math.isnan(value) else f"{value:.10g}" for value in distinct.tolist()]).take(
        places
    )


def _text(values: pd.Series | pd.Index) -> pa.Array:
    """Each name as a cell: guarded if it starts like a formula, and quoted if it would break the row."""
    names = pa.array(values.tolist(), pa.string()).dictionary_encode()
    text = pc.replace_substring_regex(names.dictionary, _FORMULA, r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, '["\t\r\n]'), quoted, text).take(names.indices)


def labels(names: list[str], places: np.ndarray) -> pd.Categorical:
    """The name at each place, as a column that costs no more than the places do."""
    return _categorical(tuple(names)).take(places)


@lru_cache(maxsize=8)  # every part of a long table has the same genes and symbols
def _categorical(names: tuple[str, ...]) -> pd.Categorical:
    codes, distinct = pd.factorize(pd.Index(names, dtype=str))
    return pd.Categorical.from_codes(codes, distinct)


def printable(text: str) -> str:
    """The text with a stand-in for each character that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)
