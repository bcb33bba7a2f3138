"""The ways in which two files may spell the same samples differently.

A way is judged on the whole of both lists, never on one ID: S1 is within S1_failed too.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from anchorrep.read.words import are_positions
from anchorrep.study.ids import SampleIndex

_Parts = tuple[str, ...]
_ENDING = re.compile(
    r"(Aligned|ReadsPerGene)?([._-](aligned|sort(ed)?|sortedByCoord|out|dedup|markdup|trimmed|genes?|htseq"
    r"|counts?|quant))*\.([bs]am|cram|fastq|fq|sf|[ct]sv|txt|tab|counts?|results|cel|idat|h5)(\.gz)?$",
    re.IGNORECASE,
)
_BARCODE = re.compile(r"TCGA[-._]\w\w[-._]\w{4}[-._]\d\d", re.IGNORECASE)
_LEAST_IDS = 3  # fewer could be within others by chance


class Reading(NamedTuple):
    found: dict[str, list[str]]  # the IDs that each sample matches, if any
    loose: set[str]  # the samples that needed more than `SampleIndex`
    how: str = ""


def is_file_name(name: str) -> bool:
    return bool(_ENDING.search(name)) or name.count("/") + name.count("\\") > 1


def stem(name: str) -> str:
    """A file's name without its folders and endings, and a TCGA barcode without its vial and aliquot."""
    if is_file_name(name):
        name = _ENDING.sub("", re.split(r"[/\\]", name.rstrip("/\\"))[-1]) or name
    return found[0] if (found := _BARCODE.match(name)) else name


def plain_number(name: str) -> str:
    """10 for 0010, 10.0 and X10, which is what spreadsheets, pandas and R make of each other's IDs."""
    return found[1] if (found := re.fullmatch(r"X?0*(\d+)(\.0)?", name)) else name


def _parts(name: str) -> _Parts:
    pieces = re.findall(r"(?:[^\W_]|\+)+", re.sub(r"^X(?=\d)", "", plain_number(name).upper()))
    return tuple(
        re.sub(r"^(\D*)0+(?=\d+$)", r"\1", piece) if "0" in piece else piece for piece in pieces[:40]
    )


def _joined(parts: _Parts) -> str:
    """S-1 is S1, but 1-11 is not 11-1."""
    return re.sub(r"(?<!\d)-|-(?!\d)", "", "-".join(parts))


_FORMS: list[tuple[Callable[[str], _Parts], str]] = [
    (_parts, "leading zeros and punctuation"),
    (lambda name: _parts(stem(name)), "folders and endings"),
]


def direct_reading(samples: Sequence[str], ids: Sequence[str], or_donor: bool) -> Reading:
    places = SampleIndex(ids).find(samples, or_donor)
    return Reading({sample: [ids[i]] for sample, i in zip(samples, places, strict=True) if i >= 0}, set())


def loose_readings(direct: Reading, samples: Sequence[str], ids: Sequence[str]) -> Iterator[Reading]:
    """Each way to match more than `direct` does, with the IDs that it leaves. `ids` has no repeats."""
    found, ignored = dict(direct.found), []
    for form, what in _FORMS:
        left, free = _unmatched(found, samples, ids)
        theirs = {_joined(form(name)): name for name in free} if left else {}
        more = {name: [theirs[own]] for name in left if (own := _joined(form(name))) and own in theirs}
        # A form is of no use if it loses what tells IDs apart.
        if more and all(len({_joined(form(n)) for n in names}) == len(names) for names in (samples, ids)):
            found |= more
            ignored.append(what)
    if ignored:
        yield Reading(found, found.keys() - direct.found.keys(), f"ignoring {', '.join(ignored)}")
    taken = {names[0] for names in found.values()}
    left, free = _unmatched(found, samples, ids)
    # The row numbers of pandas are within many an ID, and would join the files by position.
    counted = any("0" in names and are_positions(list(names)) for names in (ids, samples))
    if counted or min(len(left), len(free)) <= len(taken):
        return
    for more in _nested(left, free):
        reached = {names[0] for names in more.values()}
        if len(reached) >= max(_LEAST_IDS, len(taken) + 1) and 2 * len(more) >= min(len(left), len(free)):
            both = found | more
            yield Reading(both, both.keys() - direct.found.keys(), "where one ID is part of the other")


def _unmatched(
    found: dict[str, list[str]], samples: Sequence[str], ids: Sequence[str]
) -> tuple[list[str], list[str]]:
    taken = {names[0] for names in found.values()}
    return [name for name in samples if name not in found], [name for name in ids if name not in taken]


def _nested(samples: list[str], ids: list[str]) -> Iterator[dict[str, list[str]]]:
    for form, _ in _FORMS:
        ours, theirs = ({name: form(name) for name in names} for names in (samples, ids))
        yield from _within(ours, theirs)
        for hits in _within(theirs, ours):
            turned = defaultdict(list)
            for long, shorts in hits.items():
                for short in shorts:
                    turned[short].append(long)
            yield dict(turned)


def _within(long: dict[str, _Parts], short: dict[str, _Parts]) -> Iterator[dict[str, list[str]]]:
    """For each place in the long IDs, counted from either end, the longest short ID that each has there."""
    names = defaultdict(list)
    for name, parts in short.items():
        names[parts].append(name)
    sizes = sorted({len(parts) for parts in names} - {0})
    places: dict[int, dict[str, list[str]]] = defaultdict(dict)
    for name, parts in long.items():
        for size in sizes:
            for start in range(len(parts) - size + 1):
                if hits := names.get(parts[start : start + size]):
                    places[start][name] = places[start + size - len(parts) - 1][name] = hits
    return (places[place] for place in sorted(places))
