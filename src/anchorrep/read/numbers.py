"""Cells as numbers. A missing value becomes NaN, and any other text is refused."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import words

Place = Callable[[int], str]  # says where the cell with some index is, for a message

_CELLS_AT_A_GLANCE = 10_000


class NumberReader:
    """Reads the numbers of one file, which has one decimal mark throughout."""

    def __init__(self, delimiter: str) -> None:
        self._semicolons = delimiter == ";"
        self._mark: str | None = None  # the decimal mark, once a number has shown it

    def read(self, cells: Sequence[str], place: Place) -> Floats:
        """A number for each cell."""
        return self._convert(pa.array(cells, pa.string()), place)

    def read_rows(self, rows: Sequence[str], delimiter: str, width: int, place: Place) -> Floats | None:
        """The numbers of these rows, end to end, or None unless each row has `width` cells."""
        if self._mark != ",":
            text = delimiter.join([*rows, ""]).encode()
            is_mark_known = self._mark == "." or (b"." not in text and b"," not in text)
            numbers = _cast_in_place(text, delimiter, rows, width) if is_mark_known else None
            if numbers is not None:
                return numbers
        cells = pc.split_pattern(pa.array(rows, pa.string()), delimiter)
        if (np.diff(cells.offsets.to_numpy()) != width).any():
            return None
        return self._convert(cells.values, place)

    def _convert(self, cells: pa.Array, place: Place) -> Floats:
        """A number for each cell of text, with NaN for a missing one. Any other text is refused."""
        if self._mark is None:
            self._mark = self._find_mark(cells, place)
        numbers = None if self._mark == "," else _cast(cells)
        if numbers is not None:
            return numbers
        clean = pc.utf8_trim_whitespace(cells)
        is_missing = pc.is_in(pc.ascii_lower(clean), pa.array(words.MISSING))
        clean = pc.if_else(is_missing, "nan", clean)
        if self._mark == ",":
            clean = pc.replace_substring(clean, ".", "?")  # so that a point is refused
            clean = pc.replace_substring(clean, ",", ".")
        numbers = _cast(clean)
        if numbers is not None:
            return numbers
        index = _first_non_number(clean)
        text = cells[index].as_py().strip()
        remedy = "Correct it, or if it marks a missing value, write NA or leave the cell blank."
        if words.SPOILT_NUMBER.fullmatch(text):
            remedy = "Write plain numbers, with one kind of decimal mark and no thousands separators."
        raise AnchorrepError(f"{place(index)}: {text[:40]!r} is not a number. {remedy}")

    def _find_mark(self, cells: pa.Array, place: Place) -> str | None:
        """The decimal mark of these cells, or None if they show none. One that is in doubt is refused."""
        data = cells.buffers()[2]
        text = data.to_pybytes() if data else b""
        if b"." not in text and b"," not in text:
            return None
        first_cells = cells[:_CELLS_AT_A_GLANCE]
        if b"," not in text and (_with_mark(first_cells, ".") & ~_grouped(first_cells, ".")).any():
            return "."  # the usual case, which needs no search of all cells
        has_mark = {mark: _with_mark(cells, mark) for mark in ".,"}
        mark = max(has_mark, key=lambda mark: has_mark[mark].sum())
        if not has_mark[mark].any():
            return None
        grouped = _grouped(cells, mark)
        if (grouped == has_mark[mark]).all() and self._may_mark_thousands(mark, int(grouped.sum()), cells):
            first = int(grouped.argmax())
            raise AnchorrepError(
                f"{place(first)}: in {cells[first].as_py().strip()!r}, {mark!r} could mark decimals or "
                "thousands. Save the file with tabs, decimal points and no thousands separators."
            )
        return mark

    def _may_mark_thousands(self, mark: str, n_marked: int, cells: pa.Array) -> bool:
        """Whether the mark may separate thousands, given that each of its cells looks like 1,234."""
        if mark == "," and not self._semicolons:
            return True
        # Among many such cells, measurements are seldom whole numbers, but counts below 1,000 are.
        n_whole = _matching(cells, r"^\s*[1-9]\d*\s*$").sum()
        least = 1 if mark == "." and self._semicolons else 20
        return bool(n_marked >= least and n_whole >= n_marked / 10)


def _first_non_number(cells: pa.Array) -> int:
    """The index of the first cell that is no number. Arrow does not tell, so the range is halved."""
    low, high = 0, len(cells)
    while high - low > 1:
        middle = (low + high) // 2
        if _cast(cells[low:middle]) is None:
            high = middle
        else:
            low = middle
    return low


def _with_mark(cells: pa.Array, mark: str) -> np.ndarray:
    """For each cell, whether it has this mark beside a digit."""
    return _matching(cells, rf"\d\{mark}|\{mark}\d")


def _grouped(cells: pa.Array, mark: str) -> np.ndarray:
    """For each cell, whether the mark sets off groups of three digits, as in 1,234."""
    return _matching(cells, rf"^\s*-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+\s*$")


def _matching(cells: pa.Array, pattern: str) -> np.ndarray:
    """For each cell, whether the pattern occurs in it."""
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def _cast_in_place(text: bytes, delimiter: str, rows: Sequence[str], width: int) -> Floats | None:
    """The numbers of rows that hold nothing else, without copying each cell out of the text.

    Arrow's strings must touch, so each delimiter is made a string too, and marked as null.
    """
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(delimiter))
    row_ends = np.cumsum([len(row) + 1 for row in rows]) - 1
    are_rows_whole = len(ends) == len(rows) * width and (ends[width - 1 :: width] == row_ends).all()
    if not are_rows_whole or len(text) >= 2**31:  # the offsets have 32 bits
        return None
    offsets = np.zeros(2 * len(ends) + 1, np.int32)
    offsets[1::2] = ends
    offsets[2::2] = offsets[1::2] + 1
    valid = bytes([0b01010101]) * (len(ends) // 4 + 1)  # a bit for each string
    cells = pa.StringArray.from_buffers(2 * len(ends), *map(pa.py_buffer, (offsets, text, valid)))
    try:
        numbers = pc.cast(cells, pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.frombuffer(numbers.buffers()[1], np.float64, len(cells))[::2].copy()


def _cast(cells: pa.Array) -> Floats | None:
    """The cells as numbers, or None if one is not a number."""
    try:
        return pc.cast(cells, pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
