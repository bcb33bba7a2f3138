"""Which gene each row of a matrix is: by the tables of input.gene_map, or by the symbols beside its probes.

Rows that are one gene get one ID here. Which of them is kept is decided when the tissue is prepared.
"""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from anchorrep.config import Config
from anchorrep.join.name_columns import ENSEMBL_GENE, PROBE_OR_PROTEIN, Role, split_names
from anchorrep.join.name_table import Mention, NameTable, read_name_table
from anchorrep.read.block import Gene
from anchorrep.study.gene_ids import parts
from anchorrep.study.ids import key

# Where IDs of an unknown kind share their symbols this often, they are not those of genes.
_MANY_REPEATS = 0.1
# A protein as FASTA files name it, or one of its isoforms.
_UNIPROT = re.compile(r"(?:(?:sp|tr)\|)?([A-Z]\d[A-Z\d]{3}\d(?:[A-Z\d]{4})?)(?:-\d+|\|)")


class GeneMap:
    """The tables of input.gene_map, as they apply to a matrix with these `ids`."""

    def __init__(self, config: Config, ids: Sequence[str]) -> None:
        tables = [read_name_table(Path(path)) for path in config.input.gene_maps]
        # A platform's symbols, and an orthologue's, may be former ones.
        self._tables = sorted(tables, key=lambda table: table.has_former_symbols)
        self._own_keys = {key(name) for name in ids}
        self._numbers = self._column_of_numbers(ids)

    def _column_of_numbers(self, ids: Sequence[str]) -> tuple[NameTable, int] | None:
        """Bare numbers may be probes or Entrez genes, so only the column that fits best is searched."""
        numbers = {name for name in ids if name.isdecimal()}
        best, best_score = None, 0.0
        if 2 * len(numbers) > len(set(ids)):
            for table in self._tables:
                for column, score in table.columns_of_numbers(numbers).items():
                    if score > best_score:
                        best, best_score = (table, column), score
        return best

    def genes_of(self, name: str) -> set[str] | None:
        """The genes that a name stands for, which may be none or several. None if no table has the name."""
        if not self._tables:
            return None
        id_parts = parts(name)
        before_r = re.sub(r"^X(?=\d)", "", name)
        protein = _UNIPROT.match(name)
        forms = [name, id_parts.ensembl, id_parts.symbol, before_r, protein[1] if protein else ""]
        for form in dict.fromkeys(filter(None, forms)):
            genes = self._follow(form, self._tables, is_row=True)
            if genes is not None:
                return genes
        return None

    def _follow(self, name: str, tables: list[NameTable], is_row: bool = False) -> set[str] | None:
        """One table's answer may be a name in another, as a probe's symbol may be a former one.

        `is_row` says that the name is the matrix's own, and not such an answer.
        """
        known = None
        for table in tables:
            genes = self._genes_in(name, self._mentions(name, table, is_row))
            if genes == {name}:
                known = genes
            elif genes is not None:
                others = [other for other in tables if other is not table]
                found: set[str] = set()
                for gene in genes:
                    found |= self._follow(gene, others) or {gene}
                return found
        return known

    def _mentions(self, name: str, table: NameTable, is_row: bool) -> list[Mention]:
        if not name.isdecimal():
            return table.mentions(name)
        if not is_row:  # a table names a gene by no other number
            return table.mentions(name, table.entrez_columns)
        if self._numbers and self._numbers[0] is table:
            return table.mentions(name, [self._numbers[1]])
        return []

    def _genes_in(self, name: str, mentions: list[Mention]) -> set[str] | None:
        if not mentions:
            return None
        genes = {gene for mention in mentions for gene in mention.genes}
        if mentions[0].role == Role.ALIAS and self._is_another_gene(name, genes):
            return None
        # A human symbol is not its namesake in the mouse, which may have another orthologue or none.
        is_namesake = mentions[0].role == Role.ID and name.isupper() and not mentions[0].spelling.isupper()
        if is_namesake and (all(map(ENSEMBL_GENE.match, genes)) or self._is_another_gene(name, genes)):
            return None
        return genes

    def _is_another_gene(self, alias: str, genes: set[str]) -> bool:
        """Whether an alias is current by another table, or has a row of its own beside each of its genes."""
        if any(table.is_current(alias) for table in self._tables if not table.is_platform):
            return True
        return key(alias) in self._own_keys and all(key(gene) in self._own_keys for gene in genes)


def genes_of_rows(gene_map: GeneMap, rows: Sequence[Gene]) -> list[set[str] | None]:
    """The genes that each row of a matrix stands for, or None for a row that keeps its ID."""
    are_probes = _are_probes(rows)
    found = []
    for row in rows:
        genes = gene_map.genes_of(row.id)
        if genes is None and are_probes:
            genes = set()
            for symbol in split_names(row.symbol):
                genes |= gene_map.genes_of(symbol) or {symbol}
        found.append(genes)
    return found


def _are_probes(rows: Sequence[Gene]) -> bool:
    """Whether the rows are probes, transcripts or isoforms, of which the matrix's own symbols say that some
    genes have several.

    Ensembl's genes are never merged, although a few of them share a symbol.
    """
    symbol_of = {row.id: row.symbol for row in rows if row.symbol}
    if not symbol_of or 2 * sum(bool(ENSEMBL_GENE.search(name)) for name in symbol_of) > len(symbol_of):
        return False
    n_rows = Counter(symbol for symbol in symbol_of.values() if len(split_names(symbol)) == 1)
    n_named = n_rows.total()
    # A column of descriptions, or of a few kinds of gene, has no symbols.
    if n_named < 0.3 * len(rows) or len(n_rows) < max(5, n_named / 20):
        return False
    n_sharing = sum(count for count in n_rows.values() if count > 1)
    if 2 * sum(bool(PROBE_OR_PROTEIN.match(name)) for name in symbol_of) > len(symbol_of):
        return n_sharing > 0
    are_symbols = 2 * sum(key(name) == key(symbol) for name, symbol in symbol_of.items()) > len(symbol_of)
    return not are_symbols and n_sharing >= _MANY_REPEATS * n_named
