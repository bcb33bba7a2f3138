"""A GEO series matrix. Its notes start with ``!``, and are comments to the reader of its table."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits
from anchorrep.read.delimited import Delimited
from anchorrep.read.dialect import filled_length, split
from anchorrep.read.files import read_lines
from anchorrep.read.table import Table

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"
# The notes that become columns of the table of samples, beside the characteristics.
_COLUMNS = {"!sample_title": "sample_name", "!sample_source_name_ch1": "source_name"}


def series_grid(path: Path, warn: Warn) -> Delimited:
    """The table of values in a series matrix."""
    return Delimited(path, warn, lambda: _lines(path, warn))


def _lines(path: Path, warn: Warn) -> Iterator[str]:
    """The file's lines. After the last, a file whose table is cut off or empty is refused."""
    n_rows = 0
    in_table = False
    for line in read_lines(path, warn):
        start = line[:40].lstrip('"').lower()
        if start.startswith(_BEGIN):
            in_table = True
        elif start.startswith(_END):
            in_table = False
        elif start.strip("\t,; ") and not start.startswith("!"):
            n_rows += 1
        yield line
    if in_table:
        raise AnchorrepError(f"{path} is cut off: it lacks the line {_END}. Download it again.")
    if n_rows < 2:
        raise AnchorrepError(
            f"{path} is a GEO series matrix with no values, as is usual for RNA-seq. They are in the "
            "supplementary files of the series. This file can still be input.samples or input.covariates."
        )


def read_samples(path: Path, warn: Warn) -> Table:
    """Each sample's title, source and characteristics."""
    ids, notes = _sample_notes(path)
    columns = {"sample": ids}
    # How often each sample has had each label. A label that comes again is numbered.
    uses = Counter(("sample", i) for i in range(len(ids)))
    for name, cells in notes:
        if len(cells) > len(ids):
            raise AnchorrepError(
                f"{path}: a line {name} has {len(cells)} cells for {len(ids)} samples. Download it again."
            )
        for i, cell in enumerate(cells):
            label, value = _label_and_value(name, cell)
            if not value:
                continue
            uses[label, i] += 1
            if uses[label, i] > 1:
                label = f"{label}_{uses[label, i]}"
            if label not in columns:
                limits.check_table(path, len(ids), len(columns) + 1)
                columns[label] = [""] * len(ids)
            columns[label][i] = value
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(path, list(columns), rows, [f"sample {name}" for name in ids])


def _sample_notes(path: Path) -> tuple[list[str], list[tuple[str, list[str]]]]:
    """The sample IDs, and the name and cells of each line that describes the samples."""
    ids: list[str] = []
    notes = []
    for line in read_lines(path, most=limits.SERIES_NOTES):
        if not line:
            continue
        if len(line) > limits.SAMPLES:
            limits.check_matrix(path, 0, line.count("\t"))
        delimiter = re.search("[\t,;]", line[:99])
        name, *cells = split(line, delimiter[0] if delimiter else "\t")
        name = name.lower()
        cells = cells[: filled_length(cells)]
        if name in _COLUMNS or name.startswith("!sample_characteristics"):
            notes.append((name, cells))
        elif name == "!sample_geo_accession":
            ids = cells
        elif name == "id_ref":  # the header of the table
            ids = cells
            break
    if not any(ids):
        raise AnchorrepError(f"{path} names no samples. Download it again.")
    return ids, notes


def _label_and_value(name: str, cell: str) -> tuple[str, str]:
    """What a cell of the line `name` is, and its value: ``age`` and ``54`` for ``age: 54``.

    Where a sample lacks a characteristic its later ones move up, so only the cell can say what it is.
    """
    if name in _COLUMNS:
        return _COLUMNS[name], cell.strip()
    label, colon, value = cell.partition(":")
    if not colon:
        label, value = "characteristics", cell
    channel = "_ch2" if name.endswith("ch2") else ""
    return label.strip() + channel, value.strip()
