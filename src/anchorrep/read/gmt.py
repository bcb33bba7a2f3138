"""A GMT file: on each line the name of a gene set, a description, and its genes."""

import re
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import limits
from anchorrep.read.files import first_bytes, read_lines

# A name, a description that is an address, na or blank, and then something other than a number.
_START = re.compile(rb"[^\t\n]+\t(https?://[^\t\n]*|na|)\t(?![-+\d.eE]*\s)")


def is_gmt(path: Path) -> bool:
    """Whether a file is GMT: by its name, or by the descriptions that MSigDB and most others write."""
    return bool(_START.match(first_bytes(path))) or ".gmt" in map(str.lower, path.suffixes)


def read_gmt(path: Path) -> dict[str, list[str]]:
    """The genes of each set. A name that comes again is numbered, since it is another set."""
    first_bytes(path)  # which refuses a web page, an archive and the like
    sets: dict[str, list[str]] = {}
    for number, line in enumerate(read_lines(path, most=limits.GENE_SETS), 1):
        if not line.strip() or (line.startswith("#") and line.count("\t") < 2):
            continue
        limits.check_matrix(path, line.count("\t"), 0)
        name, *cells = (cell.strip('" ') for cell in line.split("\t"))
        if not cells:
            raise AnchorrepError(
                f"{path}, line {number}: a line of GMT has the name of a set, a description and the genes, "
                "with tabs between them. Save it with tabs."
            )
        # Enrichr puts a weight after each gene.
        genes = [cell.partition(",")[0] for cell in cells[1:]]
        if name in sets:
            name = f"{name} (line {number})"
        sets[name] = [gene for gene in dict.fromkeys(genes) if gene]
    if not any(sets.values()):
        raise AnchorrepError(f"{path} lists no genes. In GMT they follow a set's name and its description.")
    return sets
