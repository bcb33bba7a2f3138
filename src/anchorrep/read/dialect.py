"""How a text file parts its cells, and which of its first rows is the header."""

import csv
import re
from collections import Counter
from itertools import pairwise

from anchorrep.read import words

DELIMITERS = ("\t", ";", ",", "|", " ")
COMMENT = ("#", "!", "^", "%", "//")
# The first of the names that R, pandas and Excel make up for a table that they read without its header.
_MADE_UP = re.compile(r"0|(V|X|Column ?)1")
_QUOTED_BY_R = re.compile(r'(?<![^\s,;|])"(?:[^"\\]|\\"|\\(?!"))*"(?![^\s,;|])')


def doubled_quotes(line: str) -> str:
    """The line with each quote within a cell doubled, as in CSV. R's write.table puts a backslash there."""
    if '\\"' not in line:
        return line
    doubled = _QUOTED_BY_R.sub(lambda cell: cell[0].replace('\\"', '""'), line)
    return line if doubled.count('"') % 2 else doubled


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, without their quotes and padding."""
    if '"' not in line:
        return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
    if delimiter == " ":
        line = line.strip().replace("\t", " ")
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def filled_length(cells: list[str]) -> int:
    """How many cells there are, up to the last that is not blank."""
    length = len(cells)
    while length and not cells[length - 1]:
        length -= 1
    return length


def is_comment(line: str) -> bool:
    """Whether a line starts as a comment does. A spreadsheet may have put it in quotes."""
    return line.lstrip('"').startswith(COMMENT)


def _n_filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _all_differ(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells)


def _commonest(counts: list[int]) -> int:
    """The count that occurs most often, or the largest of several such."""
    tally = Counter(counts)
    return max(tally, key=lambda count: (tally[count], count))


def find_delimiter(lines: list[str]) -> str:
    """The delimiter that gives most lines the same number of cells."""
    lines = [line for line in lines if not is_comment(line)] or lines
    candidates = [mark for mark in DELIMITERS if 2 * sum(mark in line for line in lines) > len(lines)]
    if not candidates or candidates[0] == "\t":
        return "\t"
    if " " in candidates[1:] and _only_within_cells(candidates[0], lines):
        return " "
    # Lists within cells, such as P1;P2, are in the rows but not in the header.
    if "," in candidates[1:] and candidates[0] not in lines[0]:
        widths = {len(split(line, ",")) for line in lines}
        if len(widths) == 1 and min(widths) > 2:
            return ","
    regular = {mark: _count_regular_lines(lines, mark) for mark in candidates}
    best = max(regular.values())
    # Spaces pad the cells of other files and decimal commas fill them, so a later delimiter is only
    # taken if an earlier one fails on many lines.
    for mark in candidates:
        enough = 0.5 if mark == ";" else 0.75
        if regular[mark] >= enough * best:
            return mark
    return candidates[0]


def _count_regular_lines(lines: list[str], delimiter: str) -> int:
    """How many lines have the commonest number of cells, or -1 if that is one cell."""
    widths = [len(split(line, delimiter)) for line in lines]
    usual = _commonest(widths)
    if usual <= 1:
        return -1
    # The first line may be a title, or R's header of one cell less.
    first_fits = widths[0] >= usual - 1
    return widths[1:].count(usual) + int(first_fits)


def _only_within_cells(mark: str, lines: list[str]) -> bool:
    """Whether spaces part the cells, and the mark is that of decimals or of IDs such as A1BG|1."""
    header, *rows = (split(line, " ") for line in lines)
    widths = {len(row) for row in rows}
    if mark in lines[0] or widths not in ({len(header)}, {len(header) + 1}):
        return False

    def count_numbers(delimiter: str) -> int:
        return sum(bool(words.NUMBER.fullmatch(cell)) for cell in split(lines[-1], delimiter))

    return count_numbers(" ") > count_numbers(mark)


def find_header(rows: list[list[str]]) -> int:
    """The place of the first row that is not a title or a comment. A header may start with #, as in BED."""
    n_comments = 0  # with any titles between them
    for i, row in enumerate(rows[:-1]):
        if row[0].startswith(COMMENT):
            n_comments = i + 1
        elif _n_filled(row) != 1:
            break
    comments, table = rows[:n_comments], rows[n_comments:]
    commented = _header_among_comments(comments, table)
    if commented is not None:
        return commented
    return n_comments + _count_titles(table)


def _header_among_comments(comments: list[list[str]], table: list[list[str]]) -> int | None:
    """The place of the comment that heads the table, if one does."""
    width = _commonest([filled_length(row) for row in table])
    fitting = []
    for i, row in enumerate(comments):
        length = filled_length(row)
        fits = width - 1 <= length <= len(table[0]) or (_is_corner(row[0]) and len(row) > 4)
        if row[0].startswith(("#", "%")) and length > 1 and fits:
            fitting.append(i)
    if not fitting:
        return None
    # cBioPortal describes its columns in several such rows, and names them in the row below.
    is_only_the_last = fitting == [len(comments) - 1]
    is_sure = is_only_the_last and _is_corner(comments[-1][0]) and not _is_corner(table[0][0])
    if not is_sure and _heads_the_rows(table[0], table[1:]):
        return None
    return max(fitting, key=lambda i: (_is_corner(comments[i][0]), i))


def _is_corner(cell: str) -> bool:
    """Whether a cell is a usual first one of a header, such as gene_id or #chr."""
    return words.word(cell) in words.ID_HEADERS or words.word(cell) in words.CHROMOSOME


def _heads_the_rows(row: list[str], below: list[list[str]]) -> bool:
    """Whether a row is a header whatever stands above it: by its corner, or by names above numbers."""
    if not _all_differ([cell for cell in row if cell]):
        return False
    if _looks_like_header(row) or _is_corner(row[0]):
        return True
    above_numbers = []
    for top, *cells in zip(row, *below[:10], strict=False):
        if cells and all(map(words.NUMBER.fullmatch, cells)):
            above_numbers.append(top)
    return bool(above_numbers) and not any(words.is_numeric([top]) for top in above_numbers)


def _count_titles(rows: list[list[str]]) -> int:
    """How many rows stand above the header."""
    # The table may start further right than its title.
    while len(rows[0]) > 1 and all(len(row) > 1 and not row[0] for row in rows[1:] or rows):
        rows = [row[1:] for row in rows]
    padded_width = _commonest([len(row) for row in rows])
    width = _commonest([filled_length(row) for row in rows])
    fullest = max(map(_n_filled, rows))
    enough_names = max(2, min(width, fullest) / 2)
    for i, (row, below) in enumerate(pairwise(rows)):
        fits = len(row) >= padded_width - 1 and 1 < filled_length(row) <= padded_width
        if row[0].startswith("!") or (row[0].startswith(COMMENT) and not fits):
            continue
        has_names = _n_filled(row) >= enough_names
        if has_names and filled_length(row) == width and words.word(row[0]) in words.ID_HEADERS:
            return i
        # R and pandas head a table of two columns with one name.
        is_lone_name = _n_filled(row) == 1 and width == 2 and " " not in row[0]
        # Names that repeat, such as units, are a second header row.
        header_is_below = _looks_like_header(below) and _all_differ(below)
        if (has_names or is_lone_name) and (_names_every_column(row, below) or not header_is_below):
            return i
    return len(rows) - 1 if width > 1 else 0


def _names_every_column(row: list[str], below: list[str]) -> bool:
    """Whether a row has an ID for each column, so that a row of text below it, such as donors, is data."""
    has_corner = len(row) == len(below)
    if not has_corner and len(row) != len(below) - 1:
        return False
    names = row[1:] if has_corner else row
    if len(names) < 4 or not all(names) or not _all_differ(names):
        return False
    is_made_up = has_corner and _MADE_UP.fullmatch(row[0] or row[1])
    return not is_made_up


def _looks_like_header(row: list[str]) -> bool:
    """Whether a row is all names, and starts as only a header does."""
    has_corner = not row[0] or words.word(row[0]) in words.ID_HEADERS - {"description"}
    return has_corner and len(row) > 1 and all(row[1:]) and not words.is_numeric(row[1:])
