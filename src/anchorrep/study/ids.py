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
_NOT_IN_R_NAMES = re.compile(r"[^\w.]")

# A way to write an ID for comparing it: `str` for its own spelling, `key` or `r_key`.
Spelling = Callable[[str], str]


@lru_cache(maxsize=200_000)
def key(identifier: str) -> str:
    """The ID trimmed, in upper case, without an Ensembl version, and with each other ``.`` as ``-``."""
    text = identifier.strip().upper()
    versioned = _ENSEMBL_VERSION.match(text)
    if versioned:
        return versioned[1] + (versioned[2] or "")
    return text.replace(".", "-")


def key_order(identifiers: Sequence[str]) -> Ints:
    """The positions that sort IDs by key; two spellings of one key go by spelling."""
    order = sorted(range(len(identifiers)), key=lambda i: (key(identifiers[i]), identifiers[i]))
    return np.array(order, dtype=np.int64)


def seeded_order(identifiers: Sequence[str], seed: int) -> Ints:
    """The positions that shuffle IDs, in a way that depends on neither their order nor their number."""
    return _seeded_order(tuple(identifiers), seed).copy()


@lru_cache(maxsize=4)  # every tissue shuffles the same genes
def _seeded_order(identifiers: tuple[str, ...], seed: int) -> Ints:
    places = [(hashlib.sha256(f"{seed}:{key(name)}".encode()).digest(), name) for name in identifiers]
    return np.array(sorted(range(len(places)), key=places.__getitem__), dtype=np.int64)


def assign_folds(units: Sequence[str], seed: int, folds: int) -> Ints:
    """Each sample's cross-validation fold, from its ID or its donor's. Samples with one ID share a fold.

    The IDs with most samples are dealt first, each to the emptiest fold, which keeps the folds even.
    """
    n_samples = Counter(units)
    names = list(n_samples)
    shuffled = [names[i] for i in seeded_order(names, seed)]
    fold_sizes = [0] * folds
    fold_of = {}
    for name in sorted(shuffled, key=lambda name: -n_samples[name]):
        emptiest = fold_sizes.index(min(fold_sizes))
        fold_of[name] = emptiest
        fold_sizes[emptiest] += n_samples[name]
    return np.array([fold_of[name] for name in units], dtype=np.int64)


def match(wanted: Iterable[str], available: Sequence[str]) -> Ints:
    """The position in `available` of each wanted ID, or -1.

    Exact spellings pair off first. The rest pair by key, and then as R would spell them, where that leaves
    one candidate on each side.
    """
    wanted = list(wanted)
    exact = {name: i for i, name in enumerate(available)}
    found = np.array([exact.get(name, -1) for name in wanted], dtype=np.int64)
    for spell in (key, r_key):
        unmatched = np.flatnonzero(found < 0).tolist()
        if not unmatched:
            break
        taken = set(found.tolist())
        spare: dict[str, list[int]] = {}
        for i, name in enumerate(available):
            if i not in taken:
                spare.setdefault(spell(name), []).append(i)
        n_wanting = Counter(spell(name) for name in {wanted[i] for i in unmatched})
        for i in unmatched:
            spelling = spell(wanted[i])
            candidates = spare.get(spelling, [])
            if len(candidates) == 1 and n_wanting[spelling] == 1:
                found[i] = candidates[0]
    return found


def donor(sample: str) -> str:
    """The key of the donor that a sample's ID names: its first two parts, or three for TCGA."""
    parts = key(sample).split("-")
    n_parts = 3 if parts[0] == "TCGA" else 2
    return "-".join(parts[:n_parts])


def r_key(identifier: str) -> str:
    """The key of an ID after R has made a column name of it, as ``X123`` of ``123``."""
    name = _NOT_IN_R_NAMES.sub(".", identifier.strip())
    return key(name if identifier.strip()[:1].isalpha() else "X" + name)


class SampleIndex:
    """Finds samples among the IDs of a table: by spelling, then by key, then as R would spell them."""

    def __init__(self, available: Sequence[str]) -> None:
        self._available = available
        self._rows: dict[Spelling, dict[str, list[int]]] = {}
        for spell in (str, key, r_key):
            rows: dict[str, list[int]] = {}
            for i, name in enumerate(available):
                rows.setdefault(spell(name), []).append(i)
            self._rows[spell] = rows

    def find(self, samples: Sequence[str], or_donor: bool = False) -> Ints:
        """Each sample's row in the table, or -1.

        With `or_donor`, a sample that has no row takes its donor's. Only such a row can serve several.
        """
        found = np.full(len(samples), -1, dtype=np.int64)
        for spell, rows in self._rows.items():
            taken = set(found.tolist())
            unmatched = {i: spell(samples[i]) for i in np.flatnonzero(found < 0).tolist()}
            n_wanting = Counter(unmatched.values())
            for i, spelling in unmatched.items():
                free = [row for row in rows.get(spelling, []) if row not in taken]
                if not free:
                    continue
                if spell is str or (self._are_one_id(free) and n_wanting[spelling] == 1):
                    found[i] = free[0]
        if or_donor:
            for i in np.flatnonzero(found < 0).tolist():
                found[i] = self._row_of_donor(samples[i])
        return found

    def _row_of_donor(self, sample: str) -> int:
        for spell in (key, r_key):
            rows = self._rows[spell].get(spell(donor(sample)), [])
            if self._are_one_id(rows):
                return rows[0]
        return -1

    def _are_one_id(self, rows: list[int]) -> bool:
        return len({self._available[row] for row in rows}) == 1


def unmangled(sample: str, other: str) -> str:
    """The ID to give a sample that a second file calls `other`.

    If `sample` is what R makes of `other`, as X123 of 123, it is `other`: the folds go by the ID, and should
    not change because a file went through R.
    """
    mangled_by_r = key(sample) == r_key(other) and key(sample) != key(other)
    return other if mangled_by_r else sample


def renamed_copies(identifiers: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs that may have been one ID twice: S1 and S1.1 from R and pandas, S1...2 and S1...5 from readr."""
    first_copy = {name: name for name in identifiers}
    pairs = []
    for name in sorted(first_copy):
        numbered = re.fullmatch(r"(.+?)(\.\.\.|\.)[1-9]\d*", name)
        if not numbered:
            continue
        stem, dots = numbered.groups()
        if dots == "...":  # readr numbers the first copy too
            first_copy.setdefault(stem, name)
        original = first_copy.get(stem, name)
        if original != name:
            pairs.append((original, name))
    return pairs


def tissue_name(label: str) -> str:
    """A label as a name that is safe in paths and commands, made as GTEx makes its names."""
    without_accents = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", label))
    words = re.findall(r"[\w-]+", unicodedata.normalize("NFC", without_accents))
    return "_".join(word for word in words if word.strip("-")).lstrip("-")
