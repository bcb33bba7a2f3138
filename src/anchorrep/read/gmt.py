"""A GMT file: on each line the name of a gene set, a description, and its genes."""

import re
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.files import first_bytes, read_lines

_START = re.compile(rb"[^\t\n]+\t(https?://[^\t\n]*|na|)\t(?![-+\d.eE]*\s)")


def is_gmt(path: Path) -> bool:
    """By its name, or by the descriptions that MSigDB and most others write."""
    return bool(_START.match(first_bytes(path))) or ".gmt" in map(str.lower, path.suffixes)


def read_gmt(path: Path) -> dict[str, list[str]]:
    """The genes of each set. A name that comes again is numbered, since it is another set."""
    first_bytes(path)
    sets: dict[str, list[str]] = {}
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip() or (line.startswith("#") and line.count("\t") < 2):
            continue
        name, *cells = (cell.strip('" ') for cell in line.split("\t"))
        if not cells:
            raise AnchorrepError(
                f"{path}, line {number}: a line of GMT has the name of a set, a description and the genes, "
                "with tabs between them. Save it with tabs."
            )
        # Enrichr puts a weight after each gene.
        genes = dict.fromkeys(filter(None, (cell.partition(",")[0] for cell in cells[1:])))
        sets[f"{name} (line {number})" if name in sets else name] = list(genes)
    if not any(sets.values()):
        raise AnchorrepError(f"{path} lists no genes. In GMT they follow a set's name and its description.")
    return sets
