"""Look for shared donors in every two tissues of a study, and tell the user what was found."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

import pandas as pd

from anchorrep.config import Config
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.share.donors.likeness import Fingerprints, likeness
from anchorrep.share.donors.match import Swap, match_samples
from anchorrep.share.donors.pairings import DonorLabels, proposed_pairings
from anchorrep.study.donor_links import DonorLink
from anchorrep.study.tissue import Tissue, TissueInfo


def take_fingerprints(config: Config, tissues: Iterable[Tissue]) -> list[Fingerprints]:
    """Those of each tissue in turn, or none if the config says not to look for shared donors."""
    if not config.match_donors:
        return []
    return [Fingerprints.of(tissue) for tissue in tissues]


def find_shared_donors(fingerprints: Sequence[Fingerprints], warn: Warn) -> list[DonorLink]:
    """The links that the donors' IDs do not give. Those of two tissues depend on no third."""
    links: list[DonorLink] = []
    overruled = []
    swaps: list[tuple[TissueInfo, TissueInfo, Swap]] = []
    labels = {each.info.name: DonorLabels.of(each.info) for each in fingerprints}
    for first, second in combinations(sorted(fingerprints, key=lambda each: each.info.name), 2):
        z = likeness(first, second)
        if z is None:
            continue
        one, other = first.info, second.info
        outcome = match_samples(one, other, proposed_pairings(labels[one.name], labels[other.name]), z)
        swaps += [(one, other, swap) for swap in outcome.swaps]
        if outcome.overrules_ids:
            overruled.append(f"{one.name} and {other.name}")
        if outcome.new is not None:
            for a, b in sorted(outcome.new.pairs):
                samples = (one.name, one.samples[a], other.name, other.samples[b])
                links.append(DonorLink(*samples, outcome.new.found_by, round(float(z[a, b]), 2)))

    for found_by in dict.fromkeys(link.found_by for link in links):
        warn(_describe_links([link for link in links if link.found_by == found_by]))
    if overruled:
        warn(
            f"Samples with one ID are not one donor's in {examples(overruled)}: the data pair them "
            "otherwise, and were followed. If the IDs were meant to match, the labels are swapped."
        )
    if swaps:
        warn(_describe_swaps(swaps))
    return links


def donor_table(links: Sequence[DonorLink]) -> pd.DataFrame:
    """donors.tsv"""
    return pd.DataFrame(links, columns=list(DonorLink._fields))


def _describe_links(links: Sequence[DonorLink]) -> str:
    """For links that were all found in one way."""
    first = links[0]
    how = {
        "IDs": "Their IDs are alike but for any prefix or suffix, and the data agree",
        "data": "The data match them",
    }.get(first.found_by, f"The {first.found_by} pairs them, and the data agree")
    counts = Counter(f"{link.tissue} and {link.other_tissue}" for link in links)
    where = examples((f"{count} in {tissues}" for tissues, count in counts.items()), width=200)
    return (
        f"Some tissues have the same donors under other IDs ({where}). {how}, as with {first.sample} and "
        f"{first.other_sample}. The false discovery rates allow for these shared donors, and donors.tsv "
        "lists them. Name them with input.donor_column, or set match_donors: false if that is wrong."
    )


def _describe_swaps(swaps: Sequence[tuple[TissueInfo, TissueInfo, Swap]]) -> str:
    """A mislabelled sample disagrees with every other tissue, so those that disagree most are named first."""
    suspects: Counter[str] = Counter()
    for one, other, swap in swaps:
        suspects.update([_label(one, swap.named[0]), _label(other, swap.named[1])])
    one, other, swap = swaps[0]
    (a, b), ((_, other_b), (other_a, _)) = swap
    return (
        f"Some samples may be swapped: {examples((name for name, _ in suspects.most_common()), 12)}. "
        f"{_label(one, a)} and {_label(other, b)} are given as one donor's, but in the data the first "
        f"matches {_label(other, other_b)} and the second {_label(one, other_a)}. Correct the labels, or "
        "list the samples under samples.exclude."
    )


def _label(info: TissueInfo, sample: int) -> str:
    """As `samples.exclude` takes it."""
    return f"{info.name}:{info.samples[sample]}"
