"""Code a tissue's covariates as numbers, and fill in or refuse those that are missing."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join import spelling
from anchorrep.join.raw import Covariate
from anchorrep.read import words
from anchorrep.read.numbers import NumberReader


@dataclass(frozen=True)
class Column:
    """One covariate of the samples in use, as numbers or as labels."""

    covariate: Covariate
    values: np.ndarray
    missing: Bools


def _subject(covariate: Covariate) -> str:
    """The start of a message about it."""
    return f"{covariate.path}: the covariate {covariate.name}"


def read_columns(config: Config, covariates: Sequence[Covariate], samples: Ints, warn: Warn) -> list[Column]:
    """The covariates that can be anchors. `samples` are the positions in the matrix of those in use."""
    columns = []
    for covariate in covariates:
        numbers = _as_numbers(covariate)
        if numbers:
            column = _read_numbers(covariate, numbers, samples, warn)
        else:
            column = _read_labels(covariate, samples)
        if column.missing.all():
            warn(
                f"{_subject(covariate)} is missing for every sample of this tissue, which is not adjusted "
                "for it."
            )
            continue
        if not numbers and not _are_categories(config, column, warn):
            continue
        if column.missing.any() and config.anchors.missing == "refuse":
            first = samples[column.missing.argmax()]
            raise AnchorrepError(
                f"{covariate.path}, {covariate.places[first]}: the value is missing "
                f"({covariate.cells[first]!r}), as for {column.missing.sum()} of {len(samples)} samples. "
                "Fill it in, set anchors.missing to fill or drop, or choose other covariates with "
                "anchors.covariates."
            )
        columns.append(column)
    return columns


def _as_numbers(covariate: Covariate) -> list[str] | None:
    """The whole column without its words, if it is meant as numbers. All tissues then agree on that."""
    if covariate.listed_as_labels:
        return None
    cells = covariate.whole_column
    bare = spelling.bare_numbers(covariate.name, cells)
    if bare:
        return bare
    if words.has_measurements(cells) or (not covariate.typed_as_labels and words.is_numeric(cells)):
        return cells
    return None


def _read_numbers(covariate: Covariate, numbers: list[str], samples: Ints, warn: Warn) -> Column:
    """`numbers` is the whole column, as `_as_numbers` gives it."""
    without_words = dict(zip(covariate.whole_column, numbers, strict=True))
    cells = [without_words[covariate.cells[i]] for i in samples]
    limits = spelling.bounds(numbers)
    plain_cells = spelling.blank_the_missing([limits.get(cell, cell) for cell in cells])

    def place(index: int) -> str:
        return f"{covariate.path}, {covariate.places[samples[index]]}"

    try:
        values = NumberReader(covariate.delimiter).read(plain_cells, place)
    except AnchorrepError as error:
        raise AnchorrepError(f"{error} If these are labels, list it under anchors.categorical.") from None
    used_limits = sorted(limits.keys() & set(cells))
    if used_limits:
        read_as = examples(f"{cell} as {limits[cell]}" for cell in used_limits)
        warn(
            f"{_subject(covariate)} has limits in place of some values, which were read as numbers: "
            f"{read_as}."
        )
    values = values + 0.0  # which makes −0 and 0 the same bits
    return Column(covariate, values, ~np.isfinite(values))


def _read_labels(covariate: Covariate, samples: Ints) -> Column:
    cells = [covariate.cells[i] for i in samples]
    missing = [spelling.is_unknown(spelling.without_key(cell)) for cell in cells]
    return Column(covariate, np.array(cells), np.array(missing))


def _are_categories(config: Config, column: Column, warn: Warn) -> bool:
    """Whether labels recur enough to be an anchor. Those that do not are refused if they were asked for."""
    covariate, labels = column.covariate, column.values.tolist()
    subject, count = _subject(covariate), len(set(labels))
    if count >= 0.9 * len(labels):
        # Donors that a glob such as * has picked may be passed over, as any text is under `all`.
        is_named = config.anchors.covariates != "all" and not covariate.is_donor
        if is_named or covariate.listed_as_labels:
            raise AnchorrepError(
                f"{subject} has {count} categories for {len(labels)} samples ({examples(labels)}). "
                "Leave it out of anchors.covariates."
            )
        warn(f"{subject} is text that differs for nearly every sample, and is not used as an anchor.")
        return False
    amounts = spelling.amounts(covariate.whole_column)
    if amounts and not covariate.listed_as_labels:
        warn(
            f"{subject} ({examples(amounts)}) is used as {count} categories. If it is a measurement, write "
            "plain numbers; if not, list it under anchors.categorical."
        )
    return True


def code_anchors(
    columns: Sequence[Column], kept: Bools, samples: list[str], warn: Warn
) -> tuple[list[str], Floats]:
    """The anchors' names, and their values as samples × anchors. Labels give one per level but the first.

    `kept` marks the columns' samples that are still in use, and `samples` names those.
    """
    anchors: dict[str, Floats] = {}
    for column in columns:
        name, subject = column.covariate.name, _subject(column.covariate)
        values, missing = column.values[kept], column.missing[kept]
        if values.dtype.kind == "f":
            _warn_of_codes(subject, values, samples, warn)
            mean = values[~missing].mean()
            anchors[name] = np.where(missing, mean, values)
            remedy = f"The tissue's mean, {mean:.4g}, was filled in."
        else:
            labels = _tidy_labels(subject, values.tolist(), warn)
            for level in sorted(set(labels))[1:]:
                anchors[f"{name}={level}"] = (labels == level).astype(float)
            remedy = "Missing is taken as a category."
        if missing.any():
            warn(
                f"{subject} is missing for {missing.sum()} of {len(samples)} samples "
                f"({examples(compress(samples, missing))}). {remedy} "
                "To leave such samples out, set anchors.missing: drop."
            )
    by_anchor = np.array(list(anchors.values())).reshape(len(anchors), len(samples))
    return list(anchors), by_anchor.T


def _warn_of_codes(subject: str, values: Floats, samples: list[str], warn: Warn) -> None:
    for code in spelling.missing_codes(values):
        warn(
            f"{subject} is {code:.12g} in {examples(compress(samples, values == code))}, far from its other "
            "values, and was used as a measurement. If that is a code for missing, write NA."
        )


def _tidy_labels(subject: str, cells: list[str], warn: Warn) -> np.ndarray:
    """Give one spelling to labels that surely mean the same, and warn of those that may."""
    labels = ["NA" if words.is_missing(cell) else cell for cell in cells]
    levels = sorted(set(labels))
    merged = spelling.synonyms(levels)
    if merged:
        labels = [merged.get(label, label) for label in labels]
        warn(
            f"{subject} spells a category in several ways. {examples(levels, 8)} were read as "
            f"{examples(sorted(set(labels)), 8)}."
        )
    alike = spelling.lookalikes(sorted(set(labels)))
    if alike:
        warn(
            f"{subject} has categories that differ only in spelling: "
            f"{examples(map(' and '.join, alike), 8)}. They were kept apart. "
            "Spell them alike if they are one."
        )
    return np.array(labels)
