"""Write and read our tables: tab-separated UTF-8, in which a name never becomes a spreadsheet formula."""

import gzip
import re
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from anchorrep.errors import AnchorrepError
from anchorrep.store.atomic import atomic

TEXT_COLUMNS = frozenset(
    {"tissue", "other_tissue", "tissues", "ranking", "discovery", "validation", "status"}
    | {"target", "gene", "regulator", "target_symbol", "gene_symbol", "regulator_symbol"}
)

# Text that starts like a formula gets an apostrophe. So does text that starts with one, to be undone safely.
_FORMULA = r"^(\s*[=+\-@'])"
_ROWS_AT_ONCE = 200_000


def write_table(path: Path, parts: pd.DataFrame | Iterable[pd.DataFrame]) -> None:
    """Write one table, or the parts of one, gzipped if the name ends in .gz. A missing number is empty."""
    with (
        atomic(path) as scratch,
        scratch.open("wb") as raw,
        gzip.GzipFile("", "wb", 2, raw, mtime=0) if path.suffix == ".gz" else nullcontext(raw) as out,
    ):
        for i, part in enumerate([parts] if isinstance(parts, pd.DataFrame) else parts):
            if i == 0:
                out.write(("\t".join(part.columns) + "\n").encode())
            for start in range(0, len(part), _ROWS_AT_ONCE):
                out.write(_lines(part.iloc[start : start + _ROWS_AT_ONCE]))


def read_table(path: Path, rows: int | None = None, skip: int = 0) -> pd.DataFrame:
    """A table as it was before `write_table`: names are text in the user's spelling, even NA and 007."""
    try:
        names = list(pd.read_csv(path, sep="\t", nrows=0).columns)
        text = TEXT_COLUMNS.intersection(names)
        table = pd.read_csv(
            path,
            sep="\t",
            names=names,
            skiprows=1 + skip,
            nrows=rows,
            dtype=dict.fromkeys(text, str),
            keep_default_na=False,
            na_values={name: [""] for name in names if name not in text},
        )
    except (OSError, EOFError, ValueError) as error:
        raise AnchorrepError(f"cannot read {path} ({error}). Run the workflow again to remake it.") from None
    for name in text:
        table[name] = table[name].str.removeprefix("'")
    return table


def _lines(table: pd.DataFrame) -> pa.Buffer:
    # Joined by Arrow, which is many times faster than pandas and, unlike its own writer, need not quote.
    cells = [_cells(table[name]) for name in table.columns]
    cells[-1] = pc.binary_join_element_wise(cells[-1], "\n", "")
    lines = pc.binary_join_element_wise(*cells, "\t")
    return pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer()


def _cells(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _text(column.cat.categories).take(column.cat.codes.to_numpy())
    if not pd.api.types.is_numeric_dtype(column):
        return _text(column)
    if column.dtype == np.float64:
        return pa.array([f"{value + 0.0:.10g}" if value == value else "" for value in column.tolist()])
    return pa.array(column.to_numpy(), from_pandas=True).cast(pa.string()).fill_null("")


def _text(values: pd.Series | pd.Index) -> pa.Array:
    text = pc.replace_substring_regex(pa.array(values.tolist(), pa.string()), _FORMULA, r"'\1")
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(text, '["\t\r\n]'), quoted, text)


def labels(names: list[str], places: np.ndarray) -> pd.Categorical:
    """The name at each place, as a column that costs no more than the places do."""
    codes, distinct = pd.factorize(pd.Index(names, dtype=str))
    return pd.Categorical.from_codes(codes[places], distinct)


def printable(text: str) -> str:
    """The text with a stand-in for each character that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", text)
