"""Find the column of a table, and the form of its IDs, under which it matches a matrix's samples."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.donors import DONOR_HEADERS
from anchorrep.join.sample_ids import Matching, direct_matching, is_file_name, loose_matchings
from anchorrep.read import words
from anchorrep.read.table import Table
from anchorrep.study.ids import unmangled

HEADER = -1  # in place of a column, where the samples run across the table
ID_HEADERS = words.SAMPLE_AXIS.union(DONOR_HEADERS, ["id", "fid"])


class _Heading(IntEnum):
    """How surely a column's header says that it holds the samples' IDs."""

    OTHER = 1
    ID = 2
    SAMPLE = 3


@dataclass(frozen=True)
class Link:
    """One way to find a matrix's samples in a table: a column, and how its IDs match."""

    table: Table
    column: int  # or HEADER
    ids: list[str]  # all of that column
    matching: Matching

    @cached_property
    def rows(self) -> dict[str, list[int]]:
        """The positions in `ids` of each sample that has any."""
        places = defaultdict(list)
        for i, name in enumerate(self.ids):
            places[name].append(i)
        rows = {}
        for sample, names in self.matching.found.items():
            rows[sample] = [i for name in sorted(names) for i in places[name]]
        return rows

    @cached_property
    def n_reached(self) -> int:
        """How many different rows the samples lead to."""
        return len({rows[0] for rows in self.rows.values()})

    @cached_property
    def n_single(self) -> int:
        """How many samples have exactly one row."""
        return sum(len(rows) == 1 for rows in self.rows.values())

    @property
    def is_direct(self) -> bool:
        """Whether most samples match as they are spelt."""
        return 2 * len(self.matching.loose) < len(self.rows)

    @property
    def where(self) -> str:
        """The column, in the words of a message."""
        if self.column == HEADER:
            return "the header"
        if self.table.counts_rows(self.column):
            return "the row numbers"
        return f"the column {self.table.header[self.column] or self.column + 1}"

    def sample_name(self, sample: str) -> str:
        """A sample that R renamed, or that is named after its file, gets its own name and so its own fold."""
        if sample not in self.rows:
            return sample
        in_table = self.ids[self.rows[sample][0]]
        after_file = sample in self.matching.loose and is_file_name(sample) and len(in_table) < len(sample)
        if after_file and self.n_reached == len(self.rows):
            return in_table
        return unmangled(sample, in_table)

    def explain(self, warn: Warn) -> None:
        """Say how the samples were matched, unless that was the plain way."""
        if not self.matching.loose and self.column in (HEADER, self.table.id_column):
            return
        text = f"{self.table.path}: samples were matched by {self.where}"
        if self.matching.how:
            sample = min(self.matching.loose or self.rows)
            text += f", {self.matching.how}, so that {sample} is {self.ids[self.rows[sample][0]]}"
        warn(f"{text}.")

    @property
    def _unit(self) -> str:
        return "columns" if self.column == HEADER else "rows"

    def contradiction(self, rows: list[int], used: Mapping[str, Sequence[str]], remedy: str = "") -> str:
        """The error to give if one sample's rows differ in a column that is used, or else ""."""
        if len(rows) < 2:
            return ""
        for name, cells in used.items():
            values = dict.fromkeys(cells[i] for i in rows)
            if len(values) > 1:
                sample = " or ".join(dict.fromkeys(self.ids[i] for i in rows[:3]))
                return (
                    f"{self.table.path}: duplicate sample {sample}, whose {len(rows)} {self._unit} differ in "
                    f"{name} ({examples(values)}). Keep one{remedy}."
                )
        return ""

    def warn_of_repeats(self, rows: Sequence[list[int]], warn: Warn) -> None:
        """`rows` are those of each sample, and have no `contradiction`."""
        names = sorted({self.ids[own[0]] for own in rows if len(own) > 1})
        if names:
            warn(
                f"{self.table.path}: {self._unit} that repeat a sample and agree were read once: "
                f"{examples(names)}."
            )


def header_ids(table: Table) -> list[str]:
    """The samples of a table that has one in each column."""
    return [table.header[i] for i in table.beside(table.id_column)]


def find_link(
    table: Table,
    samples: Sequence[str],
    across: bool | None = False,
    or_donor: bool = False,
    donors: Mapping[str, str] | None = None,
    skip: Collection[int] = (),
) -> Link | None:
    """The best way to find the samples in the table, or None. Two ways that contradict are refused.

    `across` says whether the samples are in the header, and None tries both. With `or_donor`, a row may be
    that of the donor that a sample's ID names. `donors` has each sample's donor, if another table gave it.
    The columns in `skip` are known not to be IDs.
    """
    columns = [] if across else [i for i in range(len(table.header)) if i not in skip]
    if across is not False:
        columns.append(HEADER)
    links = _candidates(table, columns, samples, or_donor, donors or {})
    if not links:
        return None
    most = max(len(link.rows) for link in links)
    # A column that matches under half as many as another does so by chance.
    links = [link for link in links if 2 * len(link.rows) > most]
    best = max(links, key=_merit)
    for rival in links:
        _refuse_rival(best, rival)
    return best


def listed_share(table: Table, ids: Sequence[str], across: bool | None = False) -> float:
    """The share of these IDs, or of the table's if it has fewer, that match in any way."""
    distinct = list(dict.fromkeys(ids))
    try:
        link = find_link(table, distinct, across)
    except AnchorrepError:  # they match in two
        return 1.0
    if link is None or link.n_reached <= 2:
        return 0.0
    return link.n_reached / min(len(distinct), len(link.ids))


def _merit(link: Link) -> tuple[int, ...]:
    """One row for each sample counts most, then plain spellings, a usual column, and most samples."""
    table, heading = link.table, _heading(link.table, link.column)
    counts_rows = link.column != HEADER and table.counts_rows(link.column)
    is_first = link.column == table.id_column
    one_row_each = link.n_single == len(link.rows)
    is_usual = heading > _Heading.OTHER or (is_first and not counts_rows)
    if link.is_direct:
        n_single, n_matched = link.n_single, len(link.rows)
    else:  # many samples may then have matched one row by chance
        n_single, n_matched = min(link.n_single, link.n_reached), link.n_reached
    return one_row_each, link.is_direct, is_usual, n_single, n_matched, heading, not counts_rows, is_first


def _heading(table: Table, column: int) -> _Heading:
    if column == HEADER:
        return _Heading.ID
    word = words.word(table.header[column])
    if table.counts_rows(column) and word != "id":
        return _Heading.OTHER
    if word in ID_HEADERS:
        return _Heading.SAMPLE if word.startswith("samp") else _Heading.ID
    return _Heading.ID if not word and column == 0 else _Heading.OTHER


def _candidates(
    table: Table, columns: list[int], samples: Sequence[str], or_donor: bool, donors: Mapping[str, str]
) -> list[Link]:
    """The links of the usual columns of IDs, and unless one of those clearly fits, of the other columns."""
    usual = [i for i in columns if _heading(table, i) > _Heading.OTHER or i in (0, table.id_column)]
    links = []
    for column in usual:
        links += _links_of_column(table, column, samples, or_donor, donors)
    for link in links:
        is_headed = _heading(table, link.column) > _Heading.OTHER
        if is_headed and link.is_direct and link.n_single == len(link.rows) > len(samples) / 2:
            return links

    for column in columns:
        if column in usual or table.counts_rows(column):
            continue
        cells = table.column(column)
        if _are_amounts(cells) or len(set(cells)) < len(cells) / 3:
            continue
        least = min(len(samples), len(set(cells))) / 2
        found = _links_of_column(table, column, samples, or_donor, donors)
        links += [link for link in found if len(link.rows) > least]
    return links


def _are_amounts(cells: list[str]) -> bool:
    """An age or a batch number can equal an ID by chance, but is shared by many rows."""
    fractions = sum(words.is_fraction(cell) and not cell.endswith(".0") for cell in cells)
    return words.is_numeric(cells) and (len(set(cells)) < len(cells) or fractions > len(cells) / 2)


def _links_of_column(
    table: Table, column: int, samples: Sequence[str], or_donor: bool, donors: Mapping[str, str]
) -> list[Link]:
    """Each way in which one column matches. The direct one is left out if another extends it."""
    ids = header_ids(table) if column == HEADER else table.column(column)
    distinct = [name for name in dict.fromkeys(ids) if name]
    direct = direct_matching(samples, distinct, or_donor)
    matchings = [direct]
    if column == HEADER:
        loose = loose_matchings(direct, samples, distinct)
        matchings += [matching for matching in loose if 2 * len(matching.found) > len(samples)]
    elif _heading(table, column) > _Heading.OTHER or not (table.counts_rows(column) or _are_amounts(ids)):
        matchings += loose_matchings(direct, samples, distinct)

    headed_as_donors = column != HEADER and words.word(table.header[column]) in DONOR_HEADERS
    if donors and (headed_as_donors or not any(matching.found for matching in matchings)):
        found = _through_donors(donors, distinct)
        if found and found != direct.found and (headed_as_donors or 2 * len(found) > len(samples)):
            matchings = [Matching(found, set(found), "through their donors")]

    most = max(len(matching.found) for matching in matchings)
    if any(matching.loose and len(matching.found) == most for matching in matchings):
        matchings = [matching for matching in matchings if matching.loose]
    return [Link(table, column, ids, matching) for matching in matchings if matching.found]


def _through_donors(donors: Mapping[str, str], ids: Sequence[str]) -> dict[str, list[str]]:
    """The IDs that each sample's donor matches."""
    names = sorted(set(donors.values()))
    direct = direct_matching(names, ids, or_donor=False)
    by_donor = next(loose_matchings(direct, names, ids), direct).found
    return {sample: by_donor[donor] for sample, donor in donors.items() if donor in by_donor}


def _refuse_rival(best: Link, rival: Link) -> None:
    """Refuse a link that is nearly as good as the best, and gives some sample another row."""
    table = best.table
    lead = _heading(table, best.column) - _heading(table, rival.column)
    if best.is_direct and not rival.is_direct and lead >= 0:
        return
    if (best.column == HEADER) != (rival.column == HEADER):
        down = rival if best.column == HEADER else best
        raise AnchorrepError(
            f"{table.path}: the orientation cannot be told, since both its header and {down.where} have IDs "
            "of samples. Set input.covariates_in to rows or columns."
        )
    if lead > 0 or rival.n_reached < 0.8 * best.n_reached:
        return
    for sample in sorted(best.rows.keys() & rival.rows.keys()):
        one, other = best.rows[sample], rival.rows[sample]
        if set(one) & set(other):
            continue
        if best.column == rival.column:
            raise AnchorrepError(
                f"{table.path}: the samples match {best.where} in two ways, so that {sample} could be "
                f"{best.ids[one[0]]} or {best.ids[other[0]]}. Use the same IDs in both files."
            )
        raise AnchorrepError(
            f"{table.path}: both {best.where} and {rival.where} match the samples, so that {sample} could be "
            f"on {table.places[one[0]]} or {table.places[other[0]]}. Head the column of IDs sample, and no "
            "other."
        )


def with_distinct_id_header(table: Table) -> Table:
    """Rename an index that is headed "sample" if a real column is too, so that the config can name that."""
    first, *others = (words.word(name) for name in table.header)
    if first != "sample" or first not in others:
        return table
    free = [name for name in ("sample_id", "sample_name", "sampid") if words.word(name) not in others]
    return replace(table, header=[free[0], *table.header[1:]]) if free else table
