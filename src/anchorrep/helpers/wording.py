"""Pieces of messages."""

from collections.abc import Iterable
from itertools import islice


def examples(identifiers: Iterable[str], most: int = 3, width: int = 60) -> str:
    """The first `most` IDs for a message, each cut to `width` characters: "A, B, C, ...", or "none"."""
    first = list(islice(identifiers, most + 1))
    shown = [name if len(name) <= width else name[:width] + "..." for name in first[:most]]
    if len(first) > most:
        shown.append("...")
    return ", ".join(shown) or "none"
