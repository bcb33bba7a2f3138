"""Find the column of a table, and the form of its IDs, under which it matches a matrix's samples."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.donors import DONOR_HEADERS
from anchorrep.join.sample_ids import Reading, direct_reading, is_file_name, loose_readings
from anchorrep.read import words
from anchorrep.read.table import Table
from anchorrep.study.ids import unmangled

HEADER = -1  # in place of a column, where the samples run across the table
ID_HEADERS = words.SAMPLE_AXIS.union(DONOR_HEADERS, ["id", "fid"])


@dataclass(frozen=True)
class Link:
    table: Table
    column: int
    ids: list[str]  # all of that column
    reading: Reading

    @cached_property
    def rows(self) -> dict[str, list[int]]:
        """The positions in `ids` of each sample that has any."""
        places = defaultdict(list)
        for i, name in enumerate(self.ids):
            places[name].append(i)
        found = self.reading.found.items()
        return {sample: [i for name in sorted(names) for i in places[name]] for sample, names in found}

    @cached_property
    def reach(self) -> int:
        return len({rows[0] for rows in self.rows.values()})

    @property
    def direct(self) -> bool:
        return 2 * len(self.reading.loose) < len(self.rows)

    @cached_property
    def single(self) -> int:
        return sum(len(rows) == 1 for rows in self.rows.values())

    @property
    def where(self) -> str:
        if self.column == HEADER:
            return "the header"
        if self.table.counts_rows(self.column):
            return "the row numbers"
        return f"the column {self.table.header[self.column] or self.column + 1}"

    def name(self, sample: str) -> str:
        """A sample that R renamed, or that is named after its file, gets its own name and so its own fold."""
        if sample not in self.rows:
            return sample
        other = self.ids[self.rows[sample][0]]
        after_file = sample in self.reading.loose and is_file_name(sample) and len(other) < len(sample)
        return other if after_file and self.reach == len(self.rows) else unmangled(sample, other)

    def tell(self, warn: Warn) -> None:
        if self.reading.loose or self.column not in (HEADER, self.table.id_column):
            sample, how = min(self.reading.loose or self.rows), self.reading.how
            warn(
                f"{self.table.path}: samples were matched by {self.where}"
                + (f", {how}, so that {sample} is {self.ids[self.rows[sample][0]]}." if how else ".")
            )

    def one_row_each(
        self, rows: Sequence[list[int]], used: Mapping[str, Sequence[str]], warn: Warn, remedy: str = ""
    ) -> Ints:
        """Each sample's row, or -1. Its rows may repeat if they agree in the columns that are used."""
        path, unit = self.table.path, "columns" if self.column == HEADER else "rows"
        repeated = [own for own in rows if len(own) > 1]
        for own in repeated:
            for name, cells in used.items():
                if len(values := dict.fromkeys(cells[i] for i in own)) > 1:
                    sample = " or ".join(dict.fromkeys(self.ids[i] for i in own[:3]))
                    raise AnchorrepError(
                        f"{path}: duplicate sample {sample}, whose {len(own)} {unit} differ in {name} "
                        f"({examples(values)}). Keep one{remedy}."
                    )
        if names := sorted({self.ids[own[0]] for own in repeated}):
            warn(f"{path}: {unit} that repeat a sample and agree were read once: {examples(names)}.")
        return np.array([own[0] if own else -1 for own in rows], dtype=np.int64)


def find_link(
    table: Table,
    samples: Sequence[str],
    across: bool | None = False,
    or_donor: bool = False,
    donors: Mapping[str, str] | None = None,
    skip: Collection[int] = (),
) -> Link | None:
    """The best reading, if any. `across` says whether the samples are in the header; None tries both.

    `or_donor` is that of `SampleIndex`, and `donors` has those that are known from another table.
    """
    links = _links(table, samples, across, or_donor, donors or {}, skip)
    if not links:
        return None
    most = max(len(link.rows) for link in links)
    # A column that matches under half as many as another does so by chance.
    links = [link for link in links if 2 * len(link.rows) > most]

    def merit(link: Link) -> tuple[int, ...]:
        """One row for each sample counts most, then plain spellings, a usual column, and most samples."""
        trust, counter = _trust(table, link.column), link.column != HEADER and table.counts_rows(link.column)
        first = link.column == table.id_column
        count = (link.single, len(link.rows)) if link.direct else (min(link.single, link.reach), link.reach)
        usual, once = trust > 1 or (first and not counter), link.single == len(link.rows)
        return once, link.direct, usual, *count, trust, not counter, first

    best = max(links, key=merit)
    for rival in links:
        _refuse_rival(best, rival)
    return best


def listed_share(table: Table, ids: Sequence[str], across: bool | None = False) -> float:
    """The share of these IDs, or of the table's if it has fewer, that match in any way."""
    try:
        link = find_link(table, distinct := list(dict.fromkeys(ids)), across)
    except AnchorrepError:  # they match in two
        return 1.0
    return link.reach / min(len(distinct), len(link.ids)) if link and link.reach > 2 else 0.0


def _trust(table: Table, column: int) -> int:
    """How surely a header says that its column holds the samples' IDs."""
    if column == HEADER:
        return 2
    word = words.word(table.header[column])
    if table.counts_rows(column) and word != "id":
        return 1
    if word.startswith("samp") and word in ID_HEADERS:
        return 3
    return 2 if word in ID_HEADERS or (not word and column == 0) else 1


def _links(
    table: Table,
    samples: Sequence[str],
    across: bool | None,
    or_donor: bool,
    donors: Mapping[str, str],
    skip: Collection[int],
) -> list[Link]:
    columns = [] if across else [i for i in range(len(table.header)) if i not in skip]
    columns += [HEADER] * (across is not False)
    usual = [i for i in columns if _trust(table, i) > 1 or i in (0, table.id_column)]
    links = [link for i in usual for link in _read(table, i, samples, or_donor, donors)]
    headed = (link for link in links if link.direct and _trust(table, link.column) > 1)
    if any(link.single == len(link.rows) > len(samples) / 2 for link in headed):
        return links
    for i in (i for i in columns if i not in usual and not table.counts_rows(i)):
        cells = table.column(i)
        if not _are_amounts(cells) and len(set(cells)) >= len(cells) / 3:
            least = min(len(samples), len(set(cells))) / 2
            links += [link for link in _read(table, i, samples, or_donor, donors) if len(link.rows) > least]
    return links


def _are_amounts(cells: list[str]) -> bool:
    """An age or a batch number can equal an ID by chance, but is shared by many rows."""
    fractions = sum(words.is_fraction(cell) and not cell.endswith(".0") for cell in cells)
    return words.is_numeric(cells) and (len(set(cells)) < len(cells) or fractions > len(cells) / 2)


def _read(
    table: Table, column: int, samples: Sequence[str], or_donor: bool, donors: Mapping[str, str]
) -> Iterator[Link]:
    """The readings of one column. The direct one is left out if another extends it."""
    ids = (
        [table.header[i] for i in table.beside(table.id_column)] if column == HEADER else table.column(column)
    )
    distinct = [name for name in dict.fromkeys(ids) if name]
    readings = [direct := direct_reading(samples, distinct, or_donor)]
    if column == HEADER:
        readings += [r for r in loose_readings(direct, samples, distinct) if 2 * len(r.found) > len(samples)]
    elif _trust(table, column) > 1 or not (table.counts_rows(column) or _are_amounts(ids)):
        readings += loose_readings(direct, samples, distinct)
    headed = column != HEADER and words.word(table.header[column]) in DONOR_HEADERS
    if donors and (headed or not any(reading.found for reading in readings)):
        names = sorted(set(donors.values()))
        direct = direct_reading(names, distinct, False)
        by_donor = next(loose_readings(direct, names, distinct), direct).found
        found = {sample: by_donor[donor] for sample, donor in donors.items() if donor in by_donor}
        if found and found != readings[0].found and (headed or 2 * len(found) > len(samples)):
            readings = [Reading(found, set(found), "through their donors")]
    most = max(len(reading.found) for reading in readings)
    extended = any(reading.loose and len(reading.found) == most for reading in readings)
    return (Link(table, column, ids, r) for r in readings if r.found and (r.loose or not extended))


def _refuse_rival(best: Link, rival: Link) -> None:
    table = best.table
    lead = _trust(table, best.column) - _trust(table, rival.column)
    if best.direct and not rival.direct and lead >= 0:
        return
    if (best.column == HEADER) != (rival.column == HEADER):
        raise AnchorrepError(
            f"{table.path}: the orientation cannot be told, since both its header and "
            f"{(rival if best.column == HEADER else best).where} have IDs of samples. "
            "Set input.covariates_in to rows or columns."
        )
    if lead > 0 or rival.reach < 0.8 * best.reach:
        return
    for sample in sorted(best.rows.keys() & rival.rows.keys()):
        one, other = best.rows[sample], rival.rows[sample]
        if not set(one) & set(other):
            if best.column == rival.column:
                raise AnchorrepError(
                    f"{table.path}: the samples match {best.where} in two ways, so that {sample} could be "
                    f"{best.ids[one[0]]} or {best.ids[other[0]]}. Use the same IDs in both files."
                )
            raise AnchorrepError(
                f"{table.path}: both {best.where} and {rival.where} match the samples, so that {sample} "
                f"could be on {table.places[one[0]]} or {table.places[other[0]]}. Head the column of IDs "
                "sample, and no other."
            )
