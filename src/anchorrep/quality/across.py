"""Samples that are in two tissues, found from the tissues' profiles alone.

One donor's tissues may resemble each other closely, so the limits here are stricter than within a tissue.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from anchorrep.helpers import blas, order
from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.wording import examples
from anchorrep.quality.copies import chance_nearness, levelled, near_pairs, standardised
from anchorrep.quality.finding import Finding, Flag, counted, exclusion
from anchorrep.quality.scale import LEAST_GENES, levels, logged
from anchorrep.study.gene_ids import all_keys
from anchorrep.study.ids import key
from anchorrep.study.tissue import Profile, TissueInfo

# A donor who owns 80% of the variance gives a nearness of 0.2.
_DONOR_NEARNESS = 0.2
# The limits for one pair, for many, and for the other pairs of a tissue that is known to be a copy.
_LIMIT_FOR_ONE, _LIMIT_FOR_MANY, _LIMIT_FOR_REST = 0.06, 0.08, 0.15
# The share of the smaller tissue that has to match before the tissue counts as a copy.
_COPIED_SHARE = 0.25

# The samples of one tissue that are in another, each with its place there if that is known.
_Originals = Mapping[int, int | None]


class _Sketch:
    """A tissue's profile, with its genes under every name by which another tissue may know them."""

    def __init__(self, info: TissueInfo, profile: Profile) -> None:
        self.name, self.samples, self.profile, self._info = info.name, info.samples, profile, info
        places = {key(gene): i for i, gene in enumerate(info.genes)}
        self.columns = self._by_name(places[gene] for gene in profile.genes)  # of the profile's values
        self.medians = order.median(profile.values, axis=0)

    def _by_name(self, places: Iterable[int]) -> dict[str, int]:
        """For each name of these genes of the tissue, which of them it is."""
        found = {}
        for number, place in enumerate(places):
            for name in all_keys(self._info.genes[place], self._info.other_names(place)):
                found[name] = number
        return found

    @cached_property
    def genes(self) -> dict[str, int]:
        """The place of each among the profile's skews."""
        return self._by_name(range(len(self.profile.skews)))

    @cached_property
    def ranks(self) -> list[np.ndarray]:
        """The standardised ranks of each gene: as given, and without the samples' depth."""
        logs = logged(self.profile.values, self.medians) if self.profile.unlogged else self.profile.values
        return [standardised(order.ranks(x.T).T).astype(np.float32) for x in (logs, logs - levels(logs))]


def copies_across(infos: Sequence[TissueInfo]) -> list[tuple[str, Finding]]:
    """Each finding, with the tissue that its samples are in."""
    ordered = sorted(infos, key=lambda info: (-len(info.samples), info.name))
    sketches = [_Sketch(info, info.profile) for info in ordered if info.profile]
    n_samples = sum(len(sketch.samples) for sketch in sketches)
    findings: list[tuple[str, Finding]] = []
    # Three copies of a tissue are two findings, and fifty are not a thousand.
    named: dict[str, set[int]] = {sketch.name: set() for sketch in sketches}
    with blas.one_thread():
        for larger, smaller in combinations(sketches, 2):
            if len(named[smaller.name]) == len(smaller.samples):
                continue
            ours, theirs = _common(smaller.columns, larger.columns)
            if len(ours) >= LEAST_GENES:
                originals = _originals(smaller, larger, ours, theirs, n_samples)
            elif _same_skews(smaller, larger):
                originals = dict.fromkeys(range(len(smaller.samples)))
            else:
                continue
            if originals.keys() - named[smaller.name]:
                named[smaller.name] |= originals.keys()
                findings.append((smaller.name, _finding(smaller, larger, originals)))
    return findings


def _common(first: dict[str, int], second: dict[str, int]) -> Ints:
    """The places in each of the genes that have a name in both."""
    pairs = dict(sorted((first[name], second[name]) for name in first.keys() & second.keys()))
    return np.array([list(pairs), list(pairs.values())], dtype=np.int64)


def _same_skews(copy: _Sketch, source: _Sketch) -> bool:
    """Too few genes to pair off the samples can still show that they are the same set, in whatever order."""
    if len(copy.samples) != len(source.samples):
        return False
    ours, theirs = _common(copy.genes, source.genes)
    first, second = np.array(copy.profile.skews)[ours], np.array(source.profile.skews)[theirs]
    # Ranks and sparse counts give many genes one skew, which is then counted once.
    same = set(first[np.abs(first - second) < 1e-3].round(3).tolist())
    return len(same) > max(2, min(len(first) / 2, 20)) and bool(np.median(np.abs(first - second)) < 1e-3)


def _originals(copy: _Sketch, source: _Sketch, ours: Ints, theirs: Ints, n_samples: int) -> _Originals:
    """`ours` and `theirs` are the columns of the genes that both have, and `n_samples` is of the study."""
    # A stray copy has the same values, however unlike the two tissues are.
    first, second = copy.profile.values[:, ours], source.profile.values[:, theirs]
    if copy.profile.unlogged or source.profile.unlogged:
        medians = source.medians[theirs] if source.profile.unlogged else copy.medians[ours]
        first, second = logged(first, medians), logged(second, medians)
    first, second = levelled(first, second), levelled(second, second)
    centre, spreads = second.mean(axis=0), second.std(axis=0)
    spreads[spreads == 0] = 1
    # One pair has to be nearer than any of the donors could come by luck.
    limit = min(_LIMIT_FOR_ONE, _DONOR_NEARNESS * chance_nearness(n_samples, len(ours)))
    found = _first_of_each(*near_pairs((first - centre) / spreads, (second - centre) / spreads, limit))
    # A copy on another scale has the same ranks. So do two samples that are each the lowest in all genes,
    # and so it takes many.
    for first, second in zip(copy.ranks, source.ranks, strict=True):
        views = first[:, ours], second[:, theirs]
        alike = _first_of_each(*near_pairs(*views, _LIMIT_FOR_MANY))
        if len(set(alike.values())) >= max(5, _COPIED_SHARE * len(copy.samples)):
            found = _first_of_each(*near_pairs(*views, _LIMIT_FOR_REST)) | alike | found
    return dict(sorted(found.items()))


def _first_of_each(rows: Ints, columns: Ints) -> dict[int, int]:
    """The first column that each row is paired with."""
    return dict(zip(rows[::-1].tolist(), columns[::-1].tolist(), strict=True))


def _finding(copy: _Sketch, source: _Sketch, originals: _Originals) -> Finding:
    """The warning that `copy` holds samples of `source`, with the setting that leaves them out."""
    names = [copy.samples[i] for i in originals]
    pairs = []
    for name, original in zip(names, originals.values(), strict=True):
        pairs.append(name if original is None else f"{name} = {source.samples[original]}")
    if len(names) > len(copy.samples) / 2:
        remedy = f"Check the two files, or list {copy.name} under tissues.exclude."
    else:
        remedy = f"Find out where they belong; to leave them out, set {exclusion(copy.name, names)}."
    return Finding(
        f"{copy.name} and {source.name} hold the same samples: {counted(len(names), 'sample')} of the "
        f"{len(copy.samples)} in {copy.name} {'duplicates one' if len(names) == 1 else 'duplicate those'} of "
        f"{source.name}, with the same or nearly the same values ({examples(pairs, 5, width=200)}). "
        f"A copy makes even noise replicate. {remedy}",
        Flag.ELSEWHERE,
        names,
    )
