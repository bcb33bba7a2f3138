"""Bring the header of a matrix to one row, with one column for each sample."""

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.formats import Grid
from anchorrep.read.measures import Kinds, choose_kind, find_kinds, is_kind
from anchorrep.read.orientation import Hints
from anchorrep.study.ids import key

_MOST_ROWS = 20


def settle_header(grid: Grid, hints: Hints, warn: Warn) -> set[int]:
    """Rename the grid's columns, and return those that are not to be read."""
    _require_header(grid)
    stacked = _merge_rows(grid, hints, warn)
    kinds, sure = (stacked, True) if stacked else find_kinds(grid.header, grid.preview)
    if not kinds:
        return set()
    # Another file may list columns by their whole names: those of one kind, or all of them as samples.
    known = set(map(key, hints.samples))
    listed = [kind for kind, columns in kinds.items() if any(key(grid.header[i]) in known for i in columns)]
    if stacked or hints.measure:
        listed = []
    if len(listed) > 1:
        return set()
    if len(listed) == 1 and listed[0]:
        chosen = listed[0]
    elif sure or hints.measure:
        chosen = choose_kind(grid.path, list(kinds), hints.measure, warn)
        grid.header = [kinds[chosen].get(i, name) for i, name in enumerate(grid.header)]
    else:
        warn(
            f"{grid.path}: the columns marked {examples(filter(None, kinds), 9)} were all read as samples. "
            "If they are kinds of number for one sample, set input.measure to one."
        )
        return set()
    return {i for kind, columns in kinds.items() if kind != chosen for i in columns}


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


def _merge_rows(grid: Grid, hints: Hints, warn: Warn) -> Kinds:
    """Take the rows of text below the header out of the data. They may hold the IDs, or kinds of column."""
    last = grid.preview[-5:]
    data = [i for i in range(1, len(grid.header)) if any(words.NUMBER.fullmatch(row[i]) for row in last)]
    below: list[list[str]] = []
    for row in grid.preview[: min(_MOST_ROWS, len(grid.preview) - 1)]:
        cells = [row[i] for i in data if not words.is_missing(row[i])]
        text = sum(not words.is_numeric([cell]) for cell in cells)
        # pandas gives the name of its index a row of its own.
        is_corner = not cells and words.word(row[0]) in words.ID_HEADERS
        if not (text > max(1, 0.9 * len(cells)) or is_corner or (below and words.is_trait(row[0]))):
            break
        below.append(row)
    if not (below and data):
        return {}
    grid.skip(len(below))
    header = list(grid.header)
    for row in below:
        is_corner = not any(row[i] for i in data)
        for i in sorted({*range(len(header))} - {*data}):
            names_genes = (
                words.word(row[i]) in words.GENE_LABELS and words.word(header[i]) not in words.ID_HEADERS
            )
            header[i] = row[i] if row[i] and (is_corner or names_genes) else header[i]
    rows = [row for row in [grid.header, *below] if any(row[i] for i in data)]
    grid.header = header
    measures = next((row for row in rows if 2 * sum(is_kind(row[i]) for i in data) > len(data)), None)
    rows = [row for row in rows if row is not measures]
    kinds: Kinds = {}
    if measures and rows and len({measures[i] for i in data}) > 1:
        name = ""
        for i in range(data[0], len(header)):
            name = rows[0][i] or name  # a spreadsheet's merged cell
            kinds.setdefault(measures[i], {})[i] = name
        if sum(map(len, kinds.values())) > len({name for of in kinds.values() for name in of.values()}):
            _report(grid, rows[1:], data, warn)
            return kinds

    def fitness(row: list[str]) -> tuple[bool, int]:
        ids = [row[i] for i in data]
        return all(ids) and len(set(ids)) == len(ids), int((hints.find_samples(ids) >= 0).sum())

    ids = max(rows or [header], key=fitness)
    for i in data:
        header[i] = ids[i]
    if not fitness(ids)[0] and len(rows) > 1:
        raise AnchorrepError(
            f"{grid.path} has {len(rows)} header rows ({' and '.join(examples(row) for row in rows)}), "
            "and none has an ID of its own for each column. Keep one that has."
        )
    _report(grid, [row for row in rows if row is not ids], data, warn)
    return {}


def _report(grid: Grid, skipped: list[list[str]], data: list[int], warn: Warn) -> None:
    # A row that repeats a unit under a corner such as gene_id holds nothing that a user could want.
    shown = [
        f"{row[0]} ({examples(row[i] for i in data)})".strip()
        for row in skipped
        if len({row[i] for i in data}) > 1 or words.word(row[0]) not in words.GENE_AXIS
    ]
    if shown:
        warn(
            f"{grid.path}: these rows beside the header were not read: {examples(shown, 10, 100)}. "
            "What describes the samples belongs in input.samples or input.covariates."
        )
