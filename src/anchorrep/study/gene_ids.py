"""Gene IDs that join several names, and the matching of genes across systems of IDs."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from anchorrep.study.ids import key

# GENCODE adds a number to the version of a gene that it has lifted to another genome.
_ENSEMBL = re.compile(
    r"(?<![^\W_])(ENS[A-Z]*\d{6,})(?:\.\d+(?:_\d\d?(?![^\W_]))?)?(_PAR_Y)?(?![^\W_])", re.IGNORECASE
)
_JOINT = re.compile(r"\s*(?:[|;:,()]|\.\.|__)\s*")
_NAME_AND_NUMBER = re.compile(r"(?!ENS[A-Z]*\d{6})([^|]+?)[_.:](\d+)")


class Parts(NamedTuple):
    """The names within a gene's ID, in the order in which they are trusted. One that it lacks is ""."""

    ensembl: str = ""
    entrez: str = ""
    symbol: str = ""  # or any other name


@lru_cache(maxsize=200_000)
def parts(identifier: str) -> Parts:
    """Split an ID such as ``ENSG00000141510.18_TP53``, ``TP53|7157`` or ``TP53 (7157)`` into its names.

    An ID of any other shape is taken whole, as a symbol.
    """
    ensembl_ids = [stem + par_y for stem, par_y in _ENSEMBL.findall(identifier)]
    without_ensembl = _ENSEMBL.sub("|", identifier.removeprefix("gene:"))
    pieces = [piece.strip(" _.-/?") for piece in _JOINT.split(without_ensembl)]
    numbers = [piece for piece in pieces if piece.isdecimal()]
    symbols = [piece for piece in pieces if piece and not piece.isdecimal()]
    several_of_a_kind = max(len(ensembl_ids), len(numbers), len(symbols)) > 1
    # HGNC:5 and chr1:100 have the shape of a symbol and its Entrez number.
    is_prefixed_number = numbers and ":" in identifier and not ensembl_ids
    if several_of_a_kind or is_prefixed_number:
        return Parts(symbol=identifier)
    return Parts(ensembl="".join(ensembl_ids).upper(), entrez="".join(numbers), symbol="".join(symbols))


def split_ids(identifiers: Sequence[str]) -> list[Parts]:
    """The `parts` of each of a file's IDs.

    Only the whole file shows whether ``TP53_7157`` is a symbol and an Entrez number, or one name like
    ``ILMN_7157``: as two names, both halves differ from gene to gene.
    """
    matches = [_NAME_AND_NUMBER.fullmatch(identifier) for identifier in identifiers]
    names = {found[1] for found in matches if found}
    numbers = {found[2] for found in matches if found}
    are_two_names = min(len(names), len(numbers)) >= 0.9 * len(identifiers)
    split = []
    for identifier, found in zip(identifiers, matches, strict=True):
        if are_two_names and found:
            split.append(Parts(entrez=found[2], symbol=found[1]))
        else:
            split.append(parts(identifier))
    return split


def all_keys(identifier: str, others: Iterable[str] = ()) -> list[str]:
    """The keys of all the names by which another tissue may know a gene."""
    distinct_names = dict.fromkeys([*parts(identifier), *others])
    keys = [key(name) for name in distinct_names if name]
    return keys or [identifier]


class Aliases:
    """Finds genes under the names that they have in other systems."""

    def __init__(self, genes: Sequence[str], names: Iterable[tuple[str, int]]) -> None:
        """`names` are each another name, and the place of its gene."""
        self._genes = genes
        self._places: dict[str, set[int]] = {}
        all_names = list(names)
        for i, gene in enumerate(genes):
            all_names += [(part, i) for part in parts(gene)]
        for name, i in all_names:
            if name:
                self._places.setdefault(key(name), set()).add(i)

    def find(self, name: str) -> list[int]:
        """The places of the genes that match the most trusted part of `name` that matches any."""
        wanted = parts(name)
        for part in wanted:
            if not part:
                continue
            candidates = self._places.get(key(part), ())
            found = [i for i in candidates if _may_be_one_gene(wanted, parts(self._genes[i]))]
            if found:
                return sorted(found)
        return []


def _may_be_one_gene(first: Parts, second: Parts) -> bool:
    """A shared symbol does not make one gene of two Ensembl IDs, or of two Entrez numbers."""
    if first.ensembl and second.ensembl:
        return first.ensembl == second.ensembl
    if first.entrez and second.entrez:
        return first.entrez == second.entrez
    return True
