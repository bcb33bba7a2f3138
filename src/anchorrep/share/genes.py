"""The genes that tissues share, under whatever ID each of them has."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from operator import not_

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.study.gene_ids import parts
from anchorrep.study.ids import key, r_key
from anchorrep.study.tissue import TissueInfo


def share_genes(infos: Sequence[TissueInfo], warn: Warn) -> list[str]:
    """The genes that all of these tissues keep, in key order. Fewer than two are refused."""
    genes = _shared(infos)
    smallest = min(len(info.genes) for info in infos)
    linked = _linked(infos, genes, few=len(genes) < smallest / 2)
    if linked:
        genes = sorted(genes + linked, key=lambda name: (key(name), name))
    if len(genes) < 2:
        raise AnchorrepError(_why_unshared(infos, genes))
    if len(genes) < smallest / 2:
        warn(f"The tissues share only {len(genes)} genes, though each has at least {smallest}.")
    return genes


def _shared(infos: Sequence[TissueInfo]) -> list[str]:
    """The shared genes in key order, each in its most common spelling, which a new tissue seldom moves."""
    # Where some file has two spellings of a key they are two genes, and only the spelling tells which.
    exact = {key(name) for info in infos for name in info.exact_genes}
    spellings: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    everywhere = Counter(name for info in infos for name in info.genes)
    originals = _before_r(infos, everywhere)
    for spelt, count in everywhere.items():
        name = spelt if key(spelt) in exact else originals.get(key(spelt), spelt)
        its_key = key(name)
        spellings[its_key, name if its_key in exact else ""][name] += count
    return [
        min(counts, key=lambda name: (-counts[name], name))
        for _, counts in sorted(spellings.items())
        if counts.total() == len(infos)
    ]


def _before_r(infos: Sequence[TissueInfo], names: Iterable[str]) -> dict[str, str]:
    """The IDs that R would change, such as 1001, by their new key, unless that could be another gene's."""
    forms = {name: r_key(name) for name in names}
    changed = {name: form for name, form in forms.items() if form != key(name)}
    tallies = [Counter(changed.values()), *(Counter(forms[name] for name in info.genes) for info in infos)]
    return {form: name for name, form in changed.items() if all(tally[form] < 2 for tally in tallies)}


def _linked(infos: Sequence[TissueInfo], shared: list[str], few: bool) -> list[str]:
    """The genes that every tissue has, but not under one ID. Plain Ensembl IDs name them, if any do."""

    def shape(info: TissueInfo) -> tuple[bool, ...]:
        named = zip(info.genes, info.symbols, strict=True)
        shapes = Counter(
            (bool(parts(name).ensembl), *map(not_, parts(name)), symbol in ("", name))
            for name, symbol in named
        )
        return shapes.most_common(1)[0][0]

    names = {name for info in infos for name in info.genes}.difference(shared)
    if not few and all(key(name) in map(key, parts(name)) for name in names):
        return []  # no ID has parts, and the tissues have one system
    linked: list[str] = []
    # One tissue of each system offers its IDs, since a shared gene must be in that tissue too.
    for _, source in sorted({shape(info): info for info in infos[::-1]}.items(), reverse=True):
        known = shared + linked
        taken = set(source.places(known).tolist())
        offered = [name for i, name in enumerate(source.genes) if i not in taken]
        for info in infos:
            places = info.places(known + offered).tolist()
            claims = Counter(places)
            found = zip(offered, places[len(known) :], strict=True)
            offered = [name for name, place in found if place >= 0 and claims[place] == 1]
        linked += offered
    return linked


def _why_unshared(infos: Sequence[TissueInfo], genes: list[str]) -> str:
    end = next(end for end in range(2, len(infos) + 1) if len(_shared(infos[:end])) < 2)
    first, last = infos[0], infos[end - 1]
    return (
        f"the tissues have {'only one shared gene' if genes else 'no shared genes'}. {first.name} keeps "
        f"{len(first.genes)} ({examples(first.genes)}), and {last.name} keeps {len(last.genes)} "
        f"({examples(last.genes)}). Use one kind of gene ID throughout, give an input.annotation that "
        "links them, or loosen the settings under genes."
    )
