"""Bring the header of a matrix to one row, with one column for each sample."""

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.formats import Grid
from anchorrep.read.measures import Kinds, choose_kind, find_kinds, is_kind
from anchorrep.read.orientation import Hints
from anchorrep.study.ids import key

_MOST_ROWS = 20  # of text below the header


def simplify_header(grid: Grid, hints: Hints, warn: Warn) -> set[int]:
    """Give the grid one header row that has the IDs, and return the columns that are not to be read.

    Those are the other kinds of number for a sample, such as the p-value beside its signal.
    """
    _require_header(grid)
    kinds = _merge_header_rows(grid, hints, warn)
    if kinds:
        are_sure, listed = True, []
    else:
        kinds, are_sure = find_kinds(grid.header, grid.preview)
        listed = [] if hints.measure else _listed_kinds(grid.header, kinds, hints)
    if not kinds or len(listed) > 1:  # if another file lists several kinds, they are all samples
        return set()
    if listed and listed[0]:
        chosen = listed[0]
    elif are_sure or hints.measure:
        chosen = choose_kind(grid.path, list(kinds), hints.measure, warn)
        grid.header = [kinds[chosen].get(i, name) for i, name in enumerate(grid.header)]
    else:
        warn(
            f"{grid.path}: the columns marked {examples(filter(None, kinds), 9)} were all read as samples. "
            "If they are kinds of number for one sample, set input.measure to one."
        )
        return set()
    return {i for kind, columns in kinds.items() if kind != chosen for i in columns}


def _listed_kinds(header: list[str], kinds: Kinds, hints: Hints) -> list[str]:
    """The kinds of which another file lists a column as a sample, by its whole name."""
    if not kinds:
        return []
    samples = set(map(key, hints.samples))
    return [kind for kind, columns in kinds.items() if any(key(header[i]) in samples for i in columns)]


def _require_header(grid: Grid) -> None:
    """Refuse a file whose first row is already data."""
    corner, *names = grid.header
    if words.word(corner) in words.ID_HEADERS | {""}:
        return
    numbers = [name for name in names if words.NUMBER.fullmatch(name)]
    n_fractions = sum(not name.isdecimal() for name in numbers)
    # Whole numbers may be the IDs of samples, but not beside that of a gene.
    is_row_of_counts = words.ENSEMBL.match(corner) and 2 * len(numbers) > len(names)
    if 2 * n_fractions > len(names) or is_row_of_counts:
        raise AnchorrepError(
            f"{grid.path} has no header: its first row is {examples(grid.header)}. Add one with the IDs."
        )


def _merge_header_rows(grid: Grid, hints: Hints, warn: Warn) -> Kinds:
    """Take the rows of text below the header out of the data, and make the one with the IDs the header.

    If one row names the samples and another their kinds of column, those kinds are returned.
    """
    last = grid.preview[-5:]
    data = [i for i in range(1, len(grid.header)) if any(words.NUMBER.fullmatch(row[i]) for row in last)]
    below = _further_header_rows(grid.preview, data)
    if not (below and data):
        return {}
    grid.skip(len(below))
    rows = [row for row in [grid.header, *below] if any(row[i] for i in data)]
    grid.header = _with_names_of_labels(grid.header, below, data)

    row_of_kinds = next((row for row in rows if 2 * sum(is_kind(row[i]) for i in data) > len(data)), None)
    rows = [row for row in rows if row is not row_of_kinds]
    if row_of_kinds and rows:
        kinds = _stacked_kinds(rows[0], row_of_kinds, data)
        if kinds:
            _report_unread(grid, rows[1:], data, warn)
            return kinds

    def has_own_ids(row: list[str]) -> bool:
        ids = [row[i] for i in data]
        return all(ids) and len(set(ids)) == len(ids)

    def count_known(row: list[str]) -> int:
        return int((hints.find_samples([row[i] for i in data]) >= 0).sum())

    row_of_ids = max(rows or [grid.header], key=lambda row: (has_own_ids(row), count_known(row)))
    if not has_own_ids(row_of_ids) and len(rows) > 1:
        raise AnchorrepError(
            f"{grid.path} has {len(rows)} header rows ({' and '.join(examples(row) for row in rows)}), "
            "and none has an ID of its own for each column. Keep one that has."
        )
    for i in data:
        grid.header[i] = row_of_ids[i]
    _report_unread(grid, [row for row in rows if row is not row_of_ids], data, warn)
    return {}


def _further_header_rows(preview: list[list[str]], data: list[int]) -> list[list[str]]:
    """The first rows, for as long as they describe the columns `data` and hold no expression."""
    found: list[list[str]] = []
    for row in preview[:-1][:_MOST_ROWS]:
        cells = [row[i] for i in data if not words.is_missing(row[i])]
        n_texts = sum(not words.is_numeric([cell]) for cell in cells)
        is_text = n_texts > max(1, 0.9 * len(cells))
        # pandas gives the name of its index a row of its own.
        names_the_index = not cells and words.word(row[0]) in words.ID_HEADERS
        is_trait = bool(found) and words.is_trait(row[0])
        if not (is_text or names_the_index or is_trait):
            break
        found.append(row)
    return found


def _with_names_of_labels(header: list[str], below: list[list[str]], data: list[int]) -> list[str]:
    """The header, with the names that the rows below it give to the columns of labels."""
    header = list(header)
    labels = sorted(set(range(len(header))) - set(data))
    for row in below:
        names_only_labels = not any(row[i] for i in data)
        for i in labels:
            is_better = (
                words.word(row[i]) in words.GENE_LABELS and words.word(header[i]) not in words.ID_HEADERS
            )
            if row[i] and (names_only_labels or is_better):
                header[i] = row[i]
    return header


def _stacked_kinds(row_of_samples: list[str], row_of_kinds: list[str], data: list[int]) -> Kinds:
    """The kinds of column that two header rows give. There are none unless a sample has several."""
    if len({row_of_kinds[i] for i in data}) < 2:
        return {}
    kinds: Kinds = {}
    samples = []
    sample = ""
    for i in range(data[0], len(row_of_kinds)):
        sample = row_of_samples[i] or sample  # a spreadsheet's merged cell
        samples.append(sample)
        kinds.setdefault(row_of_kinds[i], {})[i] = sample
    return kinds if len(set(samples)) < len(samples) else {}


def _report_unread(grid: Grid, rows: list[list[str]], data: list[int], warn: Warn) -> None:
    """Name the header rows that were left out."""
    shown = []
    for row in rows:
        cells = [row[i] for i in data]
        # A row that repeats a unit under a corner such as gene_id holds nothing that a user could want.
        if len(set(cells)) > 1 or words.word(row[0]) not in words.GENE_AXIS:
            shown.append(f"{row[0]} ({examples(cells)})".strip())
    if shown:
        warn(
            f"{grid.path}: these rows beside the header were not read: {examples(shown, 10, 100)}. "
            "What describes the samples belongs in input.samples or input.covariates."
        )
