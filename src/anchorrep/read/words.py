"""What the headers and cells of genomics files mean."""

# ruff: noqa: SIM905

import re
from itertools import islice

# Headers are compared as `word` spells them. Gene ID columns are in order of preference.
GENE_ID = (
    "phenotypeid pid targetid geneid ensemblgeneid genestableid ensemblid ensembl ensgene featureid "
    "trackingid"
).split()
SYMBOL = (
    "genename genesymbol symbol hgncsymbol hugosymbol mgisymbol externalgenename geneshortname "
    "genesymbols description"
).split()
CHROMOSOME = "chr chrom chromosome chromosomename chromosomescaffoldname seqname seqnames".split()
START = "start chromstart startposition genestart genestartbp tss pos position".split()
END = "end stop chromend endposition geneend geneendbp".split()
POSITION = START + END
ENTREZ = "entrezgeneid entrezid entrez entrezgene ncbigeneid".split()
# Headers above the IDs of genes, and so signs that the genes are in rows.
GENE_AXIS = frozenset([*GENE_ID, *SYMBOL]).union(
    "gene genes entrezgeneid entrezid entrez probe probeid probeset probesetid idref".split(),
    ["hybridizationref", "compositeelementref"],
)
# Columns that describe genes, and so are not samples even if they hold numbers.
GENE_LABELS = GENE_AXIS.union(
    CHROMOSOME,
    POSITION,
    ENTREZ,
    "id index name gid strand length genelength effectivelength width gc gccontent biotype genetype "
    "genebiotype hgncid basemean mean average median sd sum total transcriptid transcriptids identifier "
    "log2foldchange logfc log2fc lfcse stat pvalue pval padj adjpval fdr qvalue aveexpr logcpm".split(),
)
# Headers above the IDs of samples.
SAMPLE_AXIS = frozenset(
    "sample samples sampleid sampid samplename subject subjectid subjid donor donorid individual "
    "individualid iid patient patientid participant participantid barcode".split()
)
# Columns that describe samples, and so are not genes even if they hold numbers.
SAMPLE_LABELS = SAMPLE_AXIS.union("age sex gender batch tissue group condition libsize librarysize".split())
# These say too little to leave a column out, since some are also old gene symbols.
_TRAIT = re.compile(
    r"(sm)?rin|pmi|bmi|ph|height|weight|purity|pcr|platform|dthhrdy|smtsisch|(pc|sv|peer|inferredcov)\d\d?"
)
ID_HEADERS = GENE_AXIS | SAMPLE_AXIS | {"id", "name"}
# What R, pandas and Excel write above row numbers.
_UNNAMED = frozenset(["", "x", "index", "id", "row", "unnamed0"])
_PUNCTUATION = re.compile(r"[\W_]")

MISSING = ("", "na", "n/a", "#n/a", "<na>", "nan", "null", ".")

ENSEMBL = re.compile(r"ENS[A-Z]*\d{6,}", re.IGNORECASE)
SAMPLE_ID = re.compile(r"(GTEX|TCGA)[-.]\w|(GSM|[SED]RR)\d{5,}|(HG|NA)\d{5}$", re.IGNORECASE)
NUMBER = re.compile(r"[-+]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?|inf(inity)?)", re.IGNORECASE)
# A number with something that stops it from being read: 12%, <0.5, 1,234.5 or 1 234.
SPOILT_NUMBER = re.compile(r"[-+<>=~$€£(' ]*\d[\d,.' ]*[%+)*€ ]*")


def word(header: str) -> str:
    """A header in lower case and without punctuation: ``geneid`` for ``Gene ID``."""
    return _PUNCTUATION.sub("", header.lower())


def is_trait(name: str) -> bool:
    """Whether a name is a usual one for a number that describes a sample."""
    return word(name) in SAMPLE_LABELS or bool(_TRAIT.fullmatch(word(name)))


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_numeric(cells: list[str]) -> bool:
    """Whether cells are meant as numbers. A little text among them is a fault, not a category."""
    present = [cell for cell in cells if cell.lower() not in MISSING]
    numbers = (cell for cell in present if NUMBER.fullmatch(cell) or SPOILT_NUMBER.fullmatch(cell))
    half = (len(present) + 1) // 2
    return len(list(islice(numbers, half))) == half


def has_measurements(cells: list[str]) -> bool:
    """Whether there are too many different numbers for labels, even if most cells say "not reported"."""
    present = {cell for cell in cells if not is_missing(cell)}
    numbers = {cell for cell in present if NUMBER.fullmatch(cell)}
    n_fractions = sum(map(is_fraction, numbers))
    n_texts = len(present - numbers)
    return n_fractions > 3 or 0 < n_texts < len(numbers) - 2


def is_fraction(cell: str) -> bool:
    """Whether a cell is a number with a decimal mark."""
    return bool(NUMBER.fullmatch(cell)) and ("." in cell or "," in cell)


def are_positions(cells: list[str]) -> bool:
    """Whether the cells are the numbers from 0 or from 1, in any order."""
    found = set(cells)
    return any(found == {str(start + i) for i in range(len(cells))} for start in (0, 1))


def is_row_counter(header: str, cells: list[str]) -> bool:
    """Whether a column is only the row numbers that R and pandas write."""
    if word(header) not in _UNNAMED or not all(cell.isdecimal() for cell in cells):
        return False
    if not cells:
        return False
    # Numbers under id may well be IDs, unless they start as a count does.
    return word(header) != "id" or cells[0] in ("0", "1")
