"""Which of a tissue's samples are used, with their donors and covariates, and why the others are not."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.covariates import Covariates, Picked, join_covariates, pick_covariates
from anchorrep.join.donors import donor_columns, fold_by_donor, missing_donor_column, name_donors
from anchorrep.join.raw import Dropped, RawTissue
from anchorrep.join.spelling import is_unknown
from anchorrep.prepare.anchors import code_anchors, read_columns
from anchorrep.prepare.exclude import excluded_samples
from anchorrep.read.block import Block
from anchorrep.study.ids import key, key_order, renamed_copies

_MOST_NAMED = 10


@dataclass(frozen=True)
class Samples:
    """The samples in use, in key order."""

    columns: Ints  # in the block
    names: list[str]
    donors: list[str]
    folds_by_donor: bool
    anchor_names: list[str]
    anchors: Floats
    dropped: dict[str, int]
    exclusions: list[str]
    absent_covariates: dict[str, str]
    cells: dict[str, list[str]]


class _Choice:
    """The samples that are left, in key order, and a count of those dropped for each reason."""

    def __init__(self, names: list[str], origin: str, warn: Warn) -> None:
        self._all, self._origin, self._warn = names, origin, warn
        self.columns = key_order(names)
        self.dropped: dict[str, int] = {}

    @property
    def names(self) -> list[str]:
        return [self._all[i] for i in self.columns]

    def drop(self, unwanted: Bools, reason: str, detail: str | None = "") -> None:
        """`unwanted` is for the samples that are left. A warning names them unless `detail` is None."""
        if names := [self._all[i] for i in self.columns[unwanted]]:
            self.columns, self.dropped[reason] = self.columns[~unwanted], len(names)
            if detail is not None:
                count = f"{len(names)} samples were" if names[1:] else "1 sample was"
                self._warn(
                    f"{self._origin}: {count} dropped for {reason}{detail}: {examples(names, _MOST_NAMED)}."
                )

    def too_few(self, least: int) -> str:
        if len(self.columns) >= least:
            return ""
        lost = (
            f"; {n} more {'are' if why[:3] == 'in ' else 'have'} {why}" for why, n in self.dropped.items()
        )
        return f"{len(self.columns)} samples, fewer than tissues.min_samples ({least}){''.join(lost)}"


def choose_samples(config: Config, raw: RawTissue, block: Block, warn: Warn) -> Samples | Dropped:
    least, adjusted = config.tissues.min_samples, bool(config.anchors.covariates)
    if raw.listed_in and len(block.samples) < least:
        return Dropped(raw.name, f"{len(block.samples)} samples, fewer than tissues.min_samples ({least})")
    if raw.lacks:
        return Dropped(raw.name, raw.lacks)
    covariates = _join(config, raw, block.samples, warn)
    names = list(map(covariates.link.name, block.samples)) if covariates and adjusted else block.samples
    choice = _Choice(names, raw.origin, warn)
    spelt = [raw.listed[name].spelt for name in block.samples] if raw.listed else block.samples
    exclusions = excluded_samples(config, raw.name, spelt, names)
    excluded = np.any([np.zeros(len(names), dtype=bool), *exclusions.values()], axis=0)
    choice.drop(excluded[choice.columns], "in samples.exclude", None)
    known = np.isfinite(block.values)
    choice.drop(known.sum(axis=0)[choice.columns] == 0, "no values")
    rows, picked = np.full(len(names), -1), Picked([], set(), [], {})
    if covariates:
        picked, left = pick_covariates(config, covariates, warn), [block.samples[i] for i in choice.columns]
        path = covariates.link.table.path
        tell = warn if path != raw.listed_in else lambda _: None  # a sample table has told how it matched
        covariates.link.tell(tell)
        rows[choice.columns] = covariates.rows(left, raw.name, picked.anchors + picked.donors, tell)
        choice.drop((rows[choice.columns] < 0) & adjusted, "no covariates", f" in {path}")
    if not known.all():
        costly, saved = _costly(~known[:, choice.columns])
        choice.drop(costly, "many missing values", f", which would have cost {saved} genes")
    if reason := choice.too_few(least):
        return Dropped(raw.name, reason)

    columns = list(read_columns(config, covariates, picked, rows[choice.columns], warn)) if covariates else []
    gaps = [column for column in columns if column.missing.any() and config.anchors.missing == "drop"]
    incomplete = np.any([np.zeros(len(choice.columns), dtype=bool), *(gap.missing for gap in gaps)], axis=0)
    choice.drop(incomplete, "missing covariates", f" ({examples(gap.name for gap in gaps)})")
    if reason := choice.too_few(least):
        return Dropped(raw.name, f"{reason} ({examples(gap.name for gap in gaps)})")
    _check_copies(block, choice.columns, excluded, raw.origin, warn)
    if not (covariates and adjusted) and not raw.listed_in:
        _warn_of_labels(choice.names, raw.origin, warn)
    anchors = code_anchors(columns, ~incomplete, choice.names, warn)
    donors = _donors(config, raw, covariates, [(block.samples[i], rows[i]) for i in choice.columns], warn)
    listed = {covariates.names[i] for i in picked.donors if covariates and not config.input.donor_column}
    as_anchor = any(column.name in listed for column in columns)
    together = fold_by_donor(donors, as_anchor, warn)
    return Samples(
        choice.columns,
        choice.names,
        donors,
        together,
        *anchors,
        choice.dropped,
        list(exclusions),
        picked.absent,
        _cells(raw, covariates, [block.samples[i] for i in choice.columns]),
    )


def _cells(raw: RawTissue, covariates: Covariates | None, samples: list[str]) -> dict[str, list[str]]:
    """Every column of the sample table and of the covariates, for these samples, with "" for a gap."""
    listed = [raw.listed[sample].cells or {} for sample in samples if raw.listed]
    columns = {name: [cells[name] for cells in listed] for name in (listed[0] if listed else ())}
    with suppress(AnchorrepError):  # a table that gives no anchors need not match
        if raw.covariates and not covariates:
            covariates = join_covariates(raw.covariates, samples, raw.covariates_in, "", {})
        if covariates:
            rows = covariates.rows(samples, raw.name, [], lambda _: None)
            for name, cells in zip(covariates.names, covariates.cells, strict=True):
                columns[name] = [cells[row] if row >= 0 else "" for row in rows]
    return {name: ["" if is_unknown(c) else c for c in cells] for name, cells in columns.items() if name}


def _join(config: Config, raw: RawTissue, samples: list[str], warn: Warn) -> Covariates | None:
    table, wanted = raw.covariates, config.input.donor_column
    if table is None:
        if config.anchors.covariates not in ("all", []):
            raise AnchorrepError(
                f"anchors.covariates names some, but {raw.name} has no covariates. Give input.covariates."
            )
        return None
    donors = {sample: entry.donor for sample, entry in raw.listed.items() if entry.donor}
    if not config.anchors.covariates:  # so the table serves only to name donors
        columns = [*map(table.column, range(len(table.header))), *table.rows]
        if donors or not donor_columns(wanted, table.header + table.column(0), columns):
            return None
    try:
        return join_covariates(table, samples, raw.covariates_in, f"{raw.name} in {raw.origin}", donors)
    except AnchorrepError as error:
        if config.anchors.covariates or wanted:
            raise
        warn(f"The donors were not read: {error}")
        return None


def _donors(
    config: Config, raw: RawTissue, covariates: Covariates | None, samples: list[tuple[str, int]], warn: Warn
) -> list[str]:
    """`samples` has the name of each in the block, and its row of the covariates."""
    wanted, entries = config.input.donor_column, raw.listed
    in_table = any(entry.donor is not None for entry in entries.values())
    by_row = covariates.donors(wanted, warn) if covariates else None
    if wanted and not in_table and by_row is None:
        raise missing_donor_column(wanted, raw.name, covariates.names if covariates else [])
    listed, ids = [], []
    for sample, row in samples:
        entry = entries.get(sample)
        listed.append((entry and entry.donor) or (by_row[row] if by_row and row >= 0 else ""))
        link = covariates.link if covariates and row >= 0 else None
        ids.append([*([link.ids[row]] if link else []), *([entry.id] if entry else []), sample])
    return name_donors(listed, ids, warn)


def _costly(missing: Bools) -> tuple[Bools, int]:
    """The few samples whose missing values would cost over a quarter of the genes, and how many genes.

    A gene is dropped if one sample lacks it, so the worst samples go for as long as that leaves more values.
    """
    counts, none = missing.sum(axis=0), np.zeros(missing.shape[1], dtype=bool)
    if not len(counts):
        return none, 0
    # Samples that tie go together, so that their names decide nothing.
    cuts = np.unique(counts[counts > np.median(counts) + 0.02 * len(missing)])
    options = [
        none,
        *(counts >= cut for cut in cuts[::-1] if (counts >= cut).sum() <= max(1, len(counts) / 5)),
    ]
    mildest = np.full(
        len(missing), len(missing) + 1
    )  # for each gene, the least count of a sample that lacks it
    for column in np.argsort(-counts):
        mildest[missing[:, column]] = counts[column]
    whole = [int((mildest >= counts[option].min(initial=len(missing) + 1)).sum()) for option in options]
    best = int(np.argmax([genes * (~option).sum() for genes, option in zip(whole, options, strict=True)]))
    return (options[best], whole[best] - whole[0]) if whole[0] < 0.75 * whole[best] else (none, 0)


def _check_copies(block: Block, columns: Ints, excluded: Bools, path: str, warn: Warn) -> None:
    """Only its values can tell a renamed duplicate from a replicate that is named so."""
    values = {block.samples[i]: block.values[:, i] for i in columns}
    pairs = renamed_copies(block.samples[i] for i in np.flatnonzero(~excluded))
    pairs = [pair for pair in pairs if values.keys() & set(pair)]
    for first, second in pairs:
        if {first, second} <= values.keys() and np.array_equal(values[first], values[second], equal_nan=True):
            raise AnchorrepError(
                f"{path}: duplicate sample {first}, again as {second} with the same values. Delete one."
            )
    if pairs:
        warn(
            f"{path}: {examples(map(' and '.join, pairs))} were read as different samples, but R and pandas "
            "rename a duplicate so. Delete any that is one."
        )


def _warn_of_labels(samples: list[str], path: str, warn: Warn) -> None:
    """With no other file to compare with, a column of numbers about the genes passes for a sample.

    Its name has no digit, and neither starts as those that have one do, nor has their pattern of letters.
    """

    def marks(name: str) -> set[str]:
        start = re.match(r"\w+?[-_]", key(name))
        return {re.sub("[a-z]", "a", re.sub(r"[A-Z\d]", "A", name)), *([start[0]] if start else [])}

    numbered = {name for name in samples if re.search(r"\d", name)}
    usual = set().union(*map(marks, numbered))
    plain = [name for name in samples if name not in numbered]
    if len(plain) <= len(samples) / 10 and (odd := [name for name in plain if not marks(name) & usual]):
        warn(
            f"{path}: {examples(odd)} were read as samples but are named unlike the rest. "
            "Delete any that is not."
        )
