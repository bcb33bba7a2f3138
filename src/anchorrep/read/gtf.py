"""The genes of a GTF or GFF3 file."""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read.files import first_bytes, read_lines, require_file

# The doubled quotes are what a spreadsheet leaves.
_GTF = re.compile(r'\b(gene_id|gene_name|gene_type|gene_biotype|gene(?= +"))(?: +|=)"*([^";]*)')
_GFF3 = re.compile(r'"?\w+=')
_ENTREZ = re.compile(r'\b(?:GeneID:|NCBI_Gene:|entrez(?:_?gene)?(?:_id)?[ ="]+)(\d+)')


class Annotation(NamedTuple):
    id: str
    symbol: str
    type: str
    chromosome: str
    start: int = -1
    end: int = -1
    entrez: str = ""


def read_gtf(path: Path) -> list[Annotation]:
    """A gene for each ID and chromosome. A GTF file need not have lines of the feature ``gene``."""
    status = require_file(path).stat()
    return _read(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)
def _read(path: Path, *version: int) -> list[Annotation]:
    first_bytes(path)
    genes: dict[tuple[str, str], Annotation] = {}
    chromosomes: dict[str, str] = {}  # by RefSeq's accession
    current = "\0"
    for number, line in enumerate(read_lines(path), 1):
        cells = line.split("\t", 8)
        if len(cells) == 9 and cells[2] != "gene" and current in cells[8]:
            continue  # the exons of the gene just read, which are most of a file
        if line.startswith("##FASTA"):
            break
        if not line.strip() or line.lstrip('" ').startswith("#"):
            continue
        if len(cells) < 9:
            cells = line.split(None, 8)
        span = [cell.strip('" ') for cell in cells[3:5]]
        if len(cells) < 9 or not all(map(str.isdecimal, span)) or _is_cut(cells[8]):
            if not genes and number < 10:
                continue  # a title, a header or a track line
            raise AnchorrepError(
                f"{path}, line {number}: this is not a whole line of GTF or GFF3, which has nine columns "
                "with tabs between them. If the file is cut off, download it again."
            )
        sequence, feature, text = cells[0].strip('" '), cells[2].strip('" ').lower(), cells[8].strip()
        if gff3 := _GFF3.match(text):
            if "Parent=" in text and "gene_id=" not in text:
                continue
            found = _gff3_attributes(text, feature)
            if found.get("genome") in ("chromosome", "mitochondrion"):
                chromosomes[sequence] = found.get("chromosome", "MT")
        else:
            found = {name: value.strip() for name, value in _GTF.findall(text)}
        if not (gene_id := found.get("gene_id")):
            continue
        entrez = _ENTREZ.search(text)
        gene = Annotation(
            gene_id,
            found.get("gene_name") or found.get("gene", ""),
            found.get("gene_type") or found.get("gene_biotype", ""),
            chromosomes.get(sequence, sequence),
            int(span[0]),
            int(span[1]),
            entrez[1] if entrez else "",
        )
        known = genes.setdefault((gene_id, sequence), gene)
        genes[gene_id, sequence] = known._replace(
            symbol=known.symbol or gene.symbol,
            type=known.type or gene.type,
            start=min(known.start, gene.start),
            end=max(known.end, gene.end),
        )
        if feature == "gene":
            current = f"gene_id={gene_id};" if gff3 else f'gene_id "{gene_id}";'
    if not genes:
        raise AnchorrepError(f"{path} has no genes. Give a GTF or GFF3 file as input.annotation.")
    return list(genes.values())


def _is_cut(attributes: str) -> bool:
    return attributes.count('"') % 2 == 1 and not _GFF3.match(attributes)


def _gff3_attributes(text: str, feature: str) -> dict[str, str]:
    """Under the names that GTF gives them."""
    pairs = (pair.partition("=") for pair in text.split(";"))
    found = {name.strip('" '): unquote(value.strip('" ')) for name, _, value in pairs}
    if "Parent" in found or not feature.endswith("gene"):
        return found
    # RefSeq writes gene-TP53, and numbers the copies on other sequences. Its GTF has the bare symbol.
    own = found.get("ID", "")
    own = found.get("Name", own[5:]) if own.startswith("gene-") else re.sub("^[Gg]ene:", "", own)
    return {
        "gene_id": own,
        "gene_name": found.get("Name", ""),
        "gene_biotype": found.get("biotype", ""),
    } | found
