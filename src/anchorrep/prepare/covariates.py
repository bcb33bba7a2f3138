"""Join covariates to a tissue's samples, and code them as numbers."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from anchorrep.arrays import Floats, Ints
from anchorrep.config import Config
from anchorrep.errors import AnchorrepError
from anchorrep.ids import SampleIndex, donor, examples, key, key_order, r_key
from anchorrep.read import words
from anchorrep.read.files import Warn
from anchorrep.read.numbers import NumberReader
from anchorrep.read.table import Table

_ID_COLUMNS = words.SAMPLE_AXIS | {"id", "fid"}
_AMOUNT = re.compile(r"\d+([.,]\d+)? ?[^\W\d]*")


@dataclass(frozen=True)
class Covariates:
    table: Table
    in_rows: bool
    ids: list[str]  # of samples or donors
    names: list[str]
    cells: list[list[str]]  # a list for each covariate

    def place(self, covariate: int, sample: int) -> str:
        row = self.table.places[covariate if self.in_rows else sample]
        return f"{self.table.path}, {row}, covariate {self.names[covariate]} of {self.ids[sample]}"


def possible_ids(table: Table) -> list[str]:
    """Both axes of the table, one of which has its samples, with the start of each first."""
    down, across = table.column(table.id_column), [table.header[i] for i in table.beside(table.id_column)]
    return across[:3] + down[:3] + across[3:] + down[3:]


def join_covariates(
    table: Table, samples: Sequence[str], covariates_in: str, expression: str
) -> tuple[Covariates, Ints]:
    """The covariates, and each sample's position among their IDs, or -1."""

    def find(ids: list[str]) -> Ints:
        return SampleIndex(ids).find(samples, or_donor=True)

    def count(ids: list[str]) -> int:
        return int((find(ids) >= 0).sum())

    first = table.id_column
    header = [table.header[i] for i in table.beside(first)]
    others = [i for i, name in enumerate(table.header) if words.word(name) in _ID_COLUMNS]
    column = max([first, *others, 0], key=lambda i: count(table.column(i)))
    down = count(table.column(column)) if covariates_in != "rows" else 0
    across = count(header) if covariates_in != "columns" else 0
    if covariates_in != "rows" and not across and (not down or table.counts_rows(column)):
        for i in _columns_of_samples(table, samples):
            if down and count(table.column(i)) >= down and table.column(i) != table.column(column):
                raise AnchorrepError(
                    f"{table.path}: both the row numbers and the column {table.header[i]} match the samples. "
                    "Head the column of IDs sample."
                )
            if count(table.column(i)) >= down:
                column, down = i, count(table.column(i))
                break
    if not (down or across):
        raise AnchorrepError(
            f"no samples of {expression} match {table.path}. The first has {examples(samples)}. The second "
            f"has {examples(header)} in its header and {examples(table.column(first))} "
            "in its first column. Use the same sample or donor IDs in both"
            + (", or correct input.covariates_in." if covariates_in != "auto" else ", or exclude the tissue.")
        )
    if 2 * min(down, across) > max(down, across):
        raise AnchorrepError(
            f"{table.path}: the orientation cannot be told, since both its header and its first column "
            "have IDs of samples. Set input.covariates_in to rows or columns."
        )
    corner = table.header[first if across > down else column]
    if words.word(corner) not in words.ID_HEADERS and count([corner]):
        lacks = "column of names" if across > down else "header"
        raise AnchorrepError(
            f"{table.path} has no {lacks}: it starts with the sample {corner}. "
            "Add one that names the covariates."
        )
    if across > down:
        rest = table.beside(first)
        cells = [[row[i] for i in rest] for row in table.rows]
        covariates = Covariates(table, True, header, table.column(first), cells)
    else:
        rest = table.beside(column)
        names = [table.header[i] for i in rest]
        covariates = Covariates(table, False, table.column(column), names, [table.column(i) for i in rest])
    positions = find(covariates.ids)
    repeats = Counter(covariates.ids)
    for position in positions[positions >= 0]:
        if repeats[name := covariates.ids[position]] > 1:
            raise AnchorrepError(
                f"{table.path}: duplicate sample {name}, which has {repeats[name]} "
                f"{'columns' if covariates.in_rows else 'rows'}. Keep one."
            )
    return covariates, positions


def _columns_of_samples(table: Table, samples: Sequence[str]) -> list[int]:
    """The columns that hold IDs of these samples or their donors, whatever their headers."""
    known = {*map(key, samples), *map(donor, samples)}
    least = min(len(samples), len(table.rows)) / 2
    columns = ((i, set(table.column(i))) for i in range(len(table.header)) if not table.counts_rows(i))
    return [
        i for i, cells in columns if len(cells) == len(table.rows) and len({*map(key, cells)} & known) > least
    ]


def _pick(patterns: Sequence[str], covariates: Covariates, role: str) -> set[int]:
    picked: set[int] = set()
    names = covariates.names
    for pattern in patterns:
        hits = (
            {i for i, name in enumerate(names) if name == pattern}
            or {i for i, name in enumerate(names) if fnmatchcase(name, pattern)}
            or {i for i, name in enumerate(names) if fnmatchcase(name.lower(), pattern.lower())}
            or {i for i, name in enumerate(names) if r_key(name) == r_key(pattern)}
        )
        if not hits:
            raise AnchorrepError(
                f"{role}: {covariates.table.path} has no covariate {pattern}. The nearest are "
                f"{examples(difflib.get_close_matches(pattern, names, 3, 0))}."
            )
        picked |= hits
    return picked


def code_covariates(
    config: Config, covariates: Covariates, positions: Ints, warn: Warn
) -> tuple[list[str], Floats]:
    """The names and values of the anchors, in key order. A category has a column per level but its first."""
    path, names = covariates.table.path, covariates.names
    take_all = config.anchors.covariates == "all"
    if take_all:
        picked = {i for i, name in enumerate(names) if name or any(covariates.cells[i])}
    else:
        picked = _pick(config.anchors.covariates, covariates, "anchors.covariates")
    categorical = _pick(config.anchors.categorical, covariates, "anchors.categorical")
    for name, count in Counter(names[i] for i in picked).items():
        if count > 1:
            raise AnchorrepError(f"{path} has {count} covariates named {name!r}. Keep one, or rename them.")
    anchors: dict[str, Floats] = {}
    for i in (int(i) for i in key_order(names) if i in picked):
        name, cells = names[i], [covariates.cells[i][position] for position in positions]
        if take_all and words.word(name) in _ID_COLUMNS:
            warn(f"{path}: {name} is an ID, and is not used as an anchor.")
        elif i not in categorical and _is_numeric(covariates, i):
            anchors[name] = _numbers(covariates, i, positions)
        elif len(set(cells)) < 0.9 * len(cells):
            if i not in categorical and len(amounts := sorted(filter(_AMOUNT.fullmatch, set(cells)))) > 9:
                warn(
                    f"{path}: {name} ({examples(amounts)}) is used as {len(set(cells))} categories. If it is "
                    "a measurement, write plain numbers; if not, list it under anchors.categorical."
                )
            anchors |= _indicators(name, cells, f"{path}: the covariate {name}", warn)
        elif take_all and i not in categorical:
            warn(
                f"{path}: {name} is text that differs for nearly every sample, and is not used as an anchor."
            )
        else:
            raise AnchorrepError(
                f"{path}: the covariate {name} has {len(set(cells))} categories for {len(cells)} samples "
                f"({examples(cells)}). Leave it out of anchors.covariates."
            )
    return list(anchors), np.array(list(anchors.values())).reshape(len(anchors), len(positions)).T


def _is_numeric(covariates: Covariates, i: int) -> bool:
    cells = covariates.cells[i]
    if words.has_measurements(cells):
        return True
    return covariates.names[i] not in covariates.table.categorical and words.is_numeric(cells)


def _numbers(covariates: Covariates, i: int, positions: Ints) -> Floats:
    def place(sample: int) -> str:
        return covariates.place(i, int(positions[sample]))

    cells = [covariates.cells[i][position] for position in positions]
    try:
        values = NumberReader(covariates.table.delimiter).read(cells, place)
    except AnchorrepError as error:
        raise AnchorrepError(f"{error} If these are labels, list it under anchors.categorical.") from None
    if len(missing := np.flatnonzero(~np.isfinite(values))):
        raise AnchorrepError(
            f"{place(missing[0])}: the value is missing ({cells[missing[0]]!r}), as for {len(missing)} of "
            f"{len(cells)} samples. Fill it in, delete the sample from this file, or choose other "
            "covariates with anchors.covariates."
        )
    return values + 0.0  # which makes −0 and 0 the same bits


def _indicators(name: str, cells: list[str], subject: str, warn: Warn) -> dict[str, Floats]:
    labels = ["NA" if words.is_missing(cell) else cell for cell in cells]
    levels = sorted(set(labels))
    if "NA" in levels:
        warn(f"{subject} is missing for {labels.count('NA')} samples, which form a category of their own.")
    folded = (unicodedata.normalize("NFKC", level).lower() for level in levels)
    if len({re.sub(r"[\s._]|-(?=.)", "", level) for level in folded}) < len(levels):
        warn(f"{subject} has categories that differ only in case or punctuation: {examples(levels, 8)}.")
    return {f"{name}={level}": (np.array(labels) == level).astype(np.float64) for level in levels[1:]}
