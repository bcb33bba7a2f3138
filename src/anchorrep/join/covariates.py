"""Join covariates to a tissue's samples, and pick those that the config asks for."""

import difflib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.donors import donor_columns, listed_donors
from anchorrep.join.link import HEADER, ID_HEADERS, Link, find_link, header_ids, with_distinct_id_header
from anchorrep.join.raw import Covariate
from anchorrep.read import words
from anchorrep.read.table import Table
from anchorrep.study.ids import SampleIndex, key_order, r_key, tissue_name

# How a message about unmatched samples ends, by input.covariates_in.
_REMEDIES = {"auto": ", or exclude the tissue.", "index": ", as the index."}


@dataclass(frozen=True)
class Picked:
    """The covariates that the config asks for, by their positions in a `CovariateTable`."""

    anchors: list[int]  # in key order
    categorical: set[int]
    donors: list[int]  # one, or none
    absent: dict[str, str]  # names in the config that this table lacks, and the error if all tables do


@dataclass(frozen=True)
class CovariateTable:
    """A table of covariates, turned so that a row is a sample whichever way round the file is."""

    link: Link
    names: list[str]
    cells: list[list[str]]  # covariates × rows

    def rows_in_tissue(self, samples: Sequence[str], tissue: str) -> list[list[int]]:
        """Each sample's rows. A table with a row for each donor and tissue is narrowed to this tissue."""
        rows = [self.link.rows.get(sample, []) for sample in samples]
        repeated = [own for own in rows if len(own) > 1]
        for cells in self.cells:
            labels_of_each = [{cells[i] for i in own} for own in repeated]
            if all(len(labels) == 1 for labels in labels_of_each):
                continue
            labels = set().union(*labels_of_each)
            this_tissue = {label for label in labels if tissue_name(label).casefold() == tissue.casefold()}
            if this_tissue:
                return [[i for i in own if cells[i] in this_tissue] for own in rows]
        return rows

    def donors(self, wanted: str | None, warn: Warn) -> list[str] | None:
        """The donor in each row, if a column gives them. `wanted` is input.donor_column."""
        table, column = self.link.table, self.link.column
        id_header = table.header[table.id_column if column == HEADER else column]
        names, cells = [*self.names, id_header], [*self.cells, self.link.ids]
        found = donor_columns(wanted, names, cells, id_column=len(self.names))
        if not found:
            return None
        return listed_donors(wanted, [(names[i], cells[i]) for i in found], table.path, warn)

    def covariate(self, index: int, rows: Sequence[list[int]], picked: Picked) -> Covariate:
        """One covariate of the samples that have these rows."""
        table, name, cells = self.link.table, self.names[index], self.cells[index]
        return Covariate(
            name=name,
            path=table.path,
            cells=[cells[own[0]] if own else "" for own in rows],
            places=[self._place(index, own[0]) if own else "" for own in rows],
            whole_column=cells,
            delimiter=table.delimiter,
            listed_as_labels=index in picked.categorical,
            typed_as_labels=name in table.categorical,
            is_donor=index in picked.donors,
        )

    def _place(self, covariate: int, row: int) -> str:
        line = self.link.table.places[covariate if self.link.column == HEADER else row]
        return f"{line}, covariate {self.names[covariate]} of {self.link.ids[row]}"


def possible_ids(table: Table) -> list[str]:
    """Both axes of the table, one of which has its samples, with the start of each first."""
    down, across = table.column(table.id_column), header_ids(table)
    return across[:3] + down[:3] + across[3:] + down[3:]


def join_covariates(
    table: Table, samples: Sequence[str], covariates_in: str, matrix: str, donors: Mapping[str, str]
) -> CovariateTable:
    """Find the samples in the table, or refuse it.

    `matrix` names the expression in messages, and `donors` has those that a sample table gives, by sample.
    """
    table = with_distinct_id_header(table)
    across = None if covariates_in == "auto" else covariates_in == "rows"
    link = find_link(table, samples, across, or_donor=True, donors=donors)
    if link is None:
        raise AnchorrepError(
            f"no samples of {matrix} match {table.path}. The first has {examples(samples)}. The second "
            f"has {examples(header_ids(table))} in its header and "
            f"{examples(table.column(table.id_column))} in its first column. Use the same sample or donor "
            "IDs in both" + _REMEDIES.get(covariates_in, ", or correct input.covariates_in.")
        )
    in_rows = link.column == HEADER
    label_column = table.id_column if in_rows else link.column
    corner = table.header[label_column]
    is_sample = (SampleIndex([corner]).find(samples, or_donor=True) >= 0).any()
    if is_sample and words.word(corner) not in words.ID_HEADERS:
        raise AnchorrepError(
            f"{table.path} has no {'column of names' if in_rows else 'header'}: it starts with the sample "
            f"{corner}. Add one that names the covariates."
        )
    rest = table.beside(label_column)
    if in_rows:
        return CovariateTable(
            link, table.column(label_column), [[row[i] for i in rest] for row in table.rows]
        )
    return CovariateTable(link, [table.header[i] for i in rest], [table.column(i) for i in rest])


def pick_covariates(config: Config, table: CovariateTable, warn: Warn) -> Picked:
    """Apply anchors.covariates, anchors.categorical and input.donor_column to the table's columns."""
    path, names = table.link.table.path, table.names
    absent: dict[str, str] = {}

    def pick(patterns: Sequence[str], config_key: str) -> set[int]:
        found: set[int] = set()
        for pattern in patterns:
            hits = match_names(pattern, names)
            found |= hits
            if hits:
                continue
            nearest = examples(difflib.get_close_matches(pattern, names, n=3, cutoff=0))
            absent[pattern] = f"{config_key}: {path} has no covariate {pattern}. The nearest are {nearest}."
            if path == Path(config.input.covariates or ""):  # which serves every tissue
                raise AnchorrepError(absent[pattern])
            if config_key == "anchors.covariates":
                warn(f"{path} has no covariate {pattern}, so this tissue is not adjusted for it.")
        return found

    donors = donor_columns(config.input.donor_column, names, table.cells)
    ids: set[int] = set()
    if config.anchors.covariates == "all":
        picked = {i for i, name in enumerate(names) if name or any(table.cells[i])} - set(donors)
        ids = {i for i in picked if words.word(names[i]) in ID_HEADERS}
    else:
        picked = pick(config.anchors.covariates, "anchors.covariates")
    for name in sorted(names[i] for i in ids):
        warn(f"{path}: {name} is an ID, and is not used as an anchor.")
    anchors = picked - ids
    for name, count in Counter(names[i] for i in anchors).items():
        if count > 1:
            raise AnchorrepError(f"{path} has {count} covariates named {name!r}. Keep one, or rename them.")
    categorical = pick(config.anchors.categorical, "anchors.categorical") if picked else set()
    return Picked([int(i) for i in key_order(names) if i in anchors], categorical, donors[:1], absent)


def match_names(pattern: str, names: Sequence[str]) -> set[int]:
    """The names that equal a pattern, or else fit it as a glob, in any case, or as R would spell it."""
    return (
        {i for i, name in enumerate(names) if name == pattern}
        or {i for i, name in enumerate(names) if fnmatchcase(name, pattern)}
        or {i for i, name in enumerate(names) if fnmatchcase(name.lower(), pattern.lower())}
        or {i for i, name in enumerate(names) if r_key(name) == r_key(pattern)}
    )
