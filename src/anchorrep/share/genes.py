"""The genes that tissues share, under whatever ID each of them has."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.quality.lost_genes import advice_on_unshared
from anchorrep.study.gene_ids import parts
from anchorrep.study.ids import key, r_key
from anchorrep.study.tissue import TissueInfo


def share_genes(infos: Sequence[TissueInfo], warn: Warn, min_tissues: int | None = None) -> list[str]:
    """The genes that all of these tissues keep, or at least `min_tissues` of them, in key order.

    Fewer than two genes are refused.
    """
    min_tissues = min_tissues or len(infos)
    genes = _under_one_id(infos, min_tissues)
    smallest = min(len(info.genes) for info in infos)
    if len(genes) < smallest / 2 or _some_id_has_parts(infos, genes):
        genes = sorted(genes + _under_several_ids(infos, genes, min_tissues), key=_key_order)
    if len(genes) < 2:
        raise AnchorrepError(_why_unshared(infos, genes))
    if len(genes) < smallest / 2:
        problem = f"The tissues share only {len(genes)} genes, though each has at least {smallest}."
        warn(f"{problem} {advice_on_unshared(infos)}".strip())
    return genes


def _key_order(name: str) -> tuple[str, str]:
    return key(name), name


def _under_one_id(infos: Sequence[TissueInfo], min_tissues: int) -> list[str]:
    """The genes that so many tissues have under one key, in key order.

    Each is in its most common spelling, which a new tissue seldom moves.
    """
    # Where some file has two spellings of a key they are two genes, and only the spelling tells which.
    exact_keys = {key(name) for info in infos for name in info.exact_genes}
    n_tissues = Counter(name for info in infos for name in info.genes)
    originals = _ids_before_r(infos, n_tissues)
    spellings_by_gene: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for spelt, count in n_tissues.items():
        name = spelt if key(spelt) in exact_keys else originals.get(key(spelt), spelt)
        distinction = name if key(name) in exact_keys else ""
        spellings_by_gene[key(name), distinction][name] += count
    return [
        _most_common(spellings)
        for _, spellings in sorted(spellings_by_gene.items())
        if spellings.total() >= min_tissues
    ]


def _most_common(spellings: Counter[str]) -> str:
    return min(spellings, key=lambda name: (-spellings[name], name))


def _ids_before_r(infos: Sequence[TissueInfo], names: Iterable[str]) -> dict[str, str]:
    """The IDs that R would change, as it makes X1001 of 1001, by the key that they would then have.

    An ID is left out if that key could be another gene's.
    """
    in_r = {name: r_key(name) for name in names}
    changed = {name: form for name, form in in_r.items() if form != key(name)}
    uses = [Counter(changed.values())]
    uses += [Counter(in_r[name] for name in info.genes) for info in infos]
    return {form: name for name, form in changed.items() if all(counts[form] < 2 for counts in uses)}


def _some_id_has_parts(infos: Sequence[TissueInfo], shared: list[str]) -> bool:
    """Whether a gene that is not yet shared has an ID such as TP53|7157, of which others may use a part."""
    unshared = {name for info in infos for name in info.genes}.difference(shared)
    return any(key(name) not in map(key, parts(name)) for name in unshared)


def _under_several_ids(infos: Sequence[TissueInfo], shared: list[str], min_tissues: int) -> list[str]:
    """The genes beside `shared` that enough tissues have. Plain Ensembl IDs name them, if any do."""
    by_system: dict[tuple[bool, ...], list[TissueInfo]] = defaultdict(list)
    for info in infos:
        by_system[_id_system(info)].append(info)
    linked: list[str] = []
    for system in sorted(by_system, reverse=True):
        # A shared gene is absent from only so many tissues, so one of a system's first few has it.
        for source in by_system[system][: len(infos) - min_tissues + 1]:
            linked += _also_in_others(source, infos, shared + linked, min_tissues)
    return linked


def _id_system(info: TissueInfo) -> tuple[bool, ...]:
    """What most of a tissue's IDs consist of. The system that best names a gene sorts last."""
    systems: Counter[tuple[bool, ...]] = Counter()
    for name, symbol in zip(info.genes, info.symbols, strict=True):
        has = parts(name)
        systems[bool(has.ensembl), not has.entrez, not has.symbol, symbol in ("", name)] += 1
    return systems.most_common(1)[0][0]


def _also_in_others(
    source: TissueInfo, infos: Sequence[TissueInfo], known: list[str], min_tissues: int
) -> list[str]:
    """The genes of `source`, beside the `known` ones, that enough tissues have under some ID."""
    taken = set(source.places(known).tolist())
    offered = [name for place, name in enumerate(source.genes) if place not in taken]
    n_lacking = np.zeros(len(offered), int)
    for info in infos:
        places = info.places(known + offered)
        n_claims = np.bincount(places + 1)[places + 1]
        n_lacking += places[len(known) :] < 0
        # Two names for one of the tissue's genes would make it its own partner.
        is_ambiguous = ((places >= 0) & (n_claims > 1))[len(known) :]
        stays = ~is_ambiguous & (len(infos) - n_lacking >= min_tissues)
        offered = [name for name, it_stays in zip(offered, stays, strict=True) if it_stays]
        n_lacking = n_lacking[stays]
    return offered


def _why_unshared(infos: Sequence[TissueInfo], genes: list[str]) -> str:
    """Names the first tissue, and the one with which the shared genes run out."""
    end = next(end for end in range(2, len(infos) + 1) if len(_under_one_id(infos[:end], end)) < 2)
    first, last = infos[0], infos[end - 1]
    advice = advice_on_unshared(infos) or (
        "Use one kind of gene ID throughout, give an input.annotation or an input.gene_map that links them, "
        "or loosen the settings under genes."
    )
    return (
        f"the tissues have {'only one shared gene' if genes else 'no shared genes'}. {first.name} keeps "
        f"{len(first.genes)} ({examples(first.genes)}), and {last.name} keeps {len(last.genes)} "
        f"({examples(last.genes)}). {advice}"
    )
