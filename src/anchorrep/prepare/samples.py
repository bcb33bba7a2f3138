"""Which of a tissue's samples are used, with their donors and covariates, and why the others are not."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.donors import name_donors
from anchorrep.join.raw import Dropped, RawSample, RawTissue
from anchorrep.prepare.anchors import code_anchors, read_columns
from anchorrep.prepare.exclude import excluded_samples
from anchorrep.prepare.gaps import most_gaps
from anchorrep.study.ids import key, key_order, renamed_copies

_MOST_NAMED = 10
_EXCLUDED = "in samples.exclude"


@dataclass(frozen=True)
class Samples:
    """The samples in use, in key order."""

    columns: Ints  # in the matrix
    names: list[str]
    donors: list[str]
    folds_by_donor: bool
    anchor_names: list[str]
    anchors: Floats  # samples × anchors
    dropped: dict[str, int]  # reason: count
    exclusions: list[str]  # the entries of samples.exclude that matched


class _Remaining:
    """The samples that are left, in key order, and a count of those dropped for each reason."""

    def __init__(self, raw: RawTissue, warn: Warn) -> None:
        self._raw, self._warn = raw, warn
        self.columns = key_order([sample.name for sample in raw.samples.rows])
        self.dropped: dict[str, int] = {}

    @property
    def rows(self) -> list[RawSample]:
        return [self._raw.samples.rows[i] for i in self.columns]

    def drop(self, unwanted: Bools, reason: str, detail: str = "") -> None:
        """`unwanted` is for the samples that are left. A warning names those that the user did not."""
        names = [self._raw.samples.rows[i].name for i in self.columns[unwanted]]
        if not names:
            return
        self.columns = self.columns[~unwanted]
        self.dropped[reason] = len(names)
        if reason != _EXCLUDED:
            count = "1 sample was" if len(names) == 1 else f"{len(names)} samples were"
            self._warn(
                f"{self._raw.origin}: {count} dropped for {reason}{detail}: {examples(names, _MOST_NAMED)}."
            )

    def why_too_few(self, least: int) -> str:
        text = f"{len(self.columns)} samples, fewer than tissues.min_samples ({least})"
        for reason, count in self.dropped.items():
            text += f"; {count} more {'are' if reason == _EXCLUDED else 'have'} {reason}"
        return text


def choose_samples(config: Config, raw: RawTissue, warn: Warn) -> Samples | Dropped:
    """Drop the samples that are excluded or lack data, and code the covariates of the rest."""
    least = config.tissues.min_samples
    left = _Remaining(raw, warn)
    exclusions = excluded_samples(config, raw.name, raw.samples.rows)
    excluded = _any_of(list(exclusions.values()), len(raw.samples.rows))
    left.drop(excluded[left.columns], _EXCLUDED)
    _drop_unusable(config, raw, left)
    if len(left.columns) < least:
        return Dropped(raw.name, left.why_too_few(least))
    for sample in left.rows:
        if sample.fault:
            raise AnchorrepError(sample.fault)

    columns = read_columns(config, raw.samples.covariates, left.columns, warn)
    with_gaps = [column for column in columns if column.missing.any() and config.anchors.missing == "drop"]
    incomplete = _any_of([column.missing for column in with_gaps], len(left.columns))
    which = f" ({examples(column.covariate.name for column in with_gaps)})"
    left.drop(incomplete, "missing covariates", which)
    if len(left.columns) < least:
        return Dropped(raw.name, left.why_too_few(least) + which)

    names = [sample.name for sample in left.rows]
    _check_renamed_copies(raw, left.columns, excluded, warn)
    if not raw.samples.confirmed:
        _warn_of_labels(names, raw.origin, warn)
    anchor_names, anchors = code_anchors(columns, ~incomplete, names, warn)
    donors = _donors(raw, left.rows, warn)
    donor_is_anchor = not config.input.donor_column and any(column.covariate.is_donor for column in columns)
    return Samples(
        columns=left.columns,
        names=names,
        donors=donors,
        folds_by_donor=_folds_by_donor(donors, donor_is_anchor, warn),
        anchor_names=anchor_names,
        anchors=anchors,
        dropped=left.dropped,
        exclusions=list(exclusions),
    )


def _any_of(masks: Sequence[Bools], length: int) -> Bools:
    found = np.zeros(length, dtype=bool)
    for mask in masks:
        found |= mask
    return found


def _drop_unusable(config: Config, raw: RawTissue, left: _Remaining) -> None:
    """Drop the samples that have no values, no covariates, or too many gaps."""
    missing = ~np.isfinite(raw.values)
    left.drop(missing.sum(axis=0)[left.columns] == len(missing), "no values")
    unlisted = np.array([sample.lacks_covariates for sample in left.rows], dtype=bool)
    left.drop(unlisted, "no covariates", f" in {raw.samples.covariates_path}")
    if not missing.any() or not len(left.columns):
        return
    if most_gaps(config, len(left.columns)) == 0:
        costly, n_saved = _costly_samples(missing[:, left.columns])
        left.drop(costly, "many missing values", f", which would have cost {n_saved} genes")
    else:
        # Once filled in, such a sample would be little but the genes' means.
        n_measured = (~missing).sum(axis=0)[left.columns]
        is_nearly_empty = n_measured < np.median(n_measured) / 5
        left.drop(is_nearly_empty, "many missing values", ", with under a fifth of the usual genes")


def _costly_samples(missing: Bools) -> tuple[Bools, int]:
    """The few samples whose missing values would cost over a quarter of the genes, and how many genes.

    `missing` is genes × samples. A gene is dropped if one sample lacks it, so the worst samples go for as
    long as that leaves more values.
    """
    n_genes, n_samples = missing.shape
    n_gaps = missing.sum(axis=0)
    # For each gene, the fewest gaps of a sample that lacks it. It is whole once all that bad are gone.
    fewest_gaps = np.full(n_genes, n_genes + 1)
    for sample in np.argsort(-n_gaps):
        fewest_gaps[missing[:, sample]] = n_gaps[sample]

    nobody, n_whole_before = np.zeros(n_samples, dtype=bool), int((fewest_gaps > n_genes).sum())
    best, n_whole_best = nobody, n_whole_before
    # Samples that tie go together, so that their names decide nothing.
    for cut in np.unique(n_gaps[n_gaps > np.median(n_gaps) + 0.02 * n_genes])[::-1]:
        dropped, n_whole = n_gaps >= cut, int((fewest_gaps >= cut).sum())
        are_few = dropped.sum() <= max(1, n_samples / 5)
        if are_few and n_whole * (~dropped).sum() > n_whole_best * (~best).sum():
            best, n_whole_best = dropped, n_whole
    if n_whole_before < 0.75 * n_whole_best:
        return best, n_whole_best - n_whole_before
    return nobody, 0


def _donors(raw: RawTissue, samples: Sequence[RawSample], warn: Warn) -> list[str]:
    """Row 3 of one frame is not the donor of row 3 in another, unless a table says so."""
    ids = [sample.ids for sample in samples]
    if raw.samples.numbered:
        ids = [[f"row {sample.name} of {raw.name}"] for sample in samples]
    return name_donors([sample.donor for sample in samples], ids, warn)


def _folds_by_donor(donors: Sequence[str], donor_is_anchor: bool, warn: Warn) -> bool:
    """Whether a donor's samples share a fold. An anchor for each donor is fitted from its other samples."""
    repeated = [name for name, count in Counter(donors).items() if count > 1]
    if not repeated:
        return False
    if len(set(donors)) == 1:
        warn(f"All samples are from the one donor {donors[0]}, so they say nothing about other donors.")
        return False
    if donor_is_anchor:
        folds = (
            "since anchors.covariates lists the donor, its samples fall in different folds. That flatters "
            "the cross-validation. To keep them together, set input.donor_column."
        )
    else:
        folds = "a donor's samples share a fold. The donor is an anchor only if anchors.covariates names it."
    count = "1 donor has" if len(repeated) == 1 else f"{len(repeated)} donors have"
    warn(f"{count} more than one sample ({examples(repeated)}). All are used, and {folds}")
    return not donor_is_anchor


def _check_renamed_copies(raw: RawTissue, columns: Ints, excluded: Bools, warn: Warn) -> None:
    """S1.1 beside S1 may be a renamed duplicate or a replicate that is named so. Only its values can tell."""
    samples = raw.samples.rows
    in_use = {samples[i].spelt: raw.values[:, i] for i in columns}
    pairs = renamed_copies(samples[i].spelt for i in np.flatnonzero(~excluded))
    pairs = [(first, second) for first, second in pairs if first in in_use or second in in_use]
    for first, second in pairs:
        both_in_use = first in in_use and second in in_use
        if both_in_use and np.array_equal(in_use[first], in_use[second], equal_nan=True):
            raise AnchorrepError(
                f"{raw.origin}: duplicate sample {first}, again as {second} with the same values. Delete one."
            )
    if pairs:
        warn(
            f"{raw.origin}: {examples(map(' and '.join, pairs))} were read as different samples, but R and "
            "pandas rename a duplicate so. Delete any that is one."
        )


def _warn_of_labels(samples: list[str], origin: str, warn: Warn) -> None:
    """With no other file to compare with, a column of numbers about the genes passes for a sample.

    Its name has no digit, and neither starts as those that have one do, nor has their pattern of letters.
    """
    numbered = {name for name in samples if re.search(r"\d", name)}
    unnumbered = [name for name in samples if name not in numbered]
    if len(unnumbered) > len(samples) / 10:
        return
    usual = set().union(*map(_name_traits, numbered))
    odd = [name for name in unnumbered if not _name_traits(name) & usual]
    if odd:
        warn(
            f"{origin}: {examples(odd)} were read as samples but are named unlike the rest. "
            "Delete any that is not."
        )


def _name_traits(name: str) -> set[str]:
    """A name's pattern of letters, and its prefix if it has one: AaaA-AA and GTEX- for GteX-01."""
    pattern = re.sub("[a-z]", "a", re.sub(r"[A-Z\d]", "A", name))
    prefix = re.match(r"\w+?[-_]", key(name))
    return {pattern, prefix[0]} if prefix else {pattern}
