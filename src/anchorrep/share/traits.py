"""The columns that `modules.traits` names, as numbers or as groups."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join import spelling
from anchorrep.join.covariates import match_names
from anchorrep.join.traits import refuse_trait, wanted_traits
from anchorrep.read import words
from anchorrep.read.numbers import NumberReader
from anchorrep.study.ids import match, r_key
from anchorrep.study.tissue import TissueInfo

_MOST_GROUPS = 50


@dataclass(frozen=True)
class Trait:
    """One trait. Its mappings go by the name of each tissue that has the column."""

    name: str
    headers: dict[str, str]  # the column as that tissue spells it
    groups: list[str]  # sorted; empty for a trait of numbers
    values: dict[str, Floats]  # for each sample: its number, or its place in `groups`; NaN for a gap


def read_traits(config: Config, infos: Sequence[TissueInfo], warn: Warn) -> list[Trait]:
    """The traits in the config's order. One that no tissue has, or that cannot be tested, is refused."""
    infos = sorted(infos, key=lambda info: info.name)
    headers = sorted({header for info in infos for header in info.sample_columns})
    declared = {r_key(headers[i]) for each in config.anchors.categorical for i in match_names(each, headers)}
    names: dict[str, str] = {}  # by key, since tissues may spell a column differently
    for pattern in wanted_traits(config):
        for name in _columns_named(pattern, headers):
            names.setdefault(r_key(name), name)
    return [_read_trait(name, infos, key in declared, warn) for key, name in names.items()]


def _columns_named(pattern: str, headers: list[str]) -> list[str]:
    found = [headers[i] for i in sorted(match_names(pattern, headers))]
    if not found:
        refuse_trait(pattern, headers)
    return found


def _read_trait(name: str, infos: Sequence[TissueInfo], is_categorical: bool, warn: Warn) -> Trait:
    """All tissues' cells together decide whether it has numbers or groups, so that they agree."""
    headers, by_tissue = {}, {}
    for info in infos:
        own_headers = list(info.sample_columns)
        place = match([name], own_headers)[0]
        if place >= 0:
            headers[info.name] = own_headers[place]
            by_tissue[info.name] = info.sample_columns[own_headers[place]]
    cells = [cell for own in by_tissue.values() for cell in own]
    samples = [f"{info.name}:{sample}" for info in infos if info.name in headers for sample in info.samples]

    numbers = None if is_categorical else _as_numbers(name, cells, samples, warn)
    groups, values = ([], numbers) if numbers is not None else _as_groups(name, cells, warn)
    ends = np.cumsum([len(own) for own in by_tissue.values()])
    return Trait(name, headers, groups, dict(zip(by_tissue, np.split(values, ends[:-1]), strict=True)))


def _as_numbers(name: str, cells: list[str], samples: list[str], warn: Warn) -> Floats | None:
    """The cells as numbers, read as an anchor's would be, or None if they are labels."""
    bare = spelling.bare_numbers(name, cells)
    if not (bare or words.has_measurements(cells) or words.is_numeric(cells)):
        return None
    cells = bare or cells
    limits = spelling.bounds(cells)
    plain = spelling.blank_the_missing([limits.get(cell, cell) for cell in cells])
    try:
        values = NumberReader("\t").read(plain, lambda at: f"modules.traits: {name} of {samples[at]}")
    except AnchorrepError as error:
        raise AnchorrepError(f"{error} If these are labels, list it under anchors.categorical.") from None
    for code in spelling.missing_codes(values):
        warn(
            f"modules.traits: {name} is {code:.12g} in some samples, far from its other values, and was used "
            "as a measurement. If that is a code for missing, write NA."
        )
    return np.where(np.isfinite(values), values, np.nan)


def _as_groups(name: str, cells: list[str], warn: Warn) -> tuple[list[str], Floats]:
    """The groups, and each cell's place among them."""
    # GEO writes "stage: NA".
    labels = ["" if spelling.is_unknown(spelling.without_key(cell)) else cell for cell in cells]
    merged = spelling.synonyms(sorted(set(labels) - {""}))
    labels = [merged.get(label, label) for label in labels]
    groups = sorted(set(labels) - {""}, key=lambda group: (group.casefold(), group))
    if len(groups) > _MOST_GROUPS:
        raise AnchorrepError(
            f"modules.traits: {name} has {len(groups)} groups ({examples(groups)}), and at most "
            f"{_MOST_GROUPS} can be tested. Merge them, or remove the trait."
        )
    alike = spelling.lookalikes(groups)
    if alike:
        warn(
            f"modules.traits: {name} has groups that differ only in spelling: "
            f"{examples(map(' and '.join, alike), 8)}. They were kept apart. "
            "Spell them alike if they are one."
        )
    place = {group: float(i) for i, group in enumerate(groups)}
    return groups, np.array([place.get(label, np.nan) for label in labels])
