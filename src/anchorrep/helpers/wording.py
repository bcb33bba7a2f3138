"""Pieces of messages."""

from collections.abc import Iterable
from itertools import islice


def examples(identifiers: Iterable[str], most: int = 3, width: int = 60) -> str:
    """The first few IDs, for a message."""
    shown = [name if len(name) <= width else name[:width] + "..." for name in islice(identifiers, most + 1)]
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most)) or "none"
