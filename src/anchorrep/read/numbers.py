"""Cells as numbers. A missing value becomes NaN, and any other text is refused."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import words

Place = Callable[[int], str]


class NumberReader:
    """Reads the numbers of one file, which has one decimal mark throughout."""

    def __init__(self, delimiter: str) -> None:
        self._semicolons = delimiter == ";"
        self._mark: str | None = None

    def read(self, cells: Sequence[str], place: Place) -> Floats:
        """`place` says where the cell with some index is, for a message."""
        return self._convert(pa.array(cells, pa.string()), place)

    def read_rows(self, rows: Sequence[str], delimiter: str, width: int, place: Place) -> Floats | None:
        """The cells of these rows, or None unless each has `width` of them."""
        if self._mark != ",":
            text = delimiter.join([*rows, ""]).encode()
            settled = self._mark == "." or (b"." not in text and b"," not in text)
            if settled and (numbers := _cast_in_place(text, delimiter, rows, width)) is not None:
                return numbers
        cells = pc.split_pattern(pa.array(rows, pa.string()), delimiter)
        if (np.diff(cells.offsets.to_numpy()) != width).any():
            return None
        return self._convert(cells.values, place)

    def _convert(self, cells: pa.Array, place: Place) -> Floats:
        if self._mark is None:
            self._mark = self._find_mark(cells, place)
        if self._mark != "," and (numbers := _cast(cells)) is not None:
            return numbers
        clean = pc.utf8_trim_whitespace(cells)
        clean = pc.if_else(pc.is_in(pc.ascii_lower(clean), pa.array(words.MISSING)), "nan", clean)
        if self._mark == ",":
            clean = pc.replace_substring(pc.replace_substring(clean, ".", "?"), ",", ".")
        if (numbers := _cast(clean)) is not None:
            return numbers
        low, high = 0, len(clean)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if _cast(clean[low:middle]) is None else (middle, high)
        text = cells[low].as_py().strip()
        remedy = "Correct it, or if it marks a missing value, write NA or leave the cell blank."
        if words.SPOILT_NUMBER.fullmatch(text):
            remedy = "Write plain numbers, with one kind of decimal mark and no thousands separators."
        raise AnchorrepError(f"{place(low)}: {text[:40]!r} is not a number. {remedy}")

    def _find_mark(self, cells: pa.Array, place: Place) -> str | None:
        data = cells.buffers()[2]
        text = data.to_pybytes() if data else b""
        if b"." not in text and b"," not in text:
            return None
        counts = {mark: _matching(cells, rf"\d\{mark}|\{mark}\d") for mark in ".,"}
        mark = max(counts, key=lambda mark: counts[mark].sum())
        if not counts[mark].any():
            return None
        grouped = _matching(cells, rf"^\s*-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+\s*$")
        if (grouped == counts[mark]).all() and self._may_group(mark, int(grouped.sum()), cells):
            first = int(grouped.argmax())
            raise AnchorrepError(
                f"{place(first)}: in {cells[first].as_py().strip()!r}, {mark!r} could mark decimals or "
                "thousands. Save the file with tabs, decimal points and no thousands separators."
            )
        return mark

    def _may_group(self, mark: str, marked: int, cells: pa.Array) -> bool:
        """Whether the mark may separate thousands, given that each of its cells looks like 1,234."""
        if mark == "," and not self._semicolons:
            return True
        # Among many such cells, measurements are seldom whole numbers, but counts below 1,000 are.
        whole = _matching(cells, r"^\s*[1-9]\d*\s*$").sum()
        least = 1 if mark == "." and self._semicolons else 20
        return bool(marked >= least and whole >= marked / 10)


def _matching(cells: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def _cast_in_place(text: bytes, delimiter: str, rows: Sequence[str], width: int) -> Floats | None:
    """The numbers of rows that hold nothing else, without copying each cell out of the text.

    Arrow's strings must touch, so each delimiter is made a string too, and marked as null.
    """
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(delimiter))
    row_ends = np.cumsum([len(row) + 1 for row in rows]) - 1
    if len(ends) != len(rows) * width or (ends[width - 1 :: width] != row_ends).any() or len(text) >= 2**31:
        return None
    offsets = np.zeros(2 * len(ends) + 1, np.int32)
    offsets[1::2] = ends
    offsets[2::2] = offsets[1::2] + 1
    valid = bytes([0b01010101]) * (len(ends) // 4 + 1)
    cells = pa.StringArray.from_buffers(2 * len(ends), *map(pa.py_buffer, (offsets, text, valid)))
    try:
        numbers = pc.cast(cells, pa.float64())
    except pa.ArrowInvalid:
        return None
    return np.frombuffer(numbers.buffers()[1], np.float64, len(cells))[::2].copy()


def _cast(cells: pa.Array) -> Floats | None:
    try:
        return pc.cast(cells, pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
