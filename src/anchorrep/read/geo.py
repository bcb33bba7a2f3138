"""A GEO series matrix. Its notes start with ``!``, and are comments to the reader of its table."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read.delimited import Delimited
from anchorrep.read.dialect import filled_length, split
from anchorrep.read.files import read_lines
from anchorrep.read.table import Table

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"
_COLUMNS = {"!sample_title": "sample_name", "!sample_source_name_ch1": "source_name"}


def series_grid(path: Path, warn: Warn) -> Delimited:
    return Delimited(path, warn, lambda: _lines(path, warn))


def _lines(path: Path, warn: Warn) -> Iterator[str]:
    rows, inside = 0, False
    for line in read_lines(path, warn):
        start = line[:40].lstrip('"').lower()
        inside = start.startswith(_BEGIN) or (inside and not start.startswith(_END))
        rows += bool(start.strip("\t,; ")) and not start.startswith("!")
        yield line
    if inside:
        raise AnchorrepError(f"{path} is cut off: it lacks the line {_END}. Download it again.")
    if rows < 2:
        raise AnchorrepError(
            f"{path} is a GEO series matrix with no values, as is usual for RNA-seq. They are in the "
            "supplementary files of the series. This file can still be input.samples or input.covariates."
        )


def read_samples(path: Path, warn: Warn) -> Table:
    """Each sample's title, source and characteristics."""
    notes, ids = [], list[str]()
    for line in read_lines(path):
        name, *cells = split(line, (re.findall("[\t,;]", line[:99]) or ["\t"])[0])
        cells, name = cells[: filled_length(cells)], name.lower()
        if name.startswith("!sample_"):
            notes.append((name, cells))
            ids = cells if name == "!sample_geo_accession" else ids
        elif name == "id_ref":
            ids = cells
            break
    if not any(ids):
        raise AnchorrepError(f"{path} names no samples. Download it again.")
    columns = {"sample": ids}
    seen: Counter[tuple[str, int]] = Counter()
    for name, cells in notes:
        if name not in _COLUMNS and not name.startswith("!sample_characteristics"):
            continue
        if len(cells) > len(ids):
            raise AnchorrepError(
                f"{path}: a line {name} has {len(cells)} cells for {len(ids)} samples. Download it again."
            )
        # Where a sample lacks a characteristic its later ones move up, so only a cell says what it is.
        for i, cell in enumerate(cells):
            label, colon, value = cell.partition(":")
            if name in _COLUMNS or not colon:
                label, value = _COLUMNS.get(name, "characteristics"), cell
            if value.strip():
                label = label.strip() + "_ch2" * name.endswith("ch2")
                seen[label, i] += 1 + (label == "sample" and not seen[label, i])
                label += f"_{seen[label, i]}" * (seen[label, i] > 1)
                columns.setdefault(label, [""] * len(ids))[i] = value.strip()
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table(path, list(columns), rows, [f"sample {name}" for name in ids])
