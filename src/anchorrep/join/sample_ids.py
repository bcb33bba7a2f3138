"""The ways in which two files may spell the same samples differently.

A way is judged on the whole of both lists, never on one ID: S1 is within S1_failed too.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from anchorrep.read.words import are_positions
from anchorrep.study.ids import SampleIndex

_Pieces = tuple[str, ...]  # of an ID, between its punctuation
_Found = dict[str, list[str]]  # the IDs that each sample matches

_ENDING = re.compile(
    r"(Aligned|ReadsPerGene)?([._-](aligned|sort(ed)?|sortedByCoord|out|dedup|markdup|trimmed|genes?|htseq"
    r"|counts?|quant))*\.([bs]am|cram|fastq|fq|sf|[ct]sv|txt|tab|counts?|results|cel|idat|h5)(\.gz)?$",
    re.IGNORECASE,
)
_BARCODE = re.compile(r"TCGA[-._]\w\w[-._]\w{4}[-._]\d\d", re.IGNORECASE)
_LEAST_IDS = 3  # fewer could be within others by chance
_MOST_PIECES = 40


class Matching(NamedTuple):
    """One way to pair a matrix's samples with a table's IDs."""

    found: _Found  # only the samples that match
    loose: set[str]  # the samples that needed more than `SampleIndex`
    how: str = ""  # for a message


def is_file_name(name: str) -> bool:
    has_ending = "." in name and bool(_ENDING.search(name))
    return has_ending or name.count("/") + name.count("\\") > 1


def stem(name: str) -> str:
    """A file's name without its folders and endings, and a TCGA barcode without its vial and aliquot."""
    if is_file_name(name):
        file_name = re.split(r"[/\\]", name.rstrip("/\\"))[-1]
        name = _ENDING.sub("", file_name) or name
    barcode = _BARCODE.match(name)
    return barcode[0] if barcode else name


def plain_number(name: str) -> str:
    """10 for 0010, 10.0 and X10, which is what spreadsheets, pandas and R make of each other's IDs."""
    number = re.fullmatch(r"X?0*(\d+)(\.0)?", name)
    return number[1] if number else name


def _pieces(name: str) -> _Pieces:
    """("S1", "A") for s01_a: in upper case, and without leading zeros or the X that R puts before a digit."""
    bare = re.sub(r"^X(?=\d)", "", plain_number(name).upper())
    pieces = re.findall(r"(?:[^\W_]|\+)+", bare)[:_MOST_PIECES]
    return tuple(re.sub(r"^(\D*)0+(?=\d+$)", r"\1", piece) if "0" in piece else piece for piece in pieces)


def _pieces_of_stem(name: str) -> _Pieces:
    return _pieces(stem(name))


def _joined(pieces: _Pieces) -> str:
    """The pieces as one text, with a hyphen only between digits: S-1 is S1, but 1-11 is not 11-1."""
    return re.sub(r"(?<!\d)-|-(?!\d)", "", "-".join(pieces))


# Each way to cut up an ID, and what it ignores.
_FORMS: list[tuple[Callable[[str], _Pieces], str]] = [
    (_pieces, "leading zeros and punctuation"),
    (_pieces_of_stem, "folders and endings"),
]


def direct_matching(samples: Sequence[str], ids: Sequence[str], or_donor: bool) -> Matching:
    """The samples that `SampleIndex` finds among the IDs."""
    places = SampleIndex(ids).find(samples, or_donor)
    return Matching({sample: [ids[i]] for sample, i in zip(samples, places, strict=True) if i >= 0}, set())


def loose_matchings(direct: Matching, samples: Sequence[str], ids: Sequence[str]) -> Iterator[Matching]:
    """Each way to match more than `direct` does, with the IDs that it leaves. `ids` has no repeats."""
    found, ignored = dict(direct.found), []
    for form, what in _FORMS:
        more = _equal_in_form(form, *_unmatched(found, samples, ids))
        if more and _tells_apart(form, samples) and _tells_apart(form, ids):
            found |= more
            ignored.append(what)
    if ignored:
        yield Matching(found, found.keys() - direct.found.keys(), f"ignoring {', '.join(ignored)}")

    n_taken = len(_first_ids(found))
    samples_left, ids_left = _unmatched(found, samples, ids)
    n_left = min(len(samples_left), len(ids_left))
    # The row numbers of pandas are within many an ID, and would join the files by position.
    row_numbers = any("0" in names and are_positions(list(names)) for names in (ids, samples))
    if row_numbers or n_left <= n_taken:
        return
    for more in _nested(samples_left, ids_left):
        if len(_first_ids(more)) >= max(_LEAST_IDS, n_taken + 1) and 2 * len(more) >= n_left:
            both = found | more
            yield Matching(both, both.keys() - direct.found.keys(), "where one ID is part of the other")


def _first_ids(found: _Found) -> set[str]:
    return {names[0] for names in found.values()}


def _unmatched(found: _Found, samples: Sequence[str], ids: Sequence[str]) -> tuple[list[str], list[str]]:
    """The samples, and the IDs, that are still free."""
    taken = _first_ids(found)
    return [name for name in samples if name not in found], [name for name in ids if name not in taken]


def _equal_in_form(form: Callable[[str], _Pieces], samples: list[str], ids: list[str]) -> _Found:
    if not samples:
        return {}
    by_form = {_joined(form(name)): name for name in ids}
    found = {}
    for sample in samples:
        spelt = _joined(form(sample))
        if spelt and spelt in by_form:
            found[sample] = [by_form[spelt]]
    return found


def _tells_apart(form: Callable[[str], _Pieces], names: Sequence[str]) -> bool:
    return len({_joined(form(name)) for name in names}) == len(names)


def _nested(samples: list[str], ids: list[str]) -> Iterator[_Found]:
    """Each way in which the IDs are part of the samples' names, or those are part of the IDs."""
    for form, _ in _FORMS:
        sample_pieces = {name: form(name) for name in samples}
        id_pieces = {name: form(name) for name in ids}
        yield from _within(sample_pieces, id_pieces)
        for samples_in_id in _within(id_pieces, sample_pieces):
            found = defaultdict(list)
            for name, own_samples in samples_in_id.items():
                for sample in own_samples:
                    found[sample].append(name)
            yield dict(found)


def _within(long: dict[str, _Pieces], short: dict[str, _Pieces]) -> list[_Found]:
    """For each place in the long IDs, counted from either end, the longest short ID that each has there."""
    by_pieces = defaultdict(list)
    for name, pieces in short.items():
        by_pieces[pieces].append(name)
    sizes = sorted({len(pieces) for pieces in by_pieces} - {0})
    by_place: dict[int, _Found] = defaultdict(dict)
    for name, pieces in long.items():
        for size in sizes:
            for start in range(len(pieces) - size + 1):
                hits = by_pieces.get(pieces[start : start + size])
                if hits:
                    from_end = start + size - len(pieces) - 1
                    by_place[start][name] = hits
                    by_place[from_end][name] = hits
    return [by_place[place] for place in sorted(by_place)]
