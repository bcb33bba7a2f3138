"""Ways in which the IDs and columns of two tissues may pair their samples. The data then judge each."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from anchorrep.read import words
from anchorrep.study.ids import key
from anchorrep.study.tissue import TissueInfo

Pair = tuple[int, int]  # a sample's place in one tissue, and one's in the other

_WORD_OR_NUMBER = re.compile(r"\d+|[^\W\d_]+")
_FIELD = re.compile(r"[^\W_]+")
_MOST_FIELDS = 6  # of one ID, that are each tried as the donor's name

# A column that names donors has at least this many values for each sample. An age or a batch has fewer.
_LEAST_DISTINCT = 0.45


class Pairing(NamedTuple):
    """The samples of two tissues that one kind of evidence takes for the same donors'."""

    found_by: str  # as in `DonorLink`
    pairs: list[Pair]


class DonorLabels(NamedTuple):
    """All that could name a tissue's donors. Each list has a label for every sample."""

    info: TissueInfo
    readings: list[list[str]]  # of the donors' IDs
    columns: dict[str, list[str]]  # by name
    texts: dict[str, list[str]]  # those of the columns that are not numbers

    @classmethod
    def of(cls, info: TissueInfo) -> "DonorLabels":
        columns = _columns_of_donors(info)
        texts = {name: cells for name, cells in columns.items() if _is_text(info, name)}
        return cls(info, _readings(info.donors), columns, texts)


def proposed_pairings(first: DonorLabels, second: DonorLabels) -> Iterator[Pairing]:
    """By the donors' IDs without each tissue's prefix and suffix, and by each column that could name them."""
    for labels, other_labels in product(first.readings, second.readings):
        yield Pairing("IDs", pair_up(labels, other_labels))
    for name, cells in first.columns.items():
        if name in second.columns:
            yield Pairing(f"column {name}", pair_up(cells, second.columns[name]))
    # Two labs may head the column differently, or one may list the other's IDs. Any two columns of numbers
    # have values in common, so only text is tried.
    for name, cells in first.texts.items():
        for other_cells in [second.info.donors, *second.texts.values()]:
            yield Pairing(f"column {name}", pair_up(cells, other_cells))
    for name, other_cells in second.texts.items():
        yield Pairing(f"column {name}", pair_up(first.info.donors, other_cells))


def pair_up(labels: Sequence[str], other_labels: Sequence[str]) -> list[Pair]:
    """A sample from each side for every label that both have, but "". Like labels come side by side."""
    place = {label: i for i, label in enumerate(labels)}
    other_place = {label: i for i, label in enumerate(other_labels)}
    common = (place.keys() & other_place.keys()) - {""}
    in_order = sorted(common, key=lambda label: (len(label), label))  # which puts 9 before 10
    return [(place[label], other_place[label]) for label in in_order]


def _readings(ids: Sequence[str]) -> list[list[str]]:
    """The parts of a tissue's IDs that may name the donors, each as a label for every sample."""
    readings = [without_affixes(ids), _without_common_letters(ids)]
    # An affix may vary within the tissue, as the sequencer's number does in P01_d7_S12.
    fields = [_FIELD.findall(name) for name in ids]
    for place in range(_MOST_FIELDS):
        cells = [own[place] if place < len(own) else "" for own in fields]
        if _could_name_donors(cells):
            readings += [cells, without_affixes(cells)]
    return [list(labels) for labels in dict.fromkeys(map(tuple, readings))]


def _without_common_letters(ids: Sequence[str]) -> list[str]:
    """For affixes that no mark sets off: ABT and CDT give AB and CD, and 2001 and 2017 give 01 and 17."""
    left = list(ids)
    while all(left) and len({name[0] for name in left}) == 1:
        left = [name[1:] for name in left]
    while all(left) and len({name[-1] for name in left}) == 1:
        left = [name[:-1] for name in left]
    return left


def without_affixes(ids: Sequence[str]) -> list[str]:
    """The IDs less the words and numbers with which all begin or end: P01_d7 and P02_d7 give 1 and 2."""
    split = [[token.lstrip("0") or "0" for token in _WORD_OR_NUMBER.findall(name)] for name in ids]
    for end in (0, -1):
        while all(split) and len({tokens[end] for tokens in split}) == 1:
            for tokens in split:
                del tokens[end]
    return [" ".join(tokens) for tokens in split]


def _columns_of_donors(info: TissueInfo) -> dict[str, list[str]]:
    """By name, the columns that could name the donors, spelt as IDs are compared."""
    columns = {}
    for name, written in info.sample_columns.items():
        cells = [cell.removesuffix(".0") for cell in written]  # as pandas writes whole numbers beside a gap
        # Strangers share a measurement by chance, and among many such columns one would seem to pair them.
        is_measured = any(map(words.is_fraction, cells))
        if _could_name_donors(cells) and not is_measured:
            columns[name] = list(map(key, cells))
    return columns


def _is_text(info: TissueInfo, column: str) -> bool:
    return not words.is_numeric(info.sample_columns[column])


def _could_name_donors(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(set(filled)) > _LEAST_DISTINCT * len(filled)
