"""One table of input.gene_map: a platform's probes, former symbols, or orthologues.

Each row names a gene in several ways. One column gives its current name, and every other name leads to that.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join.name_columns import Genes, Role, name_columns, split_names
from anchorrep.read import limits
from anchorrep.read.files import require_file
from anchorrep.read.gene_table import read_gene_table
from anchorrep.read.table import Table
from anchorrep.study.ids import key

_ENTREZ_HEADER = re.compile(r"entrez|ncbigene|^gene(id)?$|locuslink")
# An accession of Ensembl or RefSeq, perhaps after NCBI's name for the database, and its version.
_ACCESSION = re.compile(r"(?:Ensembl:)?(ENS[A-Z]*\d{6,}|[NX][MRP]_\d{6,})(\.\d+)?")
_CURRENT_COLUMN = -1


class Mention(NamedTuple):
    """A name as it stands in one row of a table, and the genes of that row."""

    spelling: str
    column: int
    role: Role
    genes: Genes


def _unversioned(name: str) -> str:
    accession = _ACCESSION.fullmatch(name)
    return accession[1] if accession else name


def _check_size(table: Table) -> None:
    """Count the names roughly, before they cost anything. Affymetrix's notes, which have //, hold none."""
    n_names = 0
    for row in table.rows:
        text = "|".join(cell for cell in row if cell and " // " not in cell)
        n_names += 1 + sum(map(text.count, ("|", ";", ",", "///")))
        if n_names > limits.GENE_NAMES:
            limits.refuse(table.path, "names", limits.GENE_NAMES, "Keep only the columns that you need.")


class NameTable:
    """Finds the current name of a gene under any name that the table has for it."""

    def __init__(self, table: Table) -> None:
        _check_size(table)
        found = name_columns(table)
        genes_of_row = [tuple(map(_unversioned, genes)) for genes in found.genes]
        self.is_platform = found.is_platform
        self.has_former_symbols = any(column.role == Role.FORMER for column in found.others)
        self.entrez_columns = [
            i for i, column in enumerate(found.others) if _ENTREZ_HEADER.search(column.header)
        ]

        self._mentions: dict[str, list[Mention]] = defaultdict(list)
        for gene in dict.fromkeys(gene for genes in genes_of_row for gene in genes):
            self._mentions[key(gene)].append(Mention(gene, _CURRENT_COLUMN, Role.CURRENT, (gene,)))
        self._n_names: Counter[int] = Counter()  # by column
        for i, column in enumerate(found.others):
            for cell, genes in zip(column.cells, genes_of_row, strict=True):
                names = split_names(cell) if cell else []
                self._n_names[i] += len(names)
                for name in map(_unversioned, names):
                    self._mentions[key(name)].append(Mention(name, i, column.role, genes))

    def is_current(self, name: str) -> bool:
        return any(mention.role == Role.CURRENT for mention in self._mentions.get(key(name), ()))

    def mentions(self, name: str, columns: Collection[int] | None = None) -> list[Mention]:
        """The rows that decide which gene a name is. With `columns`, only those are searched.

        A current symbol comes before any former symbol or alias. Beside an ID, the exact spelling decides:
        the mouse's C4b is not the human C4B.
        """
        name = _unversioned(name)
        found = self._mentions.get(key(name), [])
        if columns is not None:
            found = [mention for mention in found if mention.column in columns]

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
        del overlaps[_CURRENT_COLUMN]
        scores = {}
        for column, overlap in overlaps.items():
            if overlap >= 0.9 * len(numbers) or column in self.entrez_columns:
                scores[column] = overlap / (len(numbers) + self._n_names[column] - overlap)
        return scores


def read_name_table(path: Path) -> NameTable:
    """The table in a file. It is read once for all the tissues of a process."""
    if {".gtf", ".gff", ".gff3"}.intersection(path.suffixes):
        raise AnchorrepError(f"input.gene_map: {path} is an annotation. Give it as input.annotation.")
    status = require_file(path, "input.gene_map").stat()
    return _read(path.resolve(), path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=8)
def _read(resolved: Path, path: Path, modified: int, size: int) -> NameTable:
    """The other arguments only tell the cache that it is the same file."""
    return NameTable(read_gene_table(path, lambda _: None))
