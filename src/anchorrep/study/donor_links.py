"""Samples of two tissues that were found to come from one donor, although their donors' IDs differ."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from anchorrep.study.tissue import TissueInfo

_Person = tuple[str, str]  # a tissue, and a donor's ID there


class DonorLink(NamedTuple):
    """A row of donors.tsv."""

    tissue: str
    sample: str
    other_tissue: str
    other_sample: str
    found_by: str  # "IDs", "data", or "column " and its name
    z: float  # how alike the two samples are, among all pairs of samples of these tissues


def linked_donors(infos: Mapping[str, TissueInfo], links: Iterable[DonorLink]) -> dict[str, list[str]]:
    """By tissue: each sample's donor, spelt alike in all tissues that have that donor.

    Only the links among these tissues count. The surest go first, and equal IDs last, so that the links
    overrule IDs which were reused for other people.
    """
    links = [link for link in links if link.tissue in infos and link.other_tissue in infos]
    if not links:
        return {name: info.donors for name, info in infos.items()}

    donor_of = {name: dict(zip(info.samples, info.donors, strict=True)) for name, info in infos.items()}
    people = [(name, donor) for name in sorted(infos) for donor in sorted(set(infos[name].donors))]
    groups = _Groups(people)
    for link in sorted(links, key=lambda link: (-link.z, link)):
        groups.join(
            (link.tissue, donor_of[link.tissue][link.sample]),
            (link.other_tissue, donor_of[link.other_tissue][link.other_sample]),
        )
    namesakes: dict[str, list[_Person]] = {}
    for person in people:
        earlier = namesakes.setdefault(person[1], [])
        for namesake in earlier:
            groups.join(namesake, person)
        earlier.append(person)
    return {name: [groups.name((name, donor)) for donor in info.donors] for name, info in infos.items()}


class _Groups:
    """The IDs that stand for one person. No group holds two donors of one tissue."""

    def __init__(self, people: Sequence[_Person]) -> None:
        self._group_of = {person: dict([person]) for person in people}  # each group is {tissue: donor}

    def join(self, first: _Person, second: _Person) -> None:
        group, other = self._group_of[first], self._group_of[second]
        if group is other or not group.keys().isdisjoint(other):
            return
        group.update(other)
        for person in other.items():
            self._group_of[person] = group

    def name(self, person: _Person) -> str:
        return ":".join(min(self._group_of[person].items()))
