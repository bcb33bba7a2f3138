"""What the columns of a table of input.gene_map hold, and which gene each of its rows is about."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.table import Table

# What a gene may have several of: probes of Affymetrix, Illumina and Agilent, and transcripts.
PROBE = re.compile(r".+_[as]t$|TC\w{8,}\.\w\w\.\d|ILMN_\d|A_\d\d_P\d|ENS[A-Z]*T\d{11}|[NX][MR]_\d{6}")
# Or proteins, of Ensembl, RefSeq and UniProt.
PROBE_OR_PROTEIN = re.compile(
    PROBE.pattern + r"|ENS[A-Z]*P\d{11}|[NX]P_\d{6}|([OPQ]\d[A-Z\d]{3}|A0A[A-Z\d]{6})\d(-\d+)?$|(sp|tr)\|"
)
ENSEMBL_GENE = re.compile(r"ENS[A-Z]*G\d{6,}", re.IGNORECASE)

# Headers are compared as `words.word` spells them. Those of current symbols are in order of preference.
_CURRENT_HEADERS = [
    r"(approved|current|new|official)(gene)?(symbol|name)?(?<!approvedname)|to",
    r"(gene)?symbols?",
    r"(hgnc|hugo|human)(gene)?symbol|humangenename|hsapienshomologassociatedgenename",
    r"(external)?genename|genenamesprimary",
    r"\w+symbol",
]
# What a platform without symbols may name its genes by, likewise.
_PLATFORM_HEADERS = [r"gene|orf", r"entrez\w*|geneid", r"ensembl\w*", r"(gb|refseq)\w*"]
_FORMER_HEADER = re.compile(r"^old|prev|former|obsolete|retired|withdrawn")
_ALIAS_HEADER = re.compile(r"alias|synonym")
# Affymetrix lists each transcript with its symbol: "NM_1 // TP53 // its title /// NM_2 // ...".
_ASSIGNED_SYMBOL = re.compile(r"(?:^|///) *[^/]+ // (\S+)")
# On Clariom arrays it is "NM_1 // RefSeq // its title (TP53), mRNA. // ...".
_SYMBOL_IN_TITLE = re.compile(r"// RefSeq // (?:(?! // ).)*\(([^()\s]+)\), ")
# UniProt puts a gene's aliases after its symbol.
_FIRST_WORD = re.compile(r"(?:^|; )([^\s;]+)")
_SEPARATOR = re.compile(r"///|[|;,]")
_PLACEHOLDER = re.compile(r"[-?]*")

Genes = tuple[str, ...]


class Role(IntEnum):
    """What a column holds. Where a name stands in several, the lowest role decides."""

    CURRENT = 0
    ID = 1
    FORMER = 2
    ALIAS = 3


class NameColumn(NamedTuple):
    """A column of names."""

    header: str  # as `words.word` spells it
    role: Role
    cells: list[str]


class NamedGenes(NamedTuple):
    """A table as the genes of each row, and the columns that have other names for them."""

    genes: list[Genes]
    others: list[NameColumn]
    is_platform: bool  # whether its rows are probes. Its symbols are then only as new as the array.


def split_names(cell: str) -> list[str]:
    """The names in a cell such as ``A /// B`` or ``A|B``. A description, or a dash, has none."""
    pieces = (piece.strip(' "') for piece in _SEPARATOR.split(cell))
    names = [
        name.removesuffix(".0") if name[:-2].isdecimal() else name
        for name in pieces
        if " " not in name and not words.is_missing(name) and not _PLACEHOLDER.fullmatch(name)
    ]
    return list(dict.fromkeys(names))


def name_columns(table: Table) -> NamedGenes:
    """Find the column of current symbols, or else the first that names genes."""
    columns = _columns(table)
    first = columns[0]
    is_platform = _has_probes(first)
    for i, column in enumerate(columns):
        if is_platform and column.role == Role.FORMER:  # an array's maker is no authority on them
            columns[i] = column._replace(role=Role.ALIAS)

    current, genes = _find_genes(columns, is_platform)
    if not any(genes):
        raise AnchorrepError(
            f"input.gene_map: no column of {table.path} names genes. Its columns are "
            f"{examples(table.header, 8)}. Head the one with the genes' names symbol."
        )
    for row, cell in enumerate(first.cells):
        if not genes[row] and ENSEMBL_GENE.match(cell):  # a gene that has no symbol yet
            genes[row] = (cell,)
    others = [column for column in columns if column is not current and _holds_names(column.cells)]
    return NamedGenes(genes, others, is_platform)


def _columns(table: Table) -> list[NameColumn]:
    """The columns without row numbers, and without the rows that HGNC has withdrawn."""
    headers = [words.word(name) for name in table.header]
    rows = [row for row in table.rows if not any(cell.endswith("~withdrawn") for cell in row[:2])]
    if "status" in headers:
        status = headers.index("status")
        rows = [row for row in rows if "withdrawn" not in row[status].lower()]
    if not any(map(_is_header, headers)):  # so it may be a row like any other
        rows = [table.header, *rows]
    columns = [
        NameColumn(header, _role(header), [row[i] for row in rows]) for i, header in enumerate(headers)
    ]
    if len(columns) > 2 and headers[0] in ("", "x", "unnamed0") and words.is_numeric(columns[0].cells):
        del columns[0]
    if len(columns) < 2:
        raise AnchorrepError(
            f"input.gene_map: {table.path} has only the column {examples(table.header)}. Give a table "
            "whose rows each name one gene in two or more ways, such as a probe and its symbol."
        )
    return columns


def _is_header(header: str) -> bool:
    names_symbols = any(re.fullmatch(pattern, header) for pattern in _CURRENT_HEADERS)
    return names_symbols or header in words.ID_HEADERS or _role(header) != Role.ID


def _role(header: str) -> Role:
    if _FORMER_HEADER.search(header):
        return Role.FORMER
    return Role.ALIAS if _ALIAS_HEADER.search(header) else Role.ID


def _mostly(test: Callable[[str], object], cells: Sequence[str]) -> bool:
    """Whether most of the cells that are filled pass a test."""
    filled = [cell for cell in cells if not _PLACEHOLDER.fullmatch(cell)]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def _has_probes(column: NameColumn) -> bool:
    """GEO heads its probes ID, and they may be bare numbers."""
    if column.header in ("id", "idref"):
        return not _mostly(ENSEMBL_GENE.fullmatch, column.cells)
    return "probe" in column.header or _mostly(PROBE_OR_PROTEIN.match, column.cells)


def _holds_names(cells: Sequence[str]) -> bool:
    """A column of a few values that recur, such as the chromosome, names no genes."""
    filled = [cell for cell in cells if not _PLACEHOLDER.fullmatch(cell)]
    return len(set(filled)) >= len(filled) / 20


def _find_genes(columns: list[NameColumn], is_platform: bool) -> tuple[NameColumn | None, list[Genes]]:
    """The column of current names, unless those come from other rows; and the genes of each row."""
    by_header = {column.header: column for column in columns}
    symbols = _first_headed(_CURRENT_HEADERS, columns)
    if symbols and "commonorganismname" in by_header:
        keys = by_header.get("dbclasskey") or by_header.get("homologeneid") or columns[0]
        return None, _human_symbols(keys, symbols, by_header["commonorganismname"])
    if symbols is None:
        for column in columns:
            pattern = _pattern_of_symbols(column)
            if pattern:
                return column, [tuple(dict.fromkeys(pattern.findall(cell))) for cell in column.cells]
    current = symbols or _column_without_symbols(columns, is_platform)
    if current is None:
        return None, []
    return current, [tuple(split_names(cell)) for cell in current.cells]


def _first_headed(patterns: list[str], columns: list[NameColumn]) -> NameColumn | None:
    """The column of names whose header fits the earliest pattern."""
    for pattern in patterns:
        for column in columns:
            # A "gene name" is a symbol in BioMart, but a sentence for Agilent.
            is_headed = re.fullmatch(pattern, column.header) and column.role == Role.ID
            if is_headed and _mostly(split_names, column.cells):
                return column
    return None


def _pattern_of_symbols(column: NameColumn) -> re.Pattern[str] | None:
    """What finds the symbols, in a column that has them within longer text."""
    if column.header == "geneassignment":
        return _ASSIGNED_SYMBOL
    if column.header == "genenames":
        return _FIRST_WORD
    if column.header.startswith("spotid") and any(map(_SYMBOL_IN_TITLE.search, column.cells)):
        return _SYMBOL_IN_TITLE
    return None


def _column_without_symbols(columns: list[NameColumn], is_platform: bool) -> NameColumn | None:
    """The first column of genes, where no header says that it has symbols."""
    if _mostly(lambda cell: cell.startswith("MGI:"), columns[0].cells):
        # MGI's list of orthologues has no header, and the human symbol after HGNC's number.
        for before, column in pairwise(columns):
            if _mostly(lambda cell: cell.startswith("HGNC:"), before.cells):
                return column
    if is_platform:
        columns = columns[1:]
        headed = _first_headed(_PLATFORM_HEADERS, columns)
        if headed:
            return headed
    fit = [column for column in columns if column.role == Role.ID and not _has_probes(column)]
    fit = [column for column in fit if _mostly(split_names, column.cells) and _holds_names(column.cells)]
    # Bare numbers beside names are probes, or else Entrez's, which say less to a reader.
    named = [column for column in fit if not _mostly(str.isdecimal, column.cells)]
    return next(iter(named + fit), None)


def _human_symbols(keys: NameColumn, symbols: NameColumn, organisms: NameColumn) -> list[Genes]:
    """MGI gives each species' gene a row of its own, and orthologues the same key."""
    rows = list(zip(keys.cells, symbols.cells, organisms.cells, strict=True))
    human_genes = defaultdict(list)
    for group, symbol, organism in rows:
        if organism.lower() == "human":
            human_genes[group].append(symbol)
    genes_of_row = []
    for group, symbol, organism in rows:
        keeps_its_name = organism.lower() == "human" or group not in human_genes
        genes_of_row.append((symbol,) if keeps_its_name else tuple(human_genes[group]))
    return genes_of_row
