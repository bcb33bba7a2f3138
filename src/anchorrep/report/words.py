"""Numbers and lists as they read in a sentence."""

import math
from collections.abc import Iterable


def number(value: float, sign: bool = False) -> str:
    """Two decimals, one from 10 on, and more where two digits would not show. `sign` writes a + too."""
    if math.isnan(value):
        return "n/a"
    if value == 0:
        return "0"
    if abs(value) >= 10:
        decimals = 1
    else:
        for_two_digits = 1 - math.floor(math.log10(abs(value)))
        decimals = min(6, max(2, for_two_digits))
    plus = "+" if sign else ""
    return f"{value:{plus},.{decimals}f}".replace("-", "−")


def percent(share: float) -> str:
    """A share from 0 to 1 as a percentage."""
    if math.isnan(share):
        return "n/a"
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.0%}" if share in (0, 1) else f"{share:.1%}"


def count(n: int, noun: str) -> str:
    """A number with its noun, as in "1 tissue" and "1,200 genes"."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def bases(n: float) -> str:
    """A distance along the genome, in the unit that suits it."""
    if n >= 1e6:
        return f"{n / 1e6:.4g} Mb"
    if n >= 1e3:
        return f"{n / 1e3:.3g} kb"
    return f"{n:.0f} bases"


def listing(items: Iterable[str], most: int = 4) -> str:
    """The items as "a, b and c". If there are more than `most`, it ends as "a, b and 5 more"."""
    shown = list(items)
    if len(shown) > most:
        n_left_out = len(shown) - (most - 1)
        shown = [*shown[: most - 1], f"{n_left_out:,} more"]
    if len(shown) <= 1:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"
