"""Give genes their symbols, other IDs and loci, and filter them by type and chromosome."""

import difflib
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.prepare.genes import GeneSet
from anchorrep.prepare.loci import chromosome, locus
from anchorrep.read.block import Gene
from anchorrep.read.gtf import Annotation, read_gtf
from anchorrep.study.gene_ids import Parts, parts, split_ids
from anchorrep.study.ids import key, r_key


def load_annotation(config: Config) -> list[Annotation]:
    return read_gtf(Path(config.input.annotation)) if config.input.annotation else []


def gene_keys(annotations: list[Annotation]) -> Callable[[], set[str]]:
    return cache(lambda: {key(name) for gene in annotations for name in (gene.id, gene.symbol) if name})


_Index = dict[str, list[Annotation]]
_indexed: list[tuple[list[Annotation], tuple[_Index, ...]]] = []


def _indexes(annotations: list[Annotation]) -> tuple[_Index, ...]:
    """By ID, by symbol and by other ID. The last are kept, since every tissue has the same annotation."""
    if not _indexed or _indexed[0][0] is not annotations:
        by_id, by_symbol, by_part = indexes = tuple[_Index, ...](defaultdict(list) for _ in range(3))
        for entry in annotations:
            for index, name in ((by_id, entry.id), (by_symbol, entry.symbol)):
                for form in {key(name), r_key(name)} if name else ():
                    index[form].append(entry)
            for name in {parts(entry.id).ensembl, entry.entrez} - {""}:
                by_part[name].append(entry)
        _indexed[:] = [(annotations, indexes)]
    return _indexed[0][1]


def _look_up(annotations: list[Annotation], genes: list[Gene], named: list[Parts]) -> _Index:
    """Each gene's entries: by its whole ID, or else by the surest part of it that the annotation has."""
    indexes = _indexes(annotations)

    def find(*names: str) -> list[Annotation]:
        for name in filter(None, names if annotations else ()):
            for index in indexes:
                if found := index.get(key(name)):
                    # A gene of the pseudoautosomal region is listed on both X and Y, and counts as on X.
                    if any(chromosome(entry.chromosome) == "X" for entry in found):
                        found = [entry for entry in found if chromosome(entry.chromosome) != "Y"]
                    return [entry for entry in found if name in (entry.id, entry.symbol)] or found
        return []

    entries = {gene.id: find(gene.id, *own) for gene, own in zip(genes, named, strict=True)}
    if any(entries.values()):
        return entries
    # The annotation has no IDs of this kind, such as probes, but it may have the columns beside them.
    return {gene.id: find(gene.other_id, gene.symbol) for gene in genes}


def annotate(config: Config, annotations: list[Annotation], kept: GeneSet, path: str, warn: Warn) -> None:
    gtf = config.input.annotation
    _check_types(config, annotations)
    named = split_ids([gene.id for gene in kept.genes])
    entries = _look_up(annotations, kept.genes, named)
    unknown = [name for name, found in entries.items() if not found]
    filters = config.genes.types or config.genes.exclude_chromosomes
    if annotations and unknown and len(unknown) == len(entries):
        message = (
            f"no gene of {path} ({examples(unknown)}) is in {gtf} ({examples(e.id for e in annotations)}). "
            "Give the annotation that the expression was measured with."
        )
        if config.genes.types or (filters and not any(gene.chromosome for gene in kept.genes)):
            raise AnchorrepError(message)
        warn(message)
    kept.loci = {gene.id: locus(gene, entries[gene.id]) for gene in kept.genes}
    kept.genes = [_named(gene, own, entries[gene.id]) for gene, own in zip(kept.genes, named, strict=True)]
    if types := {name.lower() for name in config.genes.types}:
        kept.drop((not entries[gene.id] for gene in kept.genes), "not in the annotation")
        others = (all(entry.type.lower() not in types for entry in entries[gene.id]) for gene in kept.genes)
        kept.drop(others, "other type")
    if config.genes.exclude_chromosomes and kept.genes:
        _exclude_chromosomes(config, kept, path, warn)


def _named(gene: Gene, own: Parts, entries: list[Annotation]) -> Gene:
    # The Description of a GCT file is the symbol in GTEx, but elsewhere a sentence or "na".
    symbol = "" if " " in gene.symbol or gene.symbol in ("na", "NA", "nan") else gene.symbol
    symbol = symbol or (own.symbol if own.ensembl or own.entrez else "")
    others = {own.entrez, gene.other_id.removesuffix(".0")}
    # A symbol that the annotation gives to several genes is the ID of none.
    if len({entry.id for entry in entries}) == 1:
        others |= {parts(entries[0].id).ensembl or entries[0].id, entries[0].entrez}
    others -= {gene.id, own.ensembl, "", "0", "NA", "nan"}
    symbol = min((entry.symbol for entry in entries if entry.symbol), default=symbol)
    return gene._replace(symbol=symbol, other_id=" ".join(sorted(others)))


def _check_types(config: Config, annotations: list[Annotation]) -> None:
    if not config.genes.types:
        return
    gtf = config.input.annotation
    if not gtf:
        raise AnchorrepError("genes.types needs a GTF file. Give input.annotation, or remove genes.types.")
    known = sorted({entry.type.lower() for entry in annotations} - {""})
    if not known:
        raise AnchorrepError(
            f"genes.types is set, but {gtf} has no gene types (gene_type or gene_biotype). "
            "Give a full GTF, or remove genes.types."
        )
    for name in config.genes.types:
        if name.lower() not in known:
            nearest = difflib.get_close_matches(name, known, 3, 0)
            raise AnchorrepError(
                f"genes.types: {gtf} has no type {name}. The nearest are {examples(nearest)}."
            )


def _exclude_chromosomes(config: Config, kept: GeneSet, path: str, warn: Warn) -> None:
    places = [set(kept.loci[gene.id].chromosomes) for gene in kept.genes]
    present = set().union(*places) - {""}
    if not present:
        raise AnchorrepError(
            f"genes.exclude_chromosomes is set, but {path} does not say where its genes lie. "
            "Give input.annotation, or remove genes.exclude_chromosomes."
        )
    if unplaced := places.count({""}):
        warn(f"{path}: {unplaced} genes have no known chromosome, and genes.exclude_chromosomes kept them.")
    if absent := [name for name in config.genes.exclude_chromosomes if chromosome(name) not in present]:
        problem = f"genes.exclude_chromosomes: no gene that was left lies on {examples(absent)}."
        if all(name.startswith(("NC_", "NT_", "NW_")) for name in present):
            raise AnchorrepError(
                f"{problem} The chromosomes are named {examples(sorted(present))}. List them so, or give "
                "RefSeq's GFF3 file as input.annotation, which has their usual names."
            )
        warn(problem)
    excluded = set(map(chromosome, config.genes.exclude_chromosomes))
    kept.drop((place <= excluded for place in places), "excluded chromosome")
