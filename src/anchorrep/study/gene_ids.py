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


class Parts(NamedTuple):
    """What an ID is made of, the surest first."""

    ensembl: str = ""
    entrez: str = ""
    symbol: str = ""  # or any other name


@lru_cache(maxsize=200_000)
def parts(identifier: str) -> Parts:
    """Of IDs such as ``ENSG00000141510.18_TP53``, ``TP53|7157`` or ``TP53 (7157)``. Others are one name."""
    found = list(_ENSEMBL.finditer(identifier))
    rest = _JOINT.split(_ENSEMBL.sub("|", identifier.removeprefix("gene:")))
    names = [name for piece in rest if (name := piece.strip(" _.-/?"))]
    numbers = [name for name in names if name.isdecimal()]
    symbols = [name for name in names if not name.isdecimal()]
    # HGNC:5 and chr1:100 have the shape of a symbol and its Entrez number.
    if max(len(found), len(numbers), len(symbols)) > 1 or (numbers and ":" in identifier and not found):
        return Parts(symbol=identifier)
    return Parts("".join(found[0].groups("")).upper() if found else "", "".join(numbers), "".join(symbols))


def split_ids(identifiers: Sequence[str]) -> list[Parts]:
    """The parts of all the IDs of a file, which show whether ``TP53_7157`` is two names or one."""
    found = [re.fullmatch(r"(?!ENS[A-Z]*\d{6})([^|]+?)[_.:](\d+)", name) for name in identifiers]
    halves = [match.groups() for match in found if match]
    if not halves or min(len(set(half)) for half in zip(*halves, strict=True)) < 0.9 * len(identifiers):
        return list(map(parts, identifiers))
    return [
        Parts("", match[2], match[1]) if match else parts(name)
        for match, name in zip(found, identifiers, strict=True)
    ]


def all_keys(identifier: str, others: Iterable[str] = ()) -> list[str]:
    """The keys of all the names by which another tissue may know a gene."""
    return [key(name) for name in dict.fromkeys([*parts(identifier), *others]) if name] or [identifier]


class Aliases:
    """Finds genes under the names that they have in other systems."""

    def __init__(self, genes: Sequence[str], names: Iterable[tuple[str, int]]) -> None:
        """`names` are each another name, and the place of its gene."""
        self._genes = genes
        self._places: dict[str, set[int]] = {}
        for name, i in [*names, *((part, i) for i, gene in enumerate(genes) for part in parts(gene))]:
            if name:
                self._places.setdefault(key(name), set()).add(i)

    def find(self, name: str) -> list[int]:
        wanted = parts(name)
        for part in filter(None, wanted):
            if found := [i for i in self._places.get(key(part), ()) if _agree(wanted, parts(self._genes[i]))]:
                return sorted(found)
        return []


def _agree(first: Parts, second: Parts) -> bool:
    """A shared symbol does not make one gene of two Ensembl IDs, or of two Entrez numbers."""
    return next((a == b for a, b in zip(first[:2], second[:2], strict=True) if a and b), True)
