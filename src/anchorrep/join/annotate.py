"""Make a tissue's table of genes: their symbols, other IDs, loci and types."""

import difflib
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import ClassVar

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.gene_map import GeneMap, genes_of_rows
from anchorrep.join.loci import chromosome, locus
from anchorrep.join.raw import RawGene
from anchorrep.read.block import Gene
from anchorrep.read.gtf import Annotation, read_gtf
from anchorrep.study.gene_ids import Parts, parts, split_ids
from anchorrep.study.ids import key, r_key
from anchorrep.study.tissue import NO_GENE, SEVERAL_GENES


class _AnnotationIndex:
    """Finds a gene's entries in a GTF file by its ID, or else its symbol, or else another ID."""

    _latest: ClassVar["_AnnotationIndex | None"] = None

    def __init__(self, entries: list[Annotation]) -> None:
        self.entries = entries
        by_id, by_symbol, by_other_id = defaultdict(list), defaultdict(list), defaultdict(list)
        for entry in entries:
            for name in {key(entry.id), r_key(entry.id)}:
                by_id[name].append(entry)
            if entry.symbol:
                for name in {key(entry.symbol), r_key(entry.symbol)}:
                    by_symbol[name].append(entry)
            for name in {parts(entry.id).ensembl, entry.entrez, *map(key, entry.locus_tags)} - {""}:
                by_other_id[name].append(entry)
        self._indexes = (by_id, by_symbol, by_other_id)

    @classmethod
    def of(cls, entries: list[Annotation]) -> "_AnnotationIndex":
        """The latest index is kept, since every tissue has the same annotation."""
        if cls._latest is None or cls._latest.entries is not entries:
            cls._latest = cls(entries)
        return cls._latest

    def find(self, *names: str) -> list[Annotation]:
        """The entries of the first of these names that has any."""
        if not self.entries:
            return []
        for name in filter(None, names):
            for index in self._indexes:
                found = index.get(key(name))
                if not found:
                    continue
                # A gene of the pseudoautosomal region is listed on both X and Y, and counts as on X.
                if any(chromosome(entry.chromosome) == "X" for entry in found):
                    found = [entry for entry in found if chromosome(entry.chromosome) != "Y"]
                same_spelling = [entry for entry in found if name in (entry.id, entry.symbol)]
                return same_spelling or found
        return []


def _read_annotation(config: Config) -> list[Annotation]:
    return read_gtf(Path(config.input.annotation)) if config.input.annotation else []


def annotation_keys(config: Config) -> Callable[[], set[str]]:
    """A function for the keys of the annotation's IDs and symbols, which few matrices need."""

    @cache
    def keys() -> set[str]:
        entries = _read_annotation(config)
        return {
            key(name) for entry in entries for name in (entry.id, entry.symbol, *entry.locus_tags) if name
        }

    return keys


def describe_genes(config: Config, genes: Sequence[Gene], origin: str, warn: Warn) -> list[RawGene]:
    """What the matrix's own columns, input.gene_map and input.annotation say of each of its rows."""
    annotation = _read_annotation(config)
    _check_types(config, annotation)
    index = _AnnotationIndex.of(annotation)
    ids = list(dict.fromkeys(gene.id for gene in genes))
    id_parts = dict(zip(ids, split_ids(ids), strict=True))
    gene_map = GeneMap(config, ids)
    mapped = genes_of_rows(gene_map, genes)
    names = [min(own) if own and len(own) == 1 else gene.id for gene, own in zip(genes, mapped, strict=True)]

    entries = []
    for gene, name in zip(genes, names, strict=True):
        own_parts = id_parts[gene.id]
        # An Ensembl ID is surer than the symbol that it became.
        new_names = [] if name == gene.id else [own_parts.ensembl, name]
        entries.append(index.find(*new_names, gene.id, *own_parts))
    if not any(entries):
        # The annotation has no IDs of this kind, such as probes, but it may have the columns beside them.
        entries = [index.find(gene.other_id, gene.symbol) for gene in genes]

    if annotation and genes and not any(entries):
        message = (
            f"no gene of {origin} ({examples(ids)}) is in {config.input.annotation} "
            f"({examples(entry.id for entry in annotation)}). Give the annotation that the expression was "
            "measured with."
        )
        needs_chromosomes = config.genes.exclude_chromosomes and not any(gene.chromosome for gene in genes)
        if config.genes.types or needs_chromosomes:
            raise AnchorrepError(message)
        warn(message)

    described = [_described(gene, id_parts[gene.id], own) for gene, own in zip(genes, entries, strict=True)]
    if config.input.gene_maps and not any(mapped) and not any(gene_map.genes_of(g.symbol) for g in described):
        warn(
            f"no gene of {origin} ({examples(ids)}) is in input.gene_map "
            f"({examples(config.input.gene_maps)}), so all keep their IDs."
        )
    return [_renamed(gene, own, gene_map) for gene, own in zip(described, mapped, strict=True)]


def _renamed(gene: RawGene, mapped: set[str] | None, gene_map: GeneMap) -> RawGene:
    """A row under the name of its gene. `mapped` are the genes that it stands for, if that is known."""
    if mapped is None:
        symbols = gene_map.genes_of(gene.symbol) or ()
        return gene._replace(symbol=min(symbols)) if len(symbols) == 1 else gene
    if len(mapped) != 1:
        return gene._replace(unfit=gene.unfit or (SEVERAL_GENES if mapped else NO_GENE))
    name = min(mapped)
    if name in (gene.id, parts(gene.id).ensembl):
        return gene
    # Lists of genes may still use the old ID. A probe's number would pass for an Entrez gene's.
    other_ids = set(gene.other_ids.split()) - {name}
    if not gene.id.isdecimal() and " " not in gene.id:
        other_ids.add(parts(gene.id).ensembl or gene.id)
    symbol = gene.symbol if parts(name).ensembl else name
    return gene._replace(id=name, symbol=symbol, other_ids=" ".join(sorted(other_ids)))


def _described(gene: Gene, id_parts: Parts, entries: list[Annotation]) -> RawGene:
    """A gene with the symbol, other IDs, position and types that its file and the annotation give it."""
    # The Description of a GCT file is the symbol in GTEx, but elsewhere a sentence or "na".
    symbol = "" if " " in gene.symbol or gene.symbol in ("na", "NA", "nan") else gene.symbol
    if not symbol and (id_parts.ensembl or id_parts.entrez):
        symbol = id_parts.symbol
    symbol = min((entry.symbol for entry in entries if entry.symbol), default=symbol)

    other_ids = {id_parts.entrez, gene.other_id.removesuffix(".0")}
    # A symbol that the annotation gives to several genes is the ID of none.
    if len({entry.id for entry in entries}) == 1:
        other_ids |= {parts(entries[0].id).ensembl or entries[0].id, entries[0].entrez}
    other_ids -= {gene.id, id_parts.ensembl, "", "0", "NA", "nan"}

    types = frozenset(entry.type.lower() for entry in entries)
    return RawGene(
        gene.id, gene.id, symbol, " ".join(sorted(other_ids)), locus(gene, entries), types, gene.unfit
    )


def _check_types(config: Config, annotation: list[Annotation]) -> None:
    """Refuse genes.types unless the annotation has each of them."""
    if not config.genes.types:
        return
    gtf = config.input.annotation
    if not gtf:
        raise AnchorrepError("genes.types needs a GTF file. Give input.annotation, or remove genes.types.")
    known = sorted({entry.type.lower() for entry in annotation} - {""})
    if not known:
        raise AnchorrepError(
            f"genes.types is set, but {gtf} has no gene types (gene_type or gene_biotype). "
            "Give a full GTF, or remove genes.types."
        )
    for name in config.genes.types:
        if name.lower() not in known:
            nearest = difflib.get_close_matches(name, known, n=3, cutoff=0)
            raise AnchorrepError(
                f"genes.types: {gtf} has no type {name}. The nearest are {examples(nearest)}."
            )
