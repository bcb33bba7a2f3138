"""The names of tissues, and which of them the config chooses."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.read import limits
from anchorrep.study.ids import tissue_name

_NAME_BYTES = 120


def tissue_names(labels: Iterable[str], where: str | Path) -> dict[str, str]:
    """The name of each label, such as Skin_leg for "Skin (leg)". `where` is their source, for messages."""
    names: dict[str, str] = {}
    # Without regard to case, which some file systems ignore and which is seldom meant.
    first_label: dict[str, str] = {}
    for label in sorted(labels):
        name = tissue_name(label)
        if not 0 < len(name.encode()) <= _NAME_BYTES:
            raise AnchorrepError(
                f"{where}: the tissue label {label[:60]!r} gives no usable name. "
                f"Use 1 to {_NAME_BYTES} letters and digits."
            )
        other = first_label.setdefault(name.casefold(), label)
        if other.split() != label.split():
            raise AnchorrepError(
                f"{where}: the tissue labels {other!r} and {label!r} both become {name}. "
                "Spell them alike if they are one tissue, or else rename one."
            )
        names[label] = name
    return names


def choose_tissues(config: Config, names: list[str]) -> list[str]:
    """Apply tissues.include and tissues.exclude to the names of all tissues."""
    included = match_tissues(config.tissues.include, names, "tissues.include") or set(names)
    chosen = sorted(included - match_tissues(config.tissues.exclude, names, "tissues.exclude"))
    if len(chosen) < 2:
        raise AnchorrepError(
            f"replication needs at least two tissues, but the config gives {len(chosen)} "
            f"({examples(chosen)}). Check input, tissues.include and tissues.exclude."
        )
    if len(chosen) > limits.TISSUES:
        limits.refuse(config.input.sheet or config.input.expression or "", "tissues", limits.TISSUES)
    left_out = dict.fromkeys(set(names) - set(chosen), "by tissues.include or tissues.exclude")
    held_out_tissues(config, chosen, left_out)  # which refuses a wrong choice before any work
    return chosen


def held_out_tissues(config: Config, names: Sequence[str], dropped: Mapping[str, str]) -> set[str]:
    """Those of the study's tissues that network.held_out names. It must leave two to find the network.

    `dropped` says, for a better message, why the study lacks other tissues that the inputs have.
    """
    held_out: set[str] = set()
    for pattern in config.network.held_out if config.network else []:
        named = match_tissues([pattern], sorted({*names, *dropped}), "network.held_out")
        if named.isdisjoint(names):
            name = min(named)
            raise AnchorrepError(
                f"network.held_out names {name}, which is left out of the study ({dropped[name]}), and so "
                "can test nothing. Bring it back, or take it off network.held_out."
            )
        held_out |= named.intersection(names)
    n_left = len(names) - len(held_out)
    if held_out and n_left < 2:
        raise AnchorrepError(
            f"network.held_out leaves {n_left} of the {len(names)} tissues ({examples(names, 5)}), and "
            "the network needs at least two. Hold out fewer."
        )
    return held_out


def match_tissues(patterns: Sequence[str], names: Sequence[str], config_key: str) -> set[str]:
    """The names that any of these labels or globs means. One that means none is refused."""
    found: set[str] = set()
    for pattern in patterns:
        hits = {name for name in names if name.casefold() == tissue_name(pattern).casefold()}
        if "*" in pattern or "?" in pattern or not hits:
            globs = {pattern.casefold(), _glob_of_names(pattern).casefold()}
            hits = {name for name in names if any(fnmatchcase(name.casefold(), glob) for glob in globs)}
        if not hits:
            nearest = difflib.get_close_matches(tissue_name(pattern), names, n=3, cutoff=0)
            raise AnchorrepError(
                f"{config_key}: there is no tissue {pattern}. The nearest are {examples(nearest)}."
            )
        found |= hits
    return found


def _glob_of_names(pattern: str) -> str:
    """Brain_* for "Brain - *". A letter at each end of a piece keeps the separators that it has there."""
    return re.sub("[^*?]+", lambda piece: tissue_name(f"x{piece[0]}x")[1:-1], pattern)
