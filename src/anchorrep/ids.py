"""How IDs are compared, matched and shuffled."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from anchorrep.arrays import Ints

_ENSEMBL_VERSION = re.compile(r"^(ENS[A-Z]*\d+)\.\d+(_PAR_Y)?$")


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


def assign_folds(samples: Sequence[str], seed: int, folds: int) -> Ints:
    """Each sample's cross-validation fold."""
    fold = np.empty(len(samples), dtype=np.int64)
    fold[seeded_order(samples, seed)] = np.arange(len(samples)) % folds
    return fold


def match(wanted: Iterable[str], available: Sequence[str]) -> Ints:
    """The position in `available` of each wanted ID, or -1.

    Exact spellings pair off first. The rest pair by key, where that leaves one candidate on each side.
    """
    wanted = list(wanted)
    exact = {name: i for i, name in enumerate(available)}
    found = np.array([exact.get(name, -1) for name in wanted], dtype=np.int64)
    if (found < 0).any():
        taken = set(found.tolist())
        spare: dict[str, list[int]] = {}
        for i, name in enumerate(available):
            if i not in taken:
                spare.setdefault(key(name), []).append(i)
        rivals = Counter(key(name) for name in set(wanted) - exact.keys())
        for i in np.flatnonzero(found < 0):
            candidates = spare.get(key(wanted[i]), [])
            if len(candidates) == 1 and rivals[key(wanted[i])] == 1:
                found[i] = candidates[0]
    return found
