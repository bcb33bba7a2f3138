"""How IDs are compared, matched and shuffled."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np

from anchorrep.helpers.arrays import Ints

_ENSEMBL_VERSION = re.compile(r"^(ENS[A-Z]*\d+)\.\d+(_PAR_Y)?$")


@lru_cache(maxsize=200_000)
def key(identifier: str) -> str:
    """The ID trimmed, in upper case, without an Ensembl version, and with each other ``.`` as ``-``."""
    text = identifier.strip().upper()
    if found := _ENSEMBL_VERSION.match(text):
        return found[1] + (found[2] or "")
    return text.replace(".", "-")


def key_order(identifiers: Sequence[str]) -> Ints:
    """The positions that sort IDs by key; two spellings of one key go by spelling."""
    order = sorted(range(len(identifiers)), key=lambda i: (key(identifiers[i]), identifiers[i]))
    return np.array(order, dtype=np.int64)


def seeded_order(identifiers: Sequence[str], seed: int) -> Ints:
    """The positions that shuffle IDs, in a way that depends on neither their order nor their number."""

    def place(i: int) -> tuple[str, str]:
        return hashlib.sha256(f"{seed}:{key(identifiers[i])}".encode()).hexdigest(), identifiers[i]

    return np.array(sorted(range(len(identifiers)), key=place), dtype=np.int64)


def assign_folds(units: Sequence[str], seed: int, folds: int) -> Ints:
    """Each sample's cross-validation fold, from its ID or its donor's. Samples with one ID share a fold.

    The IDs with most samples are dealt first, each to the emptiest fold, which keeps the folds even.
    """
    counts, sizes, fold = Counter(units), [0] * folds, {}
    names = list(counts)
    for name in sorted((names[i] for i in seeded_order(names, seed)), key=lambda name: -counts[name]):
        fold[name] = sizes.index(min(sizes))
        sizes[fold[name]] += counts[name]
    return np.array([fold[name] for name in units], dtype=np.int64)


def match(wanted: Iterable[str], available: Sequence[str]) -> Ints:
    """The position in `available` of each wanted ID, or -1.

    Exact spellings pair off first. The rest pair by key, and then as R would spell them, where that leaves
    one candidate on each side.
    """
    wanted = list(wanted)
    exact = {name: i for i, name in enumerate(available)}
    found = np.array([exact.get(name, -1) for name in wanted], dtype=np.int64)
    for form in (key, r_key):
        if not (left := np.flatnonzero(found < 0).tolist()):
            break
        taken = set(found.tolist())
        spare: dict[str, list[int]] = {}
        for i, name in enumerate(available):
            if i not in taken:
                spare.setdefault(form(name), []).append(i)
        rivals = Counter(map(form, {wanted[i] for i in left}))
        for i in left:
            candidates = spare.get(form(wanted[i]), [])
            if len(candidates) == 1 and rivals[form(wanted[i])] == 1:
                found[i] = candidates[0]
    return found


def donor(sample: str) -> str:
    """The key of the donor that a sample's ID names: its first two parts, or three for TCGA."""
    parts = key(sample).split("-")
    return "-".join(parts[: 3 if parts[0] == "TCGA" else 2])


def r_key(identifier: str) -> str:
    """The key of an ID after R has made a column name of it, as ``X123`` of ``123``."""
    name = re.sub(r"[^\w.]", ".", identifier.strip())
    return key(name if identifier.strip()[:1].isalpha() else "X" + name)


class SampleIndex:
    """Finds samples in a table: by spelling, then by key, then as R would spell them."""

    def __init__(self, available: Sequence[str]) -> None:
        self._available = available
        self._tiers: list[tuple[Callable[[str], str], dict[str, list[int]]]] = []
        for form in (str, key, r_key):
            places: dict[str, list[int]] = {}
            for i, name in enumerate(available):
                places.setdefault(form(name), []).append(i)
            self._tiers.append((form, places))

    def find(self, samples: Sequence[str], or_donor: bool = False) -> Ints:
        """Each sample's position in the table, or -1. Only a donor's entry can serve several samples."""
        found = np.full(len(samples), -1, dtype=np.int64)
        for form, places in self._tiers:
            taken = set(found.tolist())
            left = {i: form(samples[i]) for i in np.flatnonzero(found < 0).tolist()}
            rivals = Counter(left.values())
            for i, name in left.items():
                free = [place for place in places.get(name, []) if place not in taken]
                if free and (form is str or (self._one_spelling(free) and rivals[name] == 1)):
                    found[i] = free[0]
        if or_donor:
            for i in np.flatnonzero(found < 0).tolist():
                for form, places in self._tiers[1:]:
                    if self._one_spelling(free := places.get(form(donor(samples[i])), [])):
                        found[i] = free[0]
                        break
        return found

    def _one_spelling(self, places: list[int]) -> bool:
        return len({self._available[place] for place in places}) == 1


def unmangled(sample: str, other: str) -> str:
    """`other` if `sample` is what R makes of it and has another key, so that R's file gets the same folds."""
    return other if key(other) != key(sample) == r_key(other) else sample


def renamed_copies(identifiers: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs that may have been one ID twice: S1 and S1.1 from R and pandas, S1...2 and S1...5 from readr."""
    first = {name: name for name in identifiers}
    pairs = []
    for name in sorted(first):
        if found := re.fullmatch(r"(.+?)(\.\.\.|\.)[1-9]\d*", name):
            original = first.setdefault(found[1], name) if found[2] == "..." else first.get(found[1], name)
            if original != name:
                pairs.append((original, name))
    return pairs


def tissue_name(label: str) -> str:
    """A label as a name that is safe in paths and commands, made as GTEx makes its names."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", label) if not "\u0300" <= c <= "\u036f")
    words = re.findall(r"[\w-]+", unicodedata.normalize("NFC", letters))
    return "_".join(word for word in words if word.strip("-")).lstrip("-")
