"""One table of input.gene_map: a platform's probes, former symbols, or orthologues.

Each row names a gene in several ways. One column gives its current name, and every other name leads to that.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from enum import IntEnum
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.gene_table import read_gene_table
from anchorrep.read.table import Table
from anchorrep.study.ids import key

# The IDs of what a gene may have several of: probes of Affymetrix, Illumina and Agilent, transcripts, and
# proteins of Ensembl, RefSeq and UniProt.
PROBE = re.compile(
    r".+_[as]t$|ILMN_\d|A_\d\d_P\d|ENS[A-Z]*[TP]\d{11}|[NX][MRP]_\d{6}|[OPQ]\d[A-Z\d]{3}\d(-\d+)?$"
)
ENSEMBL_GENE = re.compile(r"ENS[A-Z]*G\d{6,}", re.IGNORECASE)

# Headers are compared as `words.word` spells them. Those of current symbols are in order of preference.
_CURRENT_HEADERS = [
    re.compile(pattern)
    for pattern in (
        r"(approved|current|new|official)(gene)?(symbol|name)?(?<!approvedname)",
        r"(gene)?symbols?",
        r"(hgnc|hugo|human)(gene)?symbol",
        r"(external)?genename|geneassignment",
        r"\w+symbol",
    )
]
_FORMER_HEADER = re.compile(r"^old|prev|former|obsolete|retired|withdrawn")
_ALIAS_HEADER = re.compile(r"alias|synonym")
_ENTREZ_HEADER = re.compile(r"entrez|ncbigene|^gene(id)?$|locuslink")
_SEPARATOR = re.compile(r"///|[|;,]")
_PLACEHOLDER = re.compile(r"[-?]*")


class Role(IntEnum):
    """What a column holds. Where a name stands in several, the lowest role decides."""

    CURRENT = 0
    ID = 1
    FORMER = 2
    ALIAS = 3


class Mention(NamedTuple):
    """A name as it stands in one row of a table, and the genes of that row."""

    spelling: str
    column: int
    role: Role
    genes: tuple[str, ...]


def split_names(cell: str) -> list[str]:
    """The names in a cell such as ``A /// B`` or ``A|B``. A description, or a dash, has none."""
    pieces = (piece.strip(' "') for piece in _SEPARATOR.split(cell))
    names = [
        name.removesuffix(".0") if name[:-2].isdecimal() else name
        for name in pieces
        if " " not in name and not words.is_missing(name) and not _PLACEHOLDER.fullmatch(name)
    ]
    return list(dict.fromkeys(names))


class NameTable:
    """Finds the current name of a gene under any name that the table has for it."""

    def __init__(self, table: Table) -> None:
        if len(table.header) < 2:
            raise AnchorrepError(
                f"input.gene_map: {table.path} has only the column {examples(table.header)}. Give a table "
                "whose rows each name one gene in two or more ways, such as a probe and its symbol."
            )
        self._headers = [words.word(name) for name in table.header]
        rows = _rows_in_force(table, self._headers)
        current, genes_of_row = _current_names(self._headers, rows)
        roles = [_role(header) for header in self._headers]
        self.has_former_symbols = Role.FORMER in roles

        self._mentions: dict[str, list[Mention]] = defaultdict(list)
        for gene in dict.fromkeys(gene for genes in genes_of_row for gene in genes):
            self._mentions[key(gene)].append(Mention(gene, -1, Role.CURRENT, (gene,)))
        self._n_names: Counter[int] = Counter()  # by column
        for column, role in enumerate(roles):
            cells = [row[column] for row in rows]
            if column != current and _holds_names(cells):
                self._add_column(column, role, cells, genes_of_row)

    def _add_column(self, column: int, role: Role, cells: list[str], genes: list[tuple[str, ...]]) -> None:
        for cell, own_genes in zip(cells, genes, strict=True):
            for name in split_names(cell) if cell else ():
                self._mentions[key(name)].append(Mention(name, column, role, own_genes))
                self._n_names[column] += 1

    def is_current(self, name: str) -> bool:
        return any(mention.role == Role.CURRENT for mention in self._mentions.get(key(name), ()))

    def mentions(self, name: str, column: int | None = None) -> list[Mention]:
        """The rows that decide which gene a name is. With `column`, only that one is searched.

        A current symbol comes before any former symbol or alias. Beside an ID, the exact spelling decides:
        the mouse's C4b is not the human C4B.
        """
        found = self._mentions.get(key(name), [])
        if column is not None:
            found = [mention for mention in found if mention.column == column]

        def rank(mention: Mention) -> tuple[bool, bool, Role]:
            return mention.role > Role.ID, mention.spelling != name, mention.role

        best = min(map(rank, found), default=None)
        return [mention for mention in found if rank(mention) == best]

    def columns_of_numbers(self, numbers: Collection[str]) -> dict[int, float]:
        """The columns that may hold these bare numbers, each with its Jaccard index with them.

        Any two lists of numbers overlap, so a column must have nearly all of them unless it is Entrez's.
        """
        overlaps: Counter[int] = Counter()
        for number in numbers:
            overlaps.update({mention.column for mention in self._mentions.get(number, ())})
        scores = {}
        for column, overlap in overlaps.items():
            if column >= 0 and (
                overlap >= 0.9 * len(numbers) or _ENTREZ_HEADER.search(self._headers[column])
            ):
                scores[column] = overlap / (len(numbers) + self._n_names[column] - overlap)
        return scores


def read_name_table(path: Path) -> NameTable:
    """The table in a file. It is read once for all the tissues of a process."""
    status = path.stat()
    return _read(path.resolve(), path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=8)
def _read(resolved: Path, path: Path, modified: int, size: int) -> NameTable:
    return NameTable(read_gene_table(path, lambda _: None))


def _role(header: str) -> Role:
    if _FORMER_HEADER.search(header):
        return Role.FORMER
    return Role.ALIAS if _ALIAS_HEADER.search(header) else Role.ID


def _rows_in_force(table: Table, headers: list[str]) -> list[list[str]]:
    """The rows without those that HGNC has withdrawn. What passes for a header may be a row too."""
    rows = [row for row in table.rows if not any(cell.endswith("~withdrawn") for cell in row[:2])]
    if "status" in headers:
        status = headers.index("status")
        rows = [row for row in rows if "withdrawn" not in row[status].lower()]
    is_header = any(header in words.ID_HEADERS or _role(header) != Role.ID for header in headers)
    if is_header or _symbol_column(headers, rows) is not None:
        return rows
    return [table.header, *rows]


def _holds_names(cells: Sequence[str]) -> bool:
    """A column of a few values that recur, such as the chromosome, names no genes."""
    filled = [cell for cell in cells if cell and cell != "---"]
    return len(set(filled)) >= len(filled) / 20


def _symbol_column(headers: list[str], rows: list[list[str]]) -> int | None:
    """The column whose header says that it has the current symbols."""
    for pattern in _CURRENT_HEADERS:
        for column, header in enumerate(headers):
            if not pattern.fullmatch(header) or _role(header) != Role.ID:
                continue
            # A "gene name" is a symbol in BioMart, but a sentence for Agilent.
            cells = [row[column] for row in rows if row[column]]
            if header == "geneassignment" or 2 * sum(bool(split_names(cell)) for cell in cells) > len(cells):
                return column
    return None


def _first_column_of_genes(headers: list[str], rows: list[list[str]]) -> int:
    """The first column that holds neither probes nor former symbols, or in MGI's list the human symbols."""
    first_row = rows[0] if rows else []
    if first_row and first_row[0].startswith("MGI:"):
        for column, cell in enumerate(first_row[:-1]):
            if cell.startswith("HGNC:"):
                return column + 1
    for column, header in enumerate(headers):
        has_probes = "probe" in header or 2 * sum(bool(PROBE.match(row[column])) for row in rows) > len(rows)
        if _role(header) == Role.ID and not has_probes:
            return column
    return 0


def _current_names(headers: list[str], rows: list[list[str]]) -> tuple[int | None, list[tuple[str, ...]]]:
    """The column of current names, unless those come from other rows; and the genes of each row."""
    column = _symbol_column(headers, rows)
    if column is not None and "commonorganismname" in headers:
        return None, _human_symbols(rows, column, headers.index("commonorganismname"))
    if column is None:
        column = _first_column_of_genes(headers, rows)
    genes_of_row = []
    for row in rows:
        cell = row[column]
        if headers[column] == "geneassignment":  # "NM_1 // symbol // title /// NM_2 // symbol // title"
            cell = "|".join(re.findall(r"(?:^|///) *[^/]+ // (\S+)", cell))
        genes = split_names(cell)
        if not genes and ENSEMBL_GENE.match(row[0]):  # a gene that has no symbol yet
            genes = [row[0]]
        genes_of_row.append(tuple(genes))
    return column, genes_of_row


def _human_symbols(rows: list[list[str]], symbol: int, organism: int) -> list[tuple[str, ...]]:
    """MGI gives each species' gene a row of its own, and orthologues the same key in the first column."""
    human_genes = defaultdict(list)
    for row in rows:
        if row[organism].lower() == "human":
            human_genes[row[0]].append(row[symbol])
    genes_of_row = []
    for row in rows:
        keeps_its_name = row[organism].lower() == "human" or row[0] not in human_genes
        genes_of_row.append((row[symbol],) if keeps_its_name else tuple(human_genes[row[0]]))
    return genes_of_row
