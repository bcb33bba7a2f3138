"""Which way round an expression matrix is, and which of its columns are labels."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from anchorrep.errors import AnchorrepError
from anchorrep.ids import SampleIndex, examples, key
from anchorrep.read import words
from anchorrep.read.grid import Grid, Warn


@dataclass(frozen=True)
class Hints:
    """What the config and the other files say about a matrix."""

    genes_in: str = "auto"
    samples: Sequence[str] = ()  # IDs of samples or donors
    samples_from: str = ""  # the file that has them
    gene_keys: Callable[[], Collection[str]] = frozenset  # called only if needed


@dataclass(frozen=True)
class Columns:
    genes_in_rows: bool
    id: int
    symbol: int | None
    chromosome: int | None
    values: list[int]


def find_columns(grid: Grid, hints: Hints, warn: Warn) -> Columns:
    header = grid.header
    names = [words.word(name) for name in header]
    cells = [list(column) for column in zip(*grid.preview, strict=True)]
    _require_header(grid)
    text = [i for i, column in enumerate(cells) if not words.is_numeric(column)]
    first = next(i for i in range(len(header)) if header[i] or any(cells[i]))
    bed = (
        len(names) > first + 4
        and names[first] in words.CHROMOSOME
        and all(name in words.POSITION for name in names[first + 1 : first + 3])
    )
    index = SampleIndex(hints.samples)
    is_sample = index.find(header, or_donor=True) >= 0
    in_rows = (
        bed
        or grid.gct_rows is not None
        or _genes_in_rows(grid, hints, index, [cells[i] for i in sorted({first, *text[:3]})], names[first])
    )

    def is_data(i: int) -> bool:
        """Whether a column is a sample's or a gene's, whatever it holds."""
        if in_rows:
            return (
                bool(is_sample[i] or words.SAMPLE_ID.match(header[i])) and names[i] not in words.GENE_LABELS
            )
        return bool(words.ENSEMBL.match(header[i]))

    labels = {first, *range(first + 4 if bed else grid.gct_labels), *(i for i in text if not is_data(i))}
    labels |= {i for i, name in enumerate(header) if not name and not any(cells[i])}
    if in_rows:
        labels |= {i for i, name in enumerate(names) if name in words.GENE_LABELS}
    elif words.is_row_counter(header[first], cells[first]):
        labels |= {i for i, name in enumerate(names[: first + 2]) if name in words.SAMPLE_AXIS}
    values = [i for i in range(len(header)) if i not in labels]
    if not values:
        raise AnchorrepError(
            f"{grid.path} has no columns of numbers. Its header starts with {examples(header)}, and its "
            f"first row with {examples(grid.preview[0])}. Give a matrix of genes and samples."
        )
    # Text between two samples is a spoilt sample, and reading it says where.
    inside = [i for i in labels if values[0] < i < values[-1] and header[i]]
    spoilt = [i for i in inside if names[i] not in words.GENE_LABELS | words.SAMPLE_AXIS]
    if len(values) > 10 and values[1] > max(spoilt, default=len(header)) and not is_data(values[0]):
        labels.add(values.pop(0))  # but one column of numbers among the leading labels is a label
    else:
        values = sorted(values + spoilt)
        labels -= set(spoilt)
    if unnamed := [i for i in values if not header[i]]:
        raise AnchorrepError(f"{grid.path}: column {unnamed[0] + 1} has no name in the header. Add one.")
    if trailing := [header[i] for i in labels if i > values[-1] and header[i]]:
        warn(f"{grid.path}: the last columns were taken as labels, not data: {examples(sorted(trailing))}.")
    filled = [i for i in sorted(labels) if any(cells[i])]
    if not filled:
        raise AnchorrepError(f"{grid.path}: the first column has no IDs. Add them.")
    if not in_rows:
        matches = {i: int((index.find(cells[i], or_donor=True) >= 0).sum()) for i in filled}
        return Columns(False, _sample_column(header, cells, matches), None, None, values)

    def named(choices: Sequence[str]) -> int | None:
        return next((i for name in choices for i in filled if names[i] == name), None)

    gene = first + 3 if bed else named(words.GENE_ID)
    if gene is None:
        gene = _gene_column(header, cells, filled)
    symbol = named([name for name in [*words.SYMBOL, "gene", "name"] if name != names[gene]])
    return Columns(True, gene, symbol, named(words.CHROMOSOME), values)


def _require_header(grid: Grid) -> None:
    names = grid.header[1:]
    numbers = [name for name in names if words.NUMBER.fullmatch(name)]
    fractions = sum(not name.isdecimal() for name in numbers)
    data = 2 * fractions > len(names) or (
        words.ENSEMBL.match(grid.header[0]) and 2 * len(numbers) > len(names)
    )
    if data and words.word(grid.header[0]) not in words.ID_HEADERS | {""}:
        raise AnchorrepError(
            f"{grid.path} has no header: its first row is {examples(grid.header)}. Add one with the IDs."
        )


def _gene_column(header: list[str], cells: list[list[str]], labels: list[int]) -> int:
    def unlikely(i: int) -> tuple[bool, ...]:
        name = words.word(header[i])
        return (
            name in words.CHROMOSOME or name in words.POSITION,
            words.is_row_counter(header[i], cells[i]),
            _share(cells[i], words.ENSEMBL.match) < 0.5,
        )

    return min(labels, key=unlikely)


def _sample_column(header: list[str], cells: list[list[str]], matches: dict[int, int]) -> int:
    def unlikely(i: int) -> tuple[bool, ...]:
        return (
            len(set(cells[i])) < len(cells[i]) / 2,
            words.is_row_counter(header[i], cells[i]),
            matches[i] < max(matches.values()) / 2,
        )

    # The first column may be R's row names, which look like row numbers if the samples have numbers.
    first = min(matches)
    return (
        first
        if matches[first] > max([*(n for i, n in matches.items() if i != first), 0])
        else min(matches, key=unlikely)
    )


def _share(ids: Sequence[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(name)) for name in ids) / max(1, len(ids))


def _genes_in_rows(
    grid: Grid, hints: Hints, index: SampleIndex, labels: list[list[str]], corner: str
) -> bool:
    """Weigh the evidence, the strongest first. A transposed file often keeps its old first header cell."""
    if hints.genes_in != "auto":
        return hints.genes_in == "rows"
    across = grid.header[1:]

    def lead(measure: Callable[[Sequence[str]], float]) -> int:
        """1 if the measure is clearly higher down the rows than across the header, and -1 if lower."""
        down, along = max(map(measure, labels)), measure(across)
        return int(down > max(0.2, 3 * along)) - int(along > max(0.2, 3 * down))

    def known_samples(ids: Sequence[str]) -> float:
        found = set(index.find(ids, or_donor=True).tolist()) - {-1}
        return len(found) / min(len(ids), len(hints.samples)) if len(found) > 2 else 0.0

    def known_genes(ids: Sequence[str]) -> float:
        keys = hints.gene_keys()
        return _share(ids, lambda name: key(name) in keys)

    verdict = (
        lead(lambda ids: _share(ids, words.ENSEMBL.match))
        or -lead(known_samples)
        or -lead(lambda ids: _share(ids, words.SAMPLE_ID.match))
        or lead(known_genes)
        or (corner in words.GENE_AXIS) - (corner in words.SAMPLE_AXIS)
    )
    if verdict:
        return verdict > 0
    seen = f"Its header has {examples(across)} and its rows are {examples(labels[0])}"
    if hints.samples and not known_samples(across) and not max(map(known_samples, labels)):
        raise AnchorrepError(
            f"no samples of {grid.path} match {hints.samples_from}, so it cannot be told whether its genes "
            f"are in rows or columns. {seen}, but that file has {examples(hints.samples, 6)}. Use the same "
            "IDs in both, or set input.genes_in to rows or columns."
        )
    raise AnchorrepError(
        f"{grid.path}: the orientation cannot be told. {seen}. Set input.genes_in to rows or columns."
    )
