"""Code a tissue's covariates as numbers, and settle those that are missing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join import spelling
from anchorrep.join.covariates import Covariates, Picked
from anchorrep.read import words
from anchorrep.read.numbers import NumberReader


@dataclass(frozen=True)
class Column:
    """One covariate of a tissue's samples."""

    name: str
    subject: str  # for messages
    values: np.ndarray  # numbers, or labels
    missing: Bools


def read_columns(
    config: Config, covariates: Covariates, picked: Picked, rows: Ints, warn: Warn
) -> Iterator[Column]:
    """The covariates that can be anchors, in these rows of the table."""
    table = covariates.link.table
    for i in picked.anchors:
        name, cells, declared = covariates.names[i], covariates.cells[i], i in picked.categorical
        subject = f"{table.path}: the covariate {name}"
        if numbers := None if declared else _as_numbers(name, cells, name in table.categorical):
            limits = spelling.bounds(numbers)
            values = _numbers(covariates, i, [limits.get(cell, cell) for cell in numbers], rows)
            if used := sorted(limits.keys() & {numbers[row] for row in rows}):
                read = examples(f"{cell} as {limits[cell]}" for cell in used)
                warn(f"{subject} has limits in place of some values, which were read as numbers: {read}.")
            missing = ~np.isfinite(values)
        else:
            values = np.array([cells[row] for row in rows])
            missing = np.array([spelling.is_unknown(cell.rpartition(": ")[2]) for cell in values.tolist()])
        # Donors that a glob such as * has picked may be passed over, as any text is under `all`.
        wanted = declared or (config.anchors.covariates != "all" and i not in picked.donors)
        if missing.all():
            warn(f"{subject} is missing for every sample of this tissue, which is not adjusted for it.")
        elif numbers or _are_categories(subject, values.tolist(), wanted, warn):
            if not (numbers or declared) and (amounts := spelling.amounts(cells)):
                warn(
                    f"{subject} ({examples(amounts)}) is used as {len(set(values))} categories. If it is a "
                    "measurement, write plain numbers; if not, list it under anchors.categorical."
                )
            if missing.any() and config.anchors.missing == "refuse":
                row = int(rows[missing.argmax()])
                raise AnchorrepError(
                    f"{covariates.place(i, row)}: the value is missing ({cells[row]!r}), as for "
                    f"{missing.sum()} of {len(rows)} samples. Fill it in, set anchors.missing to fill or "
                    "drop, or choose other covariates with anchors.covariates."
                )
            yield Column(name, subject, values, missing)


def _as_numbers(name: str, cells: list[str], declared_labels: bool) -> list[str] | None:
    """The cells, if they are meant as numbers. The whole table decides, so that all tissues agree."""
    if bare := spelling.bare_numbers(name, cells):
        return bare
    return (
        cells if words.has_measurements(cells) or (not declared_labels and words.is_numeric(cells)) else None
    )


def _numbers(covariates: Covariates, i: int, cells: list[str], rows: Ints) -> Floats:
    reader, own = NumberReader(covariates.link.table.delimiter), [cells[row] for row in rows]
    try:
        values = reader.read(spelling.blank_the_missing(own), lambda at: covariates.place(i, int(rows[at])))
    except AnchorrepError as error:
        raise AnchorrepError(f"{error} If these are labels, list it under anchors.categorical.") from None
    return values + 0.0  # which makes −0 and 0 the same bits


def _are_categories(subject: str, cells: list[str], wanted: bool, warn: Warn) -> bool:
    count = len(set(cells))
    if count < 0.9 * len(cells):
        return True
    if wanted:
        raise AnchorrepError(
            f"{subject} has {count} categories for {len(cells)} samples ({examples(cells)}). "
            "Leave it out of anchors.covariates."
        )
    warn(f"{subject} is text that differs for nearly every sample, and is not used as an anchor.")
    return False


def code_anchors(
    columns: Sequence[Column], kept: Bools, samples: list[str], warn: Warn
) -> tuple[list[str], Floats]:
    """The names and values of the anchors in the kept samples. A category has one per level but its first."""
    anchors: dict[str, Floats] = {}
    for column in columns:
        values, missing = column.values[kept], column.missing[kept]
        if values.dtype.kind == "f":
            _warn_of_codes(column.subject, values, samples, warn)
            mean = values[~missing].mean()
            anchors[column.name] = np.where(missing, mean, values)
            done = f"The tissue's mean, {mean:.4g}, was filled in."
        else:
            labels = _labels(column.subject, values.tolist(), warn)
            anchors |= {
                f"{column.name}={level}": 1.0 * (labels == level) for level in sorted(set(labels))[1:]
            }
            done = "Missing is taken as a category."
        if missing.any():
            warn(
                f"{column.subject} is missing for {missing.sum()} of {len(samples)} samples "
                f"({examples(samples[i] for i in np.flatnonzero(missing))}). {done} "
                "To leave such samples out, set anchors.missing: drop."
            )
    return list(anchors), np.array(list(anchors.values())).reshape(len(anchors), len(samples)).T


def _warn_of_codes(subject: str, values: Floats, samples: list[str], warn: Warn) -> None:
    for code in spelling.missing_codes(values):
        names = examples(samples[i] for i in np.flatnonzero(values == code))
        warn(
            f"{subject} is {code:.12g} in {names}, far from its other values, and was used as a measurement. "
            "If that is a code for missing, write NA."
        )


def _labels(subject: str, cells: list[str], warn: Warn) -> np.ndarray:
    labels = ["NA" if words.is_missing(cell) else cell for cell in cells]
    if merged := spelling.synonyms(levels := sorted(set(labels))):
        warn(
            f"{subject} spells a category in several ways. {examples(levels, 8)} were read as "
            f"{examples(sorted({merged.get(level, level) for level in levels}), 8)}."
        )
        labels = [merged.get(label, label) for label in labels]
    if alike := spelling.lookalikes(sorted(set(labels))):
        warn(
            f"{subject} has categories that differ only in spelling: "
            f"{examples(map(' and '.join, alike), 8)}. They were kept apart. "
            "Spell them alike if they are one."
        )
    return np.array(labels)
