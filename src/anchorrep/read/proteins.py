"""The protein tables of FragPipe, MaxQuant and DIA-NN, which mix the samples with many other columns."""

# ruff: noqa: SIM905

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

import numpy as np

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.read import limits, words
from anchorrep.read.block import Block, Gene, join
from anchorrep.read.formats import Grid
from anchorrep.read.measures import choose_kind
from anchorrep.read.orientation import Hints
from anchorrep.study.ids import key

# Headers are as `words.word` spells them. Only these programs write the first ones.
_OWN_HEADERS = frozenset(
    "numberpsm maxpepprob referenceintensity proteinprobability combinedtotalpeptides "
    "indistinguishableproteins proteinids majorityproteinids proteingroup firstproteindescription "
    "nproteotypicsequences".split()
)
# These are in order of preference.
_GENE_NAMES = "genenames genes gene genename genesymbol".split()
_ACCESSIONS = "index majorityproteinids proteinids proteingroup proteinid protein".split()
# MaxQuant marks with + the rows that are no proteins of the sample.
_FLAGS = {
    "reverse": "decoy",
    "decoy": "decoy",
    "potentialcontaminant": "contaminant",
    "contaminant": "contaminant",
    "onlyidentifiedbysite": "only identified by site",
}
_PREFIXES = {
    "rev_": "decoy",
    "con__": "contaminant",
    "contam_": "contaminant",
    "cont_": "contaminant",
    "crap-": "contaminant",
}
# Columns about the protein, or about all samples together.
_SUMMARIES = _OWN_HEADERS.union(
    words.GENE_LABELS,
    _ACCESSIONS,
    _FLAGS,
    "proteinlength coverage proteincoverage toppeptideprobability combinedspectralcount "
    "combineduniquespectralcount combinedtotalspectralcount nsequences proteotypic precursorcharge "
    "spectrumnumber numberofproteins peptides razoruniquepeptides uniquepeptides sequencecoverage "
    "uniquerazorsequencecoverage uniquesequencecoverage molweightkda sequencelength sequencelengths score "
    "intensity ibaq ibaqpeptides msmscount peptidecountsall peptidecountsrazorunique peptidecountsunique "
    "taxonomyids entryname organism proteinexistence proteindescription proteinnames fastaheaders "
    "mappedproteins mappedgenes proteins".split(),
)
_REFERENCE_CHANNEL = re.compile(r"RefD?Int_")
_RAW_FILE = re.compile(r"\.(raw|d|dia|wiff2?|mzml|mzxml)(\.dia)?$", re.IGNORECASE)

# The kinds of number that a sample may have, with the best first. MaxQuant writes the kind before the
# sample, and FragPipe after it.
_KINDS_BEFORE = [
    "LFQ intensity",
    "Reporter intensity corrected",
    "Reporter intensity",
    "Ratio H/L normalized",
    "Intensity",
    "iBAQ",
    "MS/MS count",
]
_KINDS_AFTER = [
    "MaxLFQ Intensity",
    "MaxLFQ Unique Intensity",
    "MaxLFQ Total Intensity",
    "Intensity",
    "Razor Intensity",
    "Unique Intensity",
    "Total Intensity",
    "Spectral Count",
    "Razor Spectral Count",
    "Unique Spectral Count",
    "Total Spectral Count",
]
_NO_KIND = "Reporter intensity count"  # it starts as a kind does, but counts spectra

Samples = dict[int, str]  # the name for each column


@dataclass(frozen=True)
class ProteinColumns:
    """The columns of a protein table, by their places in the header."""

    labels: dict[str, int]  # those that name or mark a row, by their `word`
    samples: Samples
    zero_is_missing: bool


def find_protein_columns(grid: Grid, hints: Hints, warn: Warn) -> ProteinColumns | None:
    """The columns of a protein table, or None if the grid is not one."""
    names = [words.word(name) for name in grid.header]
    if _OWN_HEADERS.isdisjoint(names):
        return None
    if {"run", "filename", *words.SAMPLE_AXIS}.intersection(names):  # a row for each sample, too
        if "precursorid" in names:
            raise AnchorrepError(
                f"{grid.path} is DIA-NN's main report, with a row for each precursor in each run. "
                "Give its pg_matrix.tsv, which has the proteins."
            )
        return None
    labels = {name: names.index(name) for name in [*_GENE_NAMES, *_ACCESSIONS, *_FLAGS] if name in names}
    if "index" in labels and all(row[labels["index"]].isdecimal() for row in grid.preview):
        del labels["index"]  # row numbers
    if labels.keys() <= _FLAGS.keys():
        return None
    _require_names(grid, labels)
    others = {i: text for i, text in enumerate(grid.header) if text and not _is_summary(text)}
    kinds = _kinds_of_columns(others)
    if kinds:
        kind = _choose_kind(grid, list(kinds), hints.measure, warn)
        samples = kinds[kind]
    else:
        kind = ""
        samples = _bare_samples(grid, others)
    if not samples:
        raise AnchorrepError(
            f"{grid.path} is a protein table with no columns of samples. Give the one that joins all "
            "runs, such as FragPipe's combined_protein.tsv."
        )
    # Another file may list the samples by their whole headers.
    listed = set(map(key, hints.samples))
    if any(key(grid.header[i]) in listed for i in samples):
        samples = {i: grid.header[i] for i in samples}
    # The programs write an intensity of 0 for what they did not detect. A count or a log ratio may be 0.
    return ProteinColumns(labels, samples, zero_is_missing=bool(kind) and "count" not in kind.lower())


def _is_summary(header: str) -> bool:
    return words.word(header) in _SUMMARIES or bool(_REFERENCE_CHANNEL.match(header))


def _require_names(grid: Grid, labels: dict[str, int]) -> None:
    """Refuse a header that has lost a name, so that a column has none, or stands under its neighbour's."""
    for i, name in enumerate(grid.header):
        has_fractions = any(words.is_fraction(row[i]) for row in grid.preview)
        has_numbers = has_fractions and words.is_numeric([row[i] for row in grid.preview])
        if has_numbers and (not name or i in labels.values()):
            raise AnchorrepError(
                f"{grid.path}: column {i + 1} ({name or 'with no name'}) holds measurements, so the header "
                "has lost a name. Add it."
            )


def _kinds_of_columns(headers: dict[int, str]) -> dict[str, Samples]:
    """The samples of each kind of number in the header, with the best kind first."""
    before = _split_headers(headers, [*_KINDS_BEFORE, _NO_KIND], "{kind}[ ._](?P<sample>.+)")
    before.pop(_NO_KIND, None)
    kinds = before or _split_headers(headers, _KINDS_AFTER, "(?P<sample>.+)[ ._]{kind}")
    for kind, samples in kinds.items():
        # With several experiments, MaxQuant also sums each reporter's channel over them.
        of_experiments = {i: name for i, name in samples.items() if not name.isdecimal()}
        if kind.startswith("Reporter") and of_experiments:
            kinds[kind] = of_experiments
    return kinds


def _split_headers(headers: dict[int, str], kinds: list[str], form: str) -> dict[str, Samples]:
    """The samples of those `kinds` that occur. `form` is the pattern of a header."""
    found: dict[str, Samples] = {kind: {} for kind in kinds}
    remaining = dict(headers)
    for kind in sorted(kinds, key=len, reverse=True):  # since one may hold another
        spelling = re.sub(r"\W", "[ ._/]", kind)  # R makes a point of each space
        spelling = spelling.replace("MaxLFQ", "Max[ _]?LFQ")
        pattern = re.compile(form.format(kind=spelling), re.IGNORECASE)
        for i, text in list(remaining.items()):
            match = pattern.fullmatch(text)
            if match:
                found[kind][i] = match["sample"]
                del remaining[i]
    return {kind: samples for kind, samples in found.items() if samples}


def _choose_kind(grid: Grid, kinds: list[str], wanted: str | None, warn: Warn) -> str:
    """The kind that input.measure names, or else the best."""
    if wanted:
        return choose_kind(grid.path, kinds, wanted, warn)
    if len(kinds) > 1:
        warn(
            f"{grid.path} has {len(kinds)} kinds of column for a sample: {', '.join(kinds)}. "
            f"Only {kinds[0]} was read. Set input.measure to choose."
        )
    return kinds[0]


def _bare_samples(grid: Grid, headers: dict[int, str]) -> Samples:
    """The samples of a table that has one column for each: all from the first to the last with numbers."""
    with_numbers = []
    for i in headers:
        cells = [row[i] for row in grid.preview]
        # Numbers with marks for thousands count too, and get their own message when they are read.
        has_number = any(
            words.NUMBER.fullmatch(cell) or words.SPOILT_NUMBER.fullmatch(cell) for cell in cells
        )
        if has_number and words.is_numeric(cells):
            with_numbers.append(i)
    if not with_numbers:
        return {}
    samples = {}
    for i, text in headers.items():
        # A sample may have no value in the first rows.
        is_blank = all(words.is_missing(row[i]) for row in grid.preview)
        is_within = with_numbers[0] <= i <= with_numbers[-1]
        if is_within or is_blank:
            samples[i] = text
    # DIA-NN heads a sample with the path of its raw file.
    short = {i: _RAW_FILE.sub("", PureWindowsPath(text).name) for i, text in samples.items()}
    are_files = all(_RAW_FILE.search(text) for text in samples.values())
    return short if are_files and len(set(short.values())) == len(short) else samples


def read_proteins(grid: Grid, columns: ProteinColumns) -> Block:
    """A protein table as one block of genes × samples."""
    block = join(grid.path, _blocks(grid, columns))
    if columns.zero_is_missing:
        block.values[block.values == 0] = np.nan
    return replace(block, genes=_with_one_name_each(block.genes))


def _blocks(grid: Grid, columns: ProteinColumns) -> Iterator[Block]:
    n_genes = 0
    for piece in grid.blocks(list(columns.labels.values()), list(columns.samples)):
        genes = [_gene(dict(zip(columns.labels, cells, strict=True))) for cells in piece.labels]
        samples = [columns.samples[i] for i in piece.columns]
        if grid.by_row:
            n_genes += len(genes)
            limits.check_matrix(grid.path, n_genes, len(samples))
        yield Block(genes, samples, piece.values, by_gene=grid.by_row)


def _gene(labels: dict[str, str]) -> Gene:
    """A row's gene: its gene names, or else its accessions. Either may be several, with ; between them."""
    names = [labels.get(header, "") for header in _GENE_NAMES]
    accessions = [labels.get(header, "") for header in _ACCESSIONS]
    name = next((cell for cell in names + accessions if not words.is_missing(cell)), "")
    reasons = [reason for header, reason in _FLAGS.items() if labels.get(header) == "+"]
    for prefix, reason in _PREFIXES.items():
        if any(cell.lower().startswith(prefix) for cell in accessions):
            reasons.append(reason)
    return Gene(name, unfit=reasons[0] if reasons else "")


def _with_one_name_each(genes: list[Gene]) -> list[Gene]:
    """Name a group of genes by its leading one, as FragPipe does, unless that has a row of its own."""
    groups = [list(dict.fromkeys(re.findall(r"[^;\s][^;]*", gene.id))) or [""] for gene in genes]
    alone = {
        names[0] for gene, names in zip(genes, groups, strict=True) if len(names) == 1 and not gene.unfit
    }
    named = []
    for gene, names in zip(genes, groups, strict=True):
        if len(names) > 1 and names[0] in alone:
            named.append(gene._replace(unfit=gene.unfit or "group of several genes"))
        else:
            named.append(gene._replace(id=names[0]))
    return named
