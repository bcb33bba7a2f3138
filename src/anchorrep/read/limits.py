"""The largest input that is accepted. GTEx has 59,000 genes, 20,000 samples and 54 tissues.

docs/inputs.md states these limits. Each is checked before the memory or time that it guards is spent.
"""

from pathlib import Path
from typing import NamedTuple, NoReturn

from anchorrep.helpers.errors import AnchorrepError

GENES = 1_000_000
SAMPLES = 250_000
VALUES = 20_000_000_000  # in one matrix, which is streamed
TISSUE_VALUES = 1_000_000_000  # in one tissue, which is held in memory
TISSUES = 500

COLUMNS = GENES + 100  # in any table
LINE_LENGTH = 50_000_000  # characters
HEADER_LENGTH = 10_000  # characters in the name of a column
SKIPPED_LINES = 3_000_000  # blank lines and comments; Excel may pad a file to 1,048,576 rows

# In a table that is held as text: samples, covariates or gene names.
TABLE_ROWS = 2_000_000
TABLE_CELLS = 20_000_000
TABLE_CHARACTERS = 1_500_000_000

GENE_NAMES = 5_000_000  # in a table of input.gene_map
SHEET_CELLS = 100_000_000  # in an xlsx sheet, which may be a matrix
PAIRS = 75_000_000  # in a table of pairs, or within the sets of a GMT file
CONFIG_VALUES = 200_000  # counting what an alias stands for at each use
ARCHIVE_FILES = 50_000
HELD_BYTES = 3_000_000_000  # in a file that must be unpacked whole to be read
R_STRINGS = 5_000_000  # in one of R's files

# A packed file may expand to this many bytes, and beyond that to this many times its size.
FREE_BYTES = 250_000_000
EXPANSION = 200


class TextSize(NamedTuple):
    """The limits for one kind of text file."""

    lines: int
    characters: int


CONFIG = TextSize(lines=500_000, characters=5_000_000)
GENE_LIST = TextSize(lines=2_000_000, characters=50_000_000)
GENE_SETS = TextSize(lines=200_000, characters=100_000_000)
ANNOTATION = TextSize(lines=20_000_000, characters=10_000_000_000)
SERIES_NOTES = TextSize(lines=1_000_000, characters=100_000_000)


def refuse(place: str | Path, what: str, limit: int, remedy: str = "Give a subset.") -> NoReturn:
    """Stop, because the file or line `place` has more than `limit` of `what`."""
    raise AnchorrepError(f"{place}: more than {limit:,} {what}, which is the limit. {remedy}")


def check_matrix(path: Path, n_genes: int, n_samples: int) -> None:
    """Refuse a matrix of this size if it is beyond a limit."""
    if n_genes > GENES:
        refuse(path, "genes", GENES)
    if n_samples > SAMPLES:
        refuse(path, "samples", SAMPLES)
    if n_genes * n_samples > VALUES:
        refuse(path, "values", VALUES)


def check_table(path: Path, n_rows: int, n_columns: int, n_characters: int = 0) -> None:
    """Refuse a table of text of this size if it is beyond a limit."""
    if n_rows > TABLE_ROWS:
        refuse(path, "rows", TABLE_ROWS)
    if n_rows * n_columns > TABLE_CELLS:
        refuse(path, "cells", TABLE_CELLS)
    if n_characters > TABLE_CHARACTERS:
        refuse(path, "characters", TABLE_CHARACTERS)


def check_skipped(path: Path, n_lines: int) -> None:
    """Refuse a file that has had this many lines with no data, if that is beyond the limit."""
    if n_lines > SKIPPED_LINES:
        refuse(path, "blank lines and comments", SKIPPED_LINES, "Delete them.")


def check_expansion(path: Path, n_bytes: int, n_stored: int | None = None) -> None:
    """Refuse a file of which `n_stored` bytes, or else all, expand to far more than data ever do."""
    if n_stored is None:
        n_stored = path.stat().st_size
    if n_bytes > FREE_BYTES and n_bytes > EXPANSION * n_stored:
        raise AnchorrepError(
            f"{path} expands to more than {FREE_BYTES // 10**6} MB, and to more than {EXPANSION} times its "
            "size, which is the limit. If it is the right file, save it uncompressed as a full table."
        )


def check_stored_values(path: Path, n_values: int) -> None:
    """Refuse a file that stands for far more values than it can hold, at four bytes each."""
    check_expansion(path, 4 * n_values)
