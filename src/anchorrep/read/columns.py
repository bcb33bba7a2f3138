"""Which columns of an expression matrix are labels, and which of those has the IDs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.formats import Grid
from anchorrep.read.header import settle_header
from anchorrep.read.orientation import Hints, genes_in_rows, share
from anchorrep.study.ids import key


@dataclass(frozen=True)
class Columns:
    genes_in_rows: bool
    labels: list[int | None]  # the column for each field of a `Gene`, or only that of the sample IDs
    values: list[int]
    from_zero: bool = False  # whether positions are counted as in BED


class _Preview:
    """The first rows of a matrix, by column."""

    def __init__(self, grid: Grid, unread: set[int]) -> None:
        self.path, self.header = grid.path, grid.header
        self.names = [words.word(name) for name in grid.header]
        self.cells = [list(column) for column in zip(*grid.preview, strict=True)]
        self.text = [
            i
            for i, column in enumerate(self.cells)
            if not (i in unread or words.is_numeric(column) or words.has_measurements(column))
        ]
        self.used = [
            i for i, name in enumerate(self.header) if i not in unread and (name or any(self.cells[i]))
        ]

    def counts_rows(self, i: int) -> bool:
        return words.is_row_counter(self.header[i], self.cells[i])

    def is_bed(self) -> bool:
        names = [self.names[i] for i in self.used[:5]]
        return len(names) == 5 and names[0] in words.CHROMOSOME and {*names[1:3]} <= {*words.POSITION}

    def leading(self) -> list[int]:
        """The columns that are labels whatever they hold, with the likeliest to have the IDs first."""
        first = self.used[0]
        if self.counts_rows(first) and len(self.used) > 1 and self.names[self.used[1]] in words.ID_HEADERS:
            return [self.used[1], first]
        # A file may start with its data, and have its IDs further right.
        headed = [i for i in self.text if self.names[i] in words.ID_HEADERS]
        headed += [i for i in self.used if self.names[i] in words.GENE_AXIS]
        is_label = first in self.text or self.names[first] in {"", *words.GENE_LABELS, *words.SAMPLE_AXIS}
        return [headed[0] if headed and headed[0] > first + 2 and not is_label else first]


def find_columns(grid: Grid, hints: Hints, warn: Warn) -> Columns:
    preview = _Preview(grid, settle_header(grid, hints, warn))
    bed, leading = preview.is_bed(), preview.leading()
    axes = [preview.cells[i] for i in leading + preview.text[:3]]
    in_rows = bed or grid.gct_shape is not None or genes_in_rows(grid, hints, axes, preview.names[leading[0]])
    declared = preview.used[: 4 if bed else grid.gct_labels]
    # A table of ranges starts as a BED file does, but may have the strand or width next.
    bed = bed and preview.names[declared[3]] not in words.GENE_LABELS - words.ID_HEADERS
    values = _value_columns(preview, {*leading, *declared}, in_rows, hints)
    labels = [i for i in sorted({*preview.used} - {*values}) if any(preview.cells[i])]
    if not labels:
        raise AnchorrepError(f"{grid.path}: the first column has no IDs. Add them.")
    if not in_rows:
        sample = _sample_column(preview, labels, hints)
        if _is_gene(preview, sample, values, hints, warn):
            if hints.samples:
                raise AnchorrepError(
                    f"{grid.path} has no column of sample IDs, so it cannot be joined to "
                    f"{hints.samples_from}: {grid.header[sample]} holds {examples(preview.cells[sample])}. "
                    "Add one, headed sample."
                )
            warn(
                f"{grid.path} has no column of sample IDs, so {grid.header[sample]} was read as a gene and "
                "the samples are named by their rows. To name them, add a column headed sample."
            )
            _report_labels(preview, set(), values := sorted([sample, *values]), words.SAMPLE_LABELS, warn)
            return Columns(False, [None], values)
        if preview.counts_rows(sample) and words.are_positions(preview.cells[sample]):
            warn(f"{grid.path}: its row numbers were taken as the sample IDs. Head the column of IDs sample.")
        _report_labels(preview, {sample}, values, words.SAMPLE_LABELS | {"id", "name", "index"}, warn)
        _report_odd_ends(preview, values, hints, warn)
        return Columns(False, [sample], values)

    def named(choices: Sequence[str]) -> int | None:
        return next((i for name in choices for i in labels if preview.names[i] == name), None)

    gene = declared[3] if bed else named(words.GENE_ID)
    if gene is None:
        gene = _gene_column(preview, labels)
    unheaded = gene not in preview.text and preview.names[gene] not in words.ID_HEADERS | {""}
    if unheaded and (
        share(preview.cells[gene], words.is_fraction) > 0.5 or _is_sample(grid.header[gene], hints)
    ):
        raise AnchorrepError(
            f"{grid.path} has no column of gene IDs: {grid.header[gene]} holds "
            f"{examples(preview.cells[gene])}. Add one, and head it gene_id."
        )
    _report_labels(preview, {gene, *declared}, values, words.GENE_LABELS, warn)
    symbol = named([name for name in [*words.SYMBOL, "gene", "name"] if name != preview.names[gene]])
    place = [named(words.CHROMOSOME), named(words.START), named(words.END + words.START)]
    # R's tables of ranges start as BED does, but count from 1.
    from_zero = bed and not preview.names[declared[0]].startswith("seqname")
    return Columns(True, [gene, symbol, *place, named(words.ENTREZ)], values, from_zero)


def _is_sample(name: str, hints: Hints) -> bool:
    return bool(words.SAMPLE_ID.match(name) or hints.find_samples([name])[0] >= 0)


def _value_columns(preview: _Preview, labels: set[int], in_rows: bool, hints: Hints) -> list[int]:
    path, header, names = preview.path, preview.header, preview.names
    known = words.GENE_LABELS if in_rows else words.SAMPLE_LABELS

    def is_data(i: int) -> bool:
        """Whether the header is a sample's or a gene's, whatever the column holds."""
        return _is_sample(header[i], hints) if in_rows else bool(words.ENSEMBL.match(header[i]))

    labels = labels | {i for i in preview.used if names[i] in known}
    labels |= {i for i in preview.text if i not in labels and not is_data(i)}
    values = [i for i in preview.used if i not in labels]
    if not values:
        raise AnchorrepError(
            f"{path} has no columns of numbers. Its header starts with {examples(header)}, and its first "
            f"row with {examples(column[0] for column in preview.cells)}. Give a matrix of genes and samples."
        )
    # Text among the data is a spoilt column, and reading it says where. But one column of numbers among
    # the leading labels is a label.
    among = [i for i in labels if values[0] < i < values[-1] and names[i] not in known]
    if among and len(values) > 10 and max(among) < values[1] and not is_data(values[0]):
        values.pop(0)
    else:
        values = sorted(values + among)
    if not in_rows:
        # Covariates that were joined on before or after the genes.
        covariates = {name for name in hints.samples if not (name.isdecimal() or words.ENSEMBL.match(name))}
        for end in (0, -1):
            while len(values) > 1 and header[values[end]] in covariates:
                values.pop(end)
    if unnamed := [i for i in values if not header[i]]:
        raise AnchorrepError(f"{path}: column {unnamed[0] + 1} has no name in the header. Add one.")
    return values


def _report_labels(
    preview: _Preview, certain: set[int], values: list[int], known: frozenset[str], warn: Warn
) -> None:
    """Name each label that could be data, since only its first rows were seen."""
    doubtful = [
        preview.header[i] or f"column {i + 1}"
        for i in sorted({*preview.used} - {*values} - certain)
        if (preview.names[i] not in known and (i > preview.used[0] or preview.header[i]))
        or (i > values[0] and i not in preview.text)
    ]
    if doubtful:
        warn(
            f"{preview.path}: these columns were taken as labels, not data: {examples(doubtful, 20)}. "
            "If one is data, write NA in place of its text."
        )


def _report_odd_ends(preview: _Preview, values: list[int], hints: Hints, warn: Warn) -> None:
    """Labels that hold numbers stand before or after the genes, and lack something that most genes have."""
    names = [preview.header[i] for i in values]
    if share(names, words.ENSEMBL.match) > 0.5:
        return  # the IDs tell, wherever a label stands
    annotated = hints.gene_keys()
    marks = [
        [name.replace("orf", "").isupper() for name in names],
        [not name[0].islower() for name in names],
        [name.isdecimal() for name in names],
        ["_" not in name and " " not in name for name in names],
        [key(name) in annotated for name in names],
        [not all(map(str.isdecimal, preview.cells[i])) or {*preview.cells[i]} == {"0"} for i in values],
    ]
    usual = [mark for mark in marks if sum(mark) >= 0.9 * len(mark)]

    def is_odd(i: int) -> bool:
        return not all(mark[i] for mark in usual)

    places = range(len(names))
    if odd := sorted({*takewhile(is_odd, places), *takewhile(is_odd, reversed(places))}):
        warn(
            f"{preview.path}: the outer columns {examples((names[i] for i in odd), 10)} were read as genes "
            "but are unlike the rest in name or values. Delete any that is not a gene."
        )


def _gene_column(preview: _Preview, labels: list[int]) -> int:
    def unlikely(i: int) -> tuple[bool, ...]:
        cells = preview.cells[i]
        return (
            preview.names[i] in words.CHROMOSOME + words.POSITION,
            share(cells, words.is_fraction) > 0.5,
            preview.names[i] not in words.ID_HEADERS and len(set(cells)) < len(cells) / 2,
            preview.names[i] not in words.ID_HEADERS - {"description"}
            and share(cells, lambda cell: " " in cell) > 0.5
            # Entrez IDs as row names look like row numbers, but for their size.
            and any(preview.counts_rows(j) and not words.are_positions(preview.cells[j]) for j in labels),
            preview.counts_rows(i),
            share(cells, words.ENSEMBL.match) < 0.5,
        )

    return min(labels, key=unlikely)


def _is_gene(preview: _Preview, column: int, values: list[int], hints: Hints, warn: Warn) -> bool:
    """Whether the column that is likeliest to have the sample IDs is only the first gene."""
    name, cells = preview.header[column], preview.cells[column]
    if column in preview.text or preview.names[column] in words.ID_HEADERS or preview.counts_rows(column):
        return False
    if words.ENSEMBL.match(name):
        return True
    if not name or (hints.find_samples(cells) >= 0).mean() > 0.5:
        return False
    if (
        len(set(cells)) < len(cells)
        or share(cells, words.is_fraction) > 0.5
        or key(name) in hints.gene_keys()
    ):
        return True
    if all(all(map(str.isdecimal, preview.cells[i])) for i in values[:20]):
        warn(
            f"{preview.path}: the numbers under {name} ({examples(cells)}) were taken as the sample IDs. If "
            "they are, head them sample. If that is a gene, add a column of sample IDs."
        )
    return False


def _sample_column(preview: _Preview, labels: list[int], hints: Hints) -> int:
    matches = {i: int((hints.find_samples(preview.cells[i]) >= 0).sum()) for i in labels}

    def unlikely(i: int) -> tuple[bool, ...]:
        return (
            len(set(preview.cells[i])) < len(preview.cells[i]) / 2,
            matches[i] < max(matches.values()) / 2,
            # Row names look like row numbers if the samples have numbers, so only a header overrules them.
            i not in preview.leading()[:1] and preview.names[i] not in words.SAMPLE_AXIS,
            preview.counts_rows(i),
        )

    return min(labels, key=unlikely)
