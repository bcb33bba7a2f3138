"""Join covariates to a tissue's samples, and pick those that the config asks for."""

import difflib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from anchorrep.config import Config
from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.donors import donor_columns, listed_donors
from anchorrep.join.link import HEADER, ID_HEADERS, Link, find_link
from anchorrep.read import words
from anchorrep.read.table import Table
from anchorrep.study.ids import SampleIndex, key_order, r_key, tissue_name

_REMEDIES = {"auto": ", or exclude the tissue.", "index": ", as the index."}


@dataclass(frozen=True)
class Covariates:
    link: Link
    names: list[str]
    cells: list[list[str]]  # a list for each covariate

    def place(self, covariate: int, row: int) -> str:
        table, sample = self.link.table, self.link.ids[row]
        place = table.places[covariate if self.link.column == HEADER else row]
        return f"{table.path}, {place}, covariate {self.names[covariate]} of {sample}"

    def donors(self, wanted: str | None, warn: Warn) -> list[str] | None:
        """The donor in each row, if a column gives them."""
        table, column = self.link.table, self.link.column
        own = table.header[table.id_column if column == HEADER else column]
        names, cells = [*self.names, own], [*self.cells, self.link.ids]
        found = [(names[i], cells[i]) for i in donor_columns(wanted, names, cells, len(self.names))]
        return listed_donors(wanted, found, table.path, warn) if found else None

    def rows(self, samples: Sequence[str], tissue: str, used: Sequence[int], warn: Warn) -> Ints:
        """Each sample's row, or -1. A table with a row for each donor and tissue is narrowed to this one."""
        rows = [self.link.rows.get(sample, []) for sample in samples]
        repeated = [own for own in rows if len(own) > 1]
        for cells in self.cells:
            labels = {cells[i] for own in repeated for i in own if cells[i] != cells[own[0]]}
            labels |= {cells[own[0]] for own in repeated if labels}
            if here := {label for label in labels if tissue_name(label).casefold() == tissue.casefold()}:
                rows = [[i for i in own if cells[i] in here] for own in rows]
                break
        columns = {self.names[i]: self.cells[i] for i in used}
        return self.link.one_row_each(rows, columns, warn, ", or leave that out of anchors.covariates")


@dataclass(frozen=True)
class Picked:
    anchors: list[int]  # in key order
    categorical: set[int]
    donors: list[int]
    absent: dict[str, str]  # names in the config that this table lacks, and the error if all tables do


def possible_ids(table: Table) -> list[str]:
    """Both axes of the table, one of which has its samples, with the start of each first."""
    down, across = table.column(table.id_column), [table.header[i] for i in table.beside(table.id_column)]
    return across[:3] + down[:3] + across[3:] + down[3:]


def join_covariates(
    table: Table, samples: Sequence[str], covariates_in: str, expression: str, donors: Mapping[str, str]
) -> Covariates:
    across = None if covariates_in == "auto" else covariates_in == "rows"
    first, link = table.id_column, find_link(table, samples, across, or_donor=True, donors=donors)
    if link is None:
        raise AnchorrepError(
            f"no samples of {expression} match {table.path}. The first has {examples(samples)}. The second "
            f"has {examples(table.header[i] for i in table.beside(first))} in its header and "
            f"{examples(table.column(first))} in its first column. Use the same sample or donor IDs in both"
            + _REMEDIES.get(covariates_in, ", or correct input.covariates_in.")
        )
    in_rows = link.column == HEADER
    corner = table.header[column := first if in_rows else link.column]
    if words.word(corner) not in words.ID_HEADERS and (SampleIndex([corner]).find(samples, True) >= 0).any():
        raise AnchorrepError(
            f"{table.path} has no {'column of names' if in_rows else 'header'}: it starts with the sample "
            f"{corner}. Add one that names the covariates."
        )
    rest = table.beside(column)
    if in_rows:
        return Covariates(link, table.column(first), [[row[i] for i in rest] for row in table.rows])
    return Covariates(link, [table.header[i] for i in rest], [table.column(i) for i in rest])


def pick_covariates(config: Config, covariates: Covariates, warn: Warn) -> Picked:
    path, names, absent = covariates.link.table.path, covariates.names, dict[str, str]()

    def pick(patterns: Sequence[str], role: str) -> set[int]:
        found = {pattern: _matching(pattern, names) for pattern in patterns}
        for pattern in (pattern for pattern, hits in found.items() if not hits):
            nearest = examples(difflib.get_close_matches(pattern, names, 3, 0))
            absent[pattern] = f"{role}: {path} has no covariate {pattern}. The nearest are {nearest}."
            if path == Path(config.input.covariates or ""):  # which serves every tissue
                raise AnchorrepError(absent[pattern])
            if role == "anchors.covariates":
                warn(f"{path} has no covariate {pattern}, so this tissue is not adjusted for it.")
        return set().union(*found.values())

    donors = donor_columns(config.input.donor_column, names, covariates.cells)
    if config.anchors.covariates == "all":
        picked = {i for i, name in enumerate(names) if name or any(covariates.cells[i])} - set(donors)
        ids = {i for i in picked if words.word(names[i]) in ID_HEADERS}
    else:
        picked, ids = pick(config.anchors.covariates, "anchors.covariates"), set()
    for name in sorted(names[i] for i in ids):
        warn(f"{path}: {name} is an ID, and is not used as an anchor.")
    for name, count in Counter(names[i] for i in picked - ids).items():
        if count > 1:
            raise AnchorrepError(f"{path} has {count} covariates named {name!r}. Keep one, or rename them.")
    categorical = pick(config.anchors.categorical, "anchors.categorical") if picked else set()
    return Picked([int(i) for i in key_order(names) if i in picked - ids], categorical, donors[:1], absent)


def _matching(pattern: str, names: Sequence[str]) -> set[int]:
    return (
        {i for i, name in enumerate(names) if name == pattern}
        or {i for i, name in enumerate(names) if fnmatchcase(name, pattern)}
        or {i for i, name in enumerate(names) if fnmatchcase(name.lower(), pattern.lower())}
        or {i for i, name in enumerate(names) if r_key(name) == r_key(pattern)}
    )
