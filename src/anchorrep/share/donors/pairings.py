"""Ways in which the IDs and columns of two tissues may pair their samples. The data then judge each."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from anchorrep.study.ids import key
from anchorrep.study.tissue import TissueInfo

Pair = tuple[int, int]  # a sample's place in one tissue, and one's in the other

_WORD_OR_NUMBER = re.compile(r"\d+|[^\W\d_]+")

# A column that names donors has at least this many values for each sample. An age or a batch has fewer.
_LEAST_DISTINCT = 0.45


class Pairing(NamedTuple):
    found_by: str  # as in `DonorLink`
    pairs: list[Pair]


def proposed_pairings(first: TissueInfo, second: TissueInfo) -> Iterator[Pairing]:
    """By the donors' IDs without each tissue's prefix and suffix, and by each column that could name them."""
    yield Pairing("IDs", pair_up(without_affixes(first.donors), without_affixes(second.donors)))
    for name, cells in first.sample_columns.items():
        other_cells = second.sample_columns.get(name, [])
        if _could_name_donors(cells) and _could_name_donors(other_cells):
            yield Pairing(f"column {name}", pair_up(list(map(key, cells)), list(map(key, other_cells))))


def pair_up(labels: Sequence[str], other_labels: Sequence[str]) -> list[Pair]:
    """A sample from each side for every label that both have, but "". Like labels come side by side."""
    place = {label: i for i, label in enumerate(labels)}
    other_place = {label: i for i, label in enumerate(other_labels)}
    common = (place.keys() & other_place.keys()) - {""}
    in_order = sorted(common, key=lambda label: (len(label), label))  # which puts 9 before 10
    return [(place[label], other_place[label]) for label in in_order]


def without_affixes(ids: Sequence[str]) -> list[str]:
    """The IDs less the words and numbers with which all begin or end: P01_d7 and P02_d7 give 1 and 2."""
    split = [[token.lstrip("0") or "0" for token in _WORD_OR_NUMBER.findall(name)] for name in ids]
    for end in (0, -1):
        while all(split) and len({tokens[end] for tokens in split}) == 1:
            for tokens in split:
                del tokens[end]
    return [" ".join(tokens) for tokens in split]


def _could_name_donors(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(set(filled)) > _LEAST_DISTINCT * len(filled)
