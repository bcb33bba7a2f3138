"""Where a frame keeps its IDs: in a column as polars does, in several levels, or nowhere."""

from collections import Counter
from typing import Any

import pandas as pd

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.block import Gene

# A level with no more values than this, such as "tpm" and "counts", does not name genes.
_FEW_VALUES = 5


def is_polars(data: object) -> bool:
    """Told without importing polars, which need not be installed."""
    return type(data).__module__.partition(".")[0] == "polars"


def from_polars(frame: Any, not_ids: str = "") -> Any:
    """A polars frame as one of pandas. It has no index, so its column of IDs becomes that.

    The column `not_ids` is known to hold something else, such as the tissues.
    """
    if hasattr(frame, "collect"):  # a LazyFrame
        frame = frame.collect()
    if not hasattr(frame, "get_columns"):
        return frame
    columns = {}
    for column in frame.get_columns():
        if column.dtype.is_float() or (column.dtype.is_integer() and not column.null_count()):
            columns[column.name] = column.to_numpy()
        else:
            is_category = str(column.dtype).startswith(("Categorical", "Enum"))
            columns[column.name] = pd.Series(column.to_list(), dtype="category" if is_category else object)
    converted = pd.DataFrame(columns)

    names = [name for name in columns if name != not_ids]
    headed = [name for name in names if words.word(name) in words.ID_HEADERS]
    first_if_text = [name for name in names[:1] if not frame.schema[name].is_numeric()]
    candidates = first_if_text + headed
    unique = [name for name in candidates if converted[name].is_unique]
    # IDs that repeat are still the IDs, and get the message that says so.
    chosen = unique or [name for name in first_if_text if name in headed]
    return converted.set_index(chosen[0]) if chosen else converted


def is_row_numbers(index: pd.Index) -> bool:
    """Whether an index is the one that pandas or AnnData makes up, perhaps less some rows."""
    labels = [str(label) for label in index]
    if index.name is not None or not all(label.isdecimal() and label == str(int(label)) for label in labels):
        return False
    return max(map(int, labels), default=0) < 2 * len(labels)


def genes_of_levels(levels: list[list[str]], names: list[str], origin: str) -> list[Gene]:
    """The genes of a frame's columns. Of several levels, one gives the IDs and another may give symbols."""
    if len(levels) == 1:
        return [Gene(name) for name in levels[0]]
    n_values = [len(set(level)) for level in levels]

    def is_ensembl(i: int) -> bool:
        return 2 * sum(bool(words.ENSEMBL.match(name)) for name in levels[i]) > len(levels[i])

    def is_symbols(i: int) -> bool:
        return words.word(names[i]) in (*words.SYMBOL, "name", "gene")

    id_level = max(range(len(levels)), key=lambda i: (n_values[i], is_ensembl(i), not is_symbols(i)))
    ids = levels[id_level]
    others = [i for i in range(len(levels)) if i != id_level]
    mostly_repeated = sum(count > 1 for count in Counter(ids).values()) > n_values[id_level] / 2
    for i in others:
        if mostly_repeated and 1 < n_values[i] <= _FEW_VALUES:
            raise AnchorrepError(
                f"{origin} has several columns for each gene ({examples(dict.fromkeys(levels[i]))}). Keep "
                f"those of one kind, as with .xs({levels[i][0]!r}, axis=1, level={i})."
            )
    # A level of few values, such as the chromosome, has no symbols.
    fit = [i for i in others if is_symbols(i) or 2 * n_values[i] >= n_values[id_level]]
    fit = [i for i in fit if not is_ensembl(i) and not words.is_numeric(levels[i])]
    if not fit:
        return [Gene(name) for name in ids]
    symbols = levels[max(fit, key=is_symbols)]
    return [Gene(name, symbol) for name, symbol in zip(ids, symbols, strict=True)]
