"""Which columns of an expression matrix are labels, and which of those has the IDs.

The file does not say, so it is told from the header, the first rows, and what the other files know.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.formats import Grid
from anchorrep.read.header import simplify_header
from anchorrep.read.orientation import Hints, genes_in_rows, share
from anchorrep.study.ids import key


@dataclass(frozen=True)
class GenesInRows:
    """The layout of a matrix with a row for each gene. Columns are given by their place in the header."""

    labels: dict[str, int]  # the column for each field of a `Gene` that the file has
    values: list[int]  # the columns of samples
    from_zero: bool = False  # whether positions are counted as in BED


@dataclass(frozen=True)
class SamplesInRows:
    """The layout of a matrix with a row for each sample."""

    sample: int | None  # the column of sample IDs, if there is one
    values: list[int]  # the columns of genes


class _Preview:
    """The header and the first rows of a matrix, by column. The `unread` columns are left aside."""

    def __init__(self, grid: Grid, unread: set[int]) -> None:
        self.path = grid.path
        self.header = grid.header
        self.names = [words.word(name) for name in grid.header]
        self.cells = [list(column) for column in zip(*grid.preview, strict=True)]
        self.used: list[int] = []  # the columns that are not empty
        self.text: list[int] = []  # those of them that hold no numbers
        for i, cells in enumerate(self.cells):
            if i in unread or not (self.header[i] or any(cells)):
                continue
            self.used.append(i)
            if not (words.is_numeric(cells) or words.has_measurements(cells)):
                self.text.append(i)

    def counts_rows(self, i: int) -> bool:
        return words.is_row_counter(self.header[i], self.cells[i])

    def starts_with_ranges(self) -> bool:
        """Whether the first columns are a chromosome, a start and an end, as in BED."""
        if len(self.used) < 5:
            return False
        chromosome, start, end = (self.names[i] for i in self.used[:3])
        return chromosome in words.CHROMOSOME and start in words.POSITION and end in words.POSITION

    def leading_labels(self) -> list[int]:
        """The columns that are labels whatever they hold, with the likeliest to have the IDs first."""
        first = self.used[0]
        if self.counts_rows(first) and len(self.used) > 1 and self.names[self.used[1]] in words.ID_HEADERS:
            return [self.used[1], first]
        if first in self.text or self.names[first] in {"", *words.GENE_LABELS, *words.SAMPLE_AXIS}:
            return [first]
        # A file may start with its data, and have its IDs further right.
        headed = [i for i in self.text if self.names[i] in words.ID_HEADERS]
        headed += [i for i in self.used if self.names[i] in words.GENE_AXIS]
        if headed and headed[0] > first + 2:
            return [headed[0]]
        return [first]

    def labels_beside(self, values: list[int]) -> list[int]:
        """The columns that are not among `values`, and hold something. There must be one."""
        labels = [i for i in sorted(set(self.used) - set(values)) if any(self.cells[i])]
        if not labels:
            raise AnchorrepError(f"{self.path}: the first column has no IDs. Add them.")
        return labels

    def first_named(self, choices: Sequence[str], among: list[int]) -> int | None:
        """The column whose header is the earliest of `choices`."""
        for name in choices:
            for i in among:
                if self.names[i] == name:
                    return i
        return None


def find_layout(grid: Grid, hints: Hints, warn: Warn) -> GenesInRows | SamplesInRows:
    """Which way round a matrix is, and what each column is. The grid's header may be changed."""
    unread = simplify_header(grid, hints, warn)
    preview = _Preview(grid, unread)
    leading = preview.leading_labels()
    possible_ids = [preview.cells[i] for i in leading + preview.text[:3]]
    is_declared = preview.starts_with_ranges() or grid.gct_shape is not None
    if is_declared or genes_in_rows(grid, hints, possible_ids, preview.names[leading[0]]):
        return _layout_of_gene_rows(preview, grid.gct_labels, hints, warn)
    return _layout_of_sample_rows(preview, hints, warn)


def _layout_of_gene_rows(preview: _Preview, n_gct_labels: int, hints: Hints, warn: Warn) -> GenesInRows:
    """With a gene in each row: which columns are samples, and which give its ID, symbol and position."""
    has_ranges = preview.starts_with_ranges()
    declared = preview.used[:4] if has_ranges else preview.used[:n_gct_labels]
    # A table of ranges starts as a BED file does, but may have the strand or width next.
    is_bed = has_ranges and preview.names[declared[3]] not in words.GENE_LABELS - words.ID_HEADERS
    values = _value_columns(preview, {*preview.leading_labels(), *declared}, hints, are_samples=True)
    labels = preview.labels_beside(values)

    gene = declared[3] if is_bed else _gene_column(preview, labels)
    _require_gene_ids(preview, gene, hints)
    _report_labels(preview, {gene, *declared}, values, words.GENE_LABELS, warn)
    headers_of_field = {
        "symbol": [name for name in [*words.SYMBOL, "gene", "name"] if name != preview.names[gene]],
        "chromosome": words.CHROMOSOME,
        "start": words.START,
        "end": words.END + words.START,
        "other_id": words.ENTREZ,
    }
    fields = {"id": gene}
    for field, headers in headers_of_field.items():
        column = preview.first_named(headers, labels)
        if column is not None:
            fields[field] = column
    # R's tables of ranges start as BED does, but count from 1.
    from_zero = is_bed and not preview.names[declared[0]].startswith("seqname")
    return GenesInRows(fields, values, from_zero)


def _layout_of_sample_rows(preview: _Preview, hints: Hints, warn: Warn) -> SamplesInRows:
    """With a sample in each row: which columns are genes, and which, if any, gives its ID."""
    path = preview.path
    values = _value_columns(preview, set(preview.leading_labels()), hints, are_samples=False)
    sample = _sample_column(preview, preview.labels_beside(values), hints)
    name, cells = preview.header[sample], preview.cells[sample]
    if _is_only_a_gene(preview, sample, values, hints, warn):
        if hints.samples:
            raise AnchorrepError(
                f"{path} has no column of sample IDs, so it cannot be joined to {hints.samples_from}: "
                f"{name} holds {examples(cells)}. Add one, headed sample."
            )
        warn(
            f"{path} has no column of sample IDs, so {name} was read as a gene and the samples are named "
            "by their rows. To name them, add a column headed sample."
        )
        values = sorted([sample, *values])
        _report_labels(preview, set(), values, words.SAMPLE_LABELS, warn)
        return SamplesInRows(None, values)
    if preview.counts_rows(sample) and words.are_positions(cells):
        warn(f"{path}: its row numbers were taken as the sample IDs. Head the column of IDs sample.")
    _report_labels(preview, {sample}, values, words.SAMPLE_LABELS | {"id", "name", "index"}, warn)
    _report_odd_ends(preview, values, hints, warn)
    return SamplesInRows(sample, values)


def _is_sample(name: str, hints: Hints) -> bool:
    """Whether a header is the ID of a sample: one of a portal, or one that another file lists."""
    return bool(words.SAMPLE_ID.match(name) or hints.find_samples([name])[0] >= 0)


def _value_columns(preview: _Preview, sure_labels: set[int], hints: Hints, are_samples: bool) -> list[int]:
    """The columns of expression, which are samples if `are_samples`, and otherwise genes."""
    path, header, names = preview.path, preview.header, preview.names
    label_names = words.GENE_LABELS if are_samples else words.SAMPLE_LABELS

    def is_headed_as_data(i: int) -> bool:
        return _is_sample(header[i], hints) if are_samples else bool(words.ENSEMBL.match(header[i]))

    labels = sure_labels | {i for i in preview.used if names[i] in label_names}
    labels |= {i for i in preview.text if i not in labels and not is_headed_as_data(i)}
    values = [i for i in preview.used if i not in labels]
    if not values:
        raise AnchorrepError(
            f"{path} has no columns of numbers. Its header starts with {examples(header)}, and its first "
            f"row with {examples(column[0] for column in preview.cells)}. Give a matrix of genes and samples."
        )
    text_within = [i for i in labels if values[0] < i < values[-1] and names[i] not in label_names]
    if text_within and len(values) > 10 and max(text_within) < values[1] and not is_headed_as_data(values[0]):
        # One column of numbers among the leading labels is a label.
        values.pop(0)
    else:
        # Text among the data is a spoilt column, and reading it says where.
        values = sorted(values + text_within)
    if not are_samples:
        # Covariates that were joined on before or after the genes.
        covariates = {name for name in hints.samples if not (name.isdecimal() or words.ENSEMBL.match(name))}
        for end in (0, -1):
            while len(values) > 1 and header[values[end]] in covariates:
                values.pop(end)
    for i in values:
        if not header[i]:
            raise AnchorrepError(f"{path}: column {i + 1} has no name in the header. Add one.")
    return values


def _report_labels(
    preview: _Preview, certain: set[int], values: list[int], label_names: frozenset[str], warn: Warn
) -> None:
    """Name each label that could be data, since only its first rows were seen."""
    doubtful = []
    for i in sorted(set(preview.used) - set(values) - certain):
        has_row_names = i == preview.used[0] and not preview.header[i]
        is_unknown = preview.names[i] not in label_names and not has_row_names
        has_numbers_among_data = i > values[0] and i not in preview.text
        if is_unknown or has_numbers_among_data:
            doubtful.append(preview.header[i] or f"column {i + 1}")
    if doubtful:
        warn(
            f"{preview.path}: these columns were taken as labels, not data: {examples(doubtful, 20)}. "
            "If one is data, write NA in place of its text."
        )


def _report_odd_ends(preview: _Preview, values: list[int], hints: Hints, warn: Warn) -> None:
    """Name the first and last columns of genes if they lack something that nearly all the others have.

    That is where labels that hold numbers stand, such as a sample's age.
    """
    names = [preview.header[i] for i in values]
    if share(names, words.ENSEMBL.match) > 0.5:
        return  # the IDs tell, wherever a label stands
    annotated = hints.gene_keys()
    # For each feature, whether each column has it.
    features = [
        [name.replace("orf", "").isupper() for name in names],
        [not name[0].islower() for name in names],
        [name.isdecimal() for name in names],
        ["_" not in name and " " not in name for name in names],
        [key(name) in annotated for name in names],
        [not _are_counts(preview.cells[i]) for i in values],
    ]
    usual = [feature for feature in features if sum(feature) >= 0.9 * len(feature)]

    def is_odd(place: int) -> bool:
        return not all(feature[place] for feature in usual)

    places = range(len(names))
    odd = sorted({*takewhile(is_odd, places), *takewhile(is_odd, reversed(places))})
    if odd:
        warn(
            f"{preview.path}: the outer columns {examples((names[i] for i in odd), 10)} were read as genes "
            "but are unlike the rest in name or values. Delete any that is not a gene."
        )


def _are_counts(cells: list[str]) -> bool:
    """Whether the cells are whole numbers, and not all 0."""
    return all(map(str.isdecimal, cells)) and set(cells) != {"0"}


def _gene_column(preview: _Preview, labels: list[int]) -> int:
    """The column of gene IDs: the one whose header says so, or else the one with the least against it."""
    headed = preview.first_named(words.GENE_ID, labels)
    if headed is not None:
        return headed
    # Entrez IDs as row names look like row numbers, but for their size.
    has_entrez_ids = any(preview.counts_rows(i) and not words.are_positions(preview.cells[i]) for i in labels)

    def objections(i: int) -> tuple[bool, ...]:
        """What speaks against column i as the genes' IDs, the gravest first."""
        name, cells = preview.names[i], preview.cells[i]
        is_position = name in words.CHROMOSOME + words.POSITION
        has_fractions = share(cells, words.is_fraction) > 0.5
        repeats = name not in words.ID_HEADERS and len(set(cells)) < len(cells) / 2
        has_spaces = share(cells, lambda cell: " " in cell) > 0.5
        describes = has_entrez_ids and has_spaces and name not in words.ID_HEADERS - {"description"}
        is_not_ensembl = share(cells, words.ENSEMBL.match) < 0.5
        return is_position, has_fractions, repeats, describes, preview.counts_rows(i), is_not_ensembl

    return min(labels, key=objections)


def _require_gene_ids(preview: _Preview, column: int, hints: Hints) -> None:
    """Refuse a file in which the column that is likeliest to have the gene IDs is only the first sample."""
    name, cells = preview.header[column], preview.cells[column]
    if column in preview.text or preview.names[column] in words.ID_HEADERS | {""}:
        return
    if share(cells, words.is_fraction) > 0.5 or _is_sample(name, hints):
        raise AnchorrepError(
            f"{preview.path} has no column of gene IDs: {name} holds {examples(cells)}. "
            "Add one, and head it gene_id."
        )


def _sample_column(preview: _Preview, labels: list[int], hints: Hints) -> int:
    """The column of sample IDs: the one with the least against it."""
    n_known = {i: int((hints.find_samples(preview.cells[i]) >= 0).sum()) for i in labels}
    leading = preview.leading_labels()[0]

    def objections(i: int) -> tuple[bool, ...]:
        """What speaks against column i as the samples' IDs, the gravest first."""
        repeats = len(set(preview.cells[i])) < len(preview.cells[i]) / 2
        matches_few = n_known[i] < max(n_known.values()) / 2
        # Row names look like row numbers if the samples have numbers, so only a header overrules them.
        is_unheaded = i != leading and preview.names[i] not in words.SAMPLE_AXIS
        return repeats, matches_few, is_unheaded, preview.counts_rows(i)

    return min(labels, key=objections)


def _is_only_a_gene(preview: _Preview, column: int, values: list[int], hints: Hints, warn: Warn) -> bool:
    """Whether the column that is likeliest to have the sample IDs is only the first gene."""
    name, cells = preview.header[column], preview.cells[column]
    if column in preview.text or preview.names[column] in words.ID_HEADERS or preview.counts_rows(column):
        return False
    if words.ENSEMBL.match(name):
        return True
    if not name or (hints.find_samples(cells) >= 0).mean() > 0.5:
        return False
    repeats = len(set(cells)) < len(cells)
    if repeats or share(cells, words.is_fraction) > 0.5 or key(name) in hints.gene_keys():
        return True
    others_are_whole = all(cell.isdecimal() for i in values[:20] for cell in preview.cells[i])
    if others_are_whole:
        warn(
            f"{preview.path}: the numbers under {name} ({examples(cells)}) were taken as the sample IDs. If "
            "they are, head them sample. If that is a gene, add a column of sample IDs."
        )
    return False
