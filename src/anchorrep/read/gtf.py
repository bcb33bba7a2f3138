"""The genes of a GTF or GFF3 file."""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import limits
from anchorrep.read.files import first_bytes, read_lines, require_file

# The doubled quotes are what a spreadsheet leaves.
_GTF_ATTRIBUTE = re.compile(r'\b(gene_id|gene_name|gene_type|gene_biotype|gene(?= +"))(?: +|=)"*([^";]*)')
_GFF3_START = re.compile(r'"?\w+=')
_LOCUS_TAGS = re.compile(r'\b(?:old_)?locus_tag(?: +|=)"*([^";]+)')
_ENTREZ = re.compile(r'\b(?:GeneID:|NCBI_Gene:|entrez(?:_?gene)?(?:_id)?[ ="]+)(\d+)')

_TYPE_OF_FEATURE = {
    "cds": "protein_coding",
    "trna": "tRNA",
    "rrna": "rRNA",
    "tmrna": "tmRNA",
    "ncrna": "ncRNA",
}


class Annotation(NamedTuple):
    """One gene on one chromosome. Its positions count from 1, and include both ends."""

    id: str
    symbol: str
    type: str
    chromosome: str
    start: int = -1
    end: int = -1
    entrez: str = ""
    locus_tags: tuple[str, ...] = ()  # present and former, by which microbes' genes are mostly known


def read_gtf(path: Path) -> list[Annotation]:
    """A gene for each ID and chromosome. A GTF file need not have lines of the feature ``gene``."""
    status = require_file(path).stat()
    return _read(path, (status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=1)
def _read(path: Path, version: tuple[int, int]) -> list[Annotation]:
    """The last file is kept, since every tissue asks for it. `version` tells when it has changed."""
    first_bytes(path)  # which refuses a web page, an archive and the like
    genes: dict[tuple[str, str], Annotation] = {}
    chromosomes: dict[str, str] = {}  # by RefSeq's accession
    n_skipped = 0
    last_gene = None  # the attribute that names the gene just read
    for number, line in enumerate(read_lines(path, most=limits.ANNOTATION), 1):
        cells = line.split("\t", 8)
        if last_gene and len(cells) == 9 and cells[2] != "gene" and last_gene in cells[8]:
            continue  # its exons, which are most of a file
        if line.startswith("##FASTA"):
            break
        if not line.strip() or line.lstrip('" ').startswith("#"):
            n_skipped += 1
            limits.check_skipped(path, n_skipped)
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
        sequence = cells[0].strip('" ')
        feature = cells[2].strip('" ').lower()
        text = cells[8].strip()
        is_gff3 = bool(_GFF3_START.match(text))
        if not is_gff3:
            attributes = {name: value.strip() for name, value in _GTF_ATTRIBUTE.findall(text)}
        elif "Parent=" in text and "gene_id=" not in text:
            continue
        else:
            attributes = _gff3_attributes(text, feature)
            if attributes.get("genome") == "mitochondrion":
                chromosomes[sequence] = attributes.get("chromosome", "MT")
            elif attributes.get("genome") == "chromosome":  # a bacterium's has no name
                chromosomes[sequence] = attributes.get("chromosome", sequence)
        gene_id = attributes.get("gene_id")
        if not gene_id:
            continue
        entrez = _ENTREZ.search(text)
        gene = Annotation(
            id=gene_id,
            symbol=attributes.get("gene_name") or attributes.get("gene", ""),
            type=attributes.get("gene_type") or attributes.get("gene_biotype", ""),
            chromosome=chromosomes.get(sequence, sequence),
            start=int(span[0]),
            end=int(span[1]),
            entrez=entrez[1] if entrez else "",
            locus_tags=_locus_tags(text),
        )
        known = genes.get((gene_id, sequence))
        genes[gene_id, sequence] = _merged(known, gene) if known else gene
        limits.check_matrix(path, len(genes), 0)
        if feature == "gene":
            last_gene = f"gene_id={gene_id};" if is_gff3 else f'gene_id "{gene_id}";'
    if not genes:
        raise AnchorrepError(f"{path} has no genes. Give a GTF or GFF3 file as input.annotation.")
    return list(genes.values())


def _merged(known: Annotation, more: Annotation) -> Annotation:
    """A gene as its earlier lines gave it, with what one more line adds."""
    return known._replace(
        symbol=known.symbol or more.symbol,
        type=known.type or more.type,
        locus_tags=known.locus_tags or more.locus_tags,
        start=min(known.start, more.start),
        end=max(known.end, more.end),
    )


def _locus_tags(attributes: str) -> tuple[str, ...]:
    if "locus_tag" not in attributes:
        return ()
    return tuple(tag.strip() for tags in _LOCUS_TAGS.findall(attributes) for tag in unquote(tags).split(","))


def _is_cut(attributes: str) -> bool:
    """Whether a line of GTF ends within quotes."""
    return attributes.count('"') % 2 == 1 and not _GFF3_START.match(attributes)


def _gff3_attributes(text: str, feature: str) -> dict[str, str]:
    """The attributes on a line of GFF3. A gene also gets them under the names that GTF has."""
    pairs = (pair.partition("=") for pair in text.split(";"))
    attributes = {name.strip('" '): unquote(value.strip('" ')) for name, _, value in pairs}
    locus_tag = attributes.get("locus_tag")
    if "Parent" in attributes:
        return attributes
    if locus_tag and feature in _TYPE_OF_FEATURE:  # Prokka and Bakta write no lines of genes
        attributes.setdefault("gene_id", locus_tag)
        attributes.setdefault("gene_biotype", _TYPE_OF_FEATURE[feature])
    if not feature.endswith("gene"):
        return attributes
    gene_id = attributes.get("ID", "")
    if gene_id == f"gene-{locus_tag}":  # as in RefSeq's GTF
        gene_id = gene_id.removeprefix("gene-")
    elif gene_id.startswith("gene-"):
        # RefSeq writes gene-TP53, and numbers the copies on other sequences. Its GTF has the bare symbol.
        gene_id = attributes.get("Name", gene_id.removeprefix("gene-"))
    else:
        gene_id = re.sub("^[Gg]ene:", "", gene_id)
    attributes.setdefault("gene_id", gene_id)
    attributes.setdefault("gene_name", attributes.get("Name", ""))
    attributes.setdefault("gene_biotype", attributes.get("biotype", ""))
    return attributes
