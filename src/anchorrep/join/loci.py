"""Where genes lie."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from anchorrep.read.block import Gene
from anchorrep.read.gtf import Annotation


def _accessions(prefix: str, first: int, n_autosomes: int) -> dict[str, str]:
    """The chromosome of each of a run of accessions, such as NC_000001 to NC_000024."""
    names = [*map(str, range(1, n_autosomes + 1)), "X", "Y"]
    return {f"{prefix}{first + i:06}": name for i, name in enumerate(names)}


# For other species, a GFF3 file says which chromosome each accession is.
_ACCESSIONS = {
    **_accessions("NC_", 1, 22),  # human, in RefSeq
    **_accessions("CM", 663, 22),  # human, in GenBank
    **_accessions("NC_", 67, 19),  # mouse, in RefSeq
    **dict.fromkeys(["NC_012920", "NC_001807", "J01415", "NC_005089"], "MT"),
}
_SCAFFOLD = re.compile(r"(?!NC_).*_|(GL|J[HT]|K[A-Z]|M[LU])\d{6}")
# Entries of one symbol that lie further apart are different genes.
_ONE_LOCUS = 1_000_000


class Locus(NamedTuple):
    """A gene's chromosomes, with "" for an unknown one, and its first and last base if it has one place."""

    chromosomes: frozenset[str]
    start: int = -1
    end: int = -1

    @property
    def chromosome(self) -> str:
        return min(self.chromosomes) if len(self.chromosomes) == 1 else ""


_UNKNOWN = Locus(frozenset([""]))


class _Span(NamedTuple):
    """One of the places that are given for a gene: its first and last base, or -1."""

    chromosome: str
    start: int
    end: int


@lru_cache(maxsize=10_000)
def chromosome(name: str) -> str:
    """One spelling: ``X`` for ``chrX`` and for ``NC_000023.11``."""
    bare = name.strip().upper().removeprefix("CHR")
    return "MT" if bare == "M" else _ACCESSIONS.get(bare.partition(".")[0], bare)


def locus(gene: Gene, entries: Sequence[Annotation]) -> Locus:
    """Where a gene lies: by its entries in the annotation, or else by its own row."""
    if entries:
        spans = [_Span(chromosome(entry.chromosome), entry.start, entry.end) for entry in entries]
    elif gene.chromosome:
        spans = _spans_in_row(gene)
    else:
        return _UNKNOWN
    # A copy on a patch or an alternative haplotype is the same gene, and so is one on Y of a gene on X.
    spans = [span for span in spans if not _SCAFFOLD.match(span.chromosome)] or spans
    if any(span.chromosome == "X" for span in spans):
        spans = [span for span in spans if span.chromosome != "Y"]

    names, starts, ends = zip(*spans, strict=True)
    far_apart = bool(entries) and max(starts) - min(ends) > _ONE_LOCUS
    if len(set(names)) > 1 or not names[0] or min(starts + ends) < 0 or far_apart:
        return Locus(frozenset(names))
    return Locus(frozenset(names), min(starts + ends), max(starts + ends))


def _spans_in_row(gene: Gene) -> list[_Span]:
    """featureCounts lists each exon, with semicolons between them."""
    names = ["" if name in ("NA", "nan") else chromosome(name) for name in gene.chromosome.split(";")]
    try:
        starts = [int(float(cell)) for cell in gene.start.split(";")]
        ends = [int(float(cell)) for cell in gene.end.split(";")]
        return [_Span(*span) for span in zip(names, starts, ends, strict=True)]
    except (ValueError, OverflowError):
        return [_Span(name, -1, -1) for name in names]
