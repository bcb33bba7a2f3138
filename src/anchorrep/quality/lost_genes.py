"""The genes that each tissue costs the study, and the likely cause.

A tissue costs a gene if it lacks it, and at least half of the tissues keep it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Bools, Ints
from anchorrep.helpers.wording import examples
from anchorrep.join.name_columns import PROBE_OR_PROTEIN
from anchorrep.join.tissues import match_tissues
from anchorrep.quality.finding import counted
from anchorrep.study.gene_ids import all_keys, parts
from anchorrep.study.ids import key
from anchorrep.study.tissue import MISSING_VALUES, TissueInfo

# The causes, besides the reasons for which a tissue's own filters drop a gene.
PROBES = "several rows for one gene, as of probes"
LETTER_CASE = "letter case"
SPECIES = "another species"
OTHER_IDS = "another kind of ID, such as probes"
FORMER_SYMBOLS = "former symbols"
ODD_ONE_OUT = "absent, unlike in the other tissues"
ABSENT = "absent from its data"

# The causes that lie in how genes are named, and the advice for each.
_REMEDIES = {
    PROBES: "Give input.gene_map a table of each row's gene, so that they are merged.",
    LETTER_CASE: "Some tissue has two spellings that differ only in case. Spell each gene one way.",
    SPECIES: "Give input.gene_map a table of orthologues, from BioMart or MGI.",
    OTHER_IDS: (
        "Give input.gene_map a table that has both kinds, such as the platform's or HGNC's. Ensembl's IDs "
        "and symbols are also linked by an input.annotation."
    ),
    FORMER_SYMBOLS: "Give input.gene_map HGNC's table of previous symbols.",
}
# Tissues that were filtered one by one differ in far more genes than this.
_FEW_GENES = 10
_SYMBOL = re.compile(r"[A-Za-z][A-Za-z\d-]{0,14}(\.\d+)?")
# The kinds of symbol that HGNC has been replacing.
_PROVISIONAL = re.compile(
    r"C[\dXY]+ORF\d|KIAA\d|FAM\d|FLJ\d|MGC\d|LOC\d|SEPT\d|MARCH?\d|HIST\d|ATP5[A-Z]\d?$"
)


class Loss(NamedTuple):
    """A gene that a tissue lacks."""

    tissue: str
    gene: str  # as another tissue spells it
    cause: str
    n_tissues: int  # that keep it


def find_losses(infos: Sequence[TissueInfo]) -> list[Loss]:
    """Every gene that each tissue costs the study, by tissue."""
    infos = sorted(infos, key=lambda info: info.name)
    if all(info.genes == infos[0].genes for info in infos):
        return []
    genes, kept = _presence(infos)
    n_keeping = kept.sum(axis=0)
    causes = [
        _own_causes(info, genes, own, n_keeping < len(infos)) for info, own in zip(infos, kept, strict=True)
    ]
    listed = kept.copy()  # whether a tissue's data have the gene, kept or not
    for row, own_causes in zip(listed, causes, strict=True):
        row[list(own_causes)] = True

    are_of_one_size = len(set(listed.sum(axis=1).tolist())) == 1
    losses = []
    for i, info in enumerate(infos):
        lost = np.flatnonzero(~kept[i] & (2 * n_keeping >= len(infos))).tolist()
        absent = [genes[j] for j in lost if j not in causes[i]]
        why_absent = ABSENT
        if absent:
            is_its_own = kept[i] & (2 * listed.sum(axis=0) <= len(infos))
            others = np.delete(listed, i, axis=0)
            n_disputed = int(np.sum(others.any(axis=0) & ~others.all(axis=0)))
            others_agree = len(others) > 1 and n_disputed <= _FEW_GENES
            its_own = [genes[j] for j in np.flatnonzero(is_its_own)]
            why_absent = _why_absent(absent, its_own, len(info.genes), others_agree, are_of_one_size)
        for j in lost:
            losses.append(Loss(info.name, genes[j], causes[i].get(j, why_absent), int(n_keeping[j])))
    return losses


def _presence(infos: Sequence[TissueInfo]) -> tuple[list[str], Bools]:
    """Every gene that some tissue keeps, once whatever its IDs; and who keeps it, as tissues × genes."""
    exact = {key(name) for info in infos for name in info.exact_genes}
    genes: list[str] = []
    columns_of: dict[int, Ints] = {}  # by tissue: the place in `genes` of each of its own
    # A tissue of probes comes last, so that a gene goes by its own name where it has one.
    for i in sorted(range(len(infos)), key=lambda i: len(_repeated_symbols(infos[i]))):
        info = infos[i]
        columns = np.full(len(info.genes), -1)
        for j, place in enumerate(info.places(genes).tolist()):
            is_other_spelling = key(genes[j]) in exact and info.genes[place] != genes[j]
            if place >= 0 and not is_other_spelling:
                columns[place] = j
        # Where IDs are of two systems, only the earlier tissue may know the link between them.
        for earlier, its_columns in columns_of.items():
            if np.mean(columns < 0) > 0.5:
                places = infos[earlier].places(info.genes)
                is_linked = (columns < 0) & (places >= 0)
                columns[is_linked] = its_columns[places[is_linked]]
        for place in np.flatnonzero(columns < 0).tolist():
            columns[place] = len(genes)
            genes.append(info.genes[place])
        columns_of[i] = columns
    kept = np.zeros((len(infos), len(genes)), dtype=bool)
    for i, columns in columns_of.items():
        kept[i, columns] = True
    return genes, kept


def _repeated_symbols(info: TissueInfo) -> set[str]:
    return {key(symbol) for symbol, count in Counter(info.symbols).items() if symbol and count > 1}


def _own_causes(info: TissueInfo, genes: list[str], kept: Bools, unshared: Bools) -> dict[int, str]:
    """Why the tissue lacks each gene that its data do have, by the gene's place in `genes`."""
    cause_of = dict.fromkeys(_repeated_symbols(info), PROBES)
    for reason, rows in info.dropped_rows.items():
        for row in rows:
            for name in all_keys(info.renamed_rows.get(row, row)):
                cause_of.setdefault(name, reason)
    own_keys = {key(genes[i]) for i in np.flatnonzero(kept & unshared)}
    causes = {}
    for i in np.flatnonzero(~kept).tolist():
        found = [cause_of[name] for name in all_keys(genes[i]) if name in cause_of]
        if found:
            causes[i] = found[0]
        elif key(genes[i]) in own_keys:
            causes[i] = LETTER_CASE
    return causes


def _why_absent(
    absent: list[str], its_own: list[str], n_genes: int, others_agree: bool, are_of_one_size: bool
) -> str:
    """The likely cause, from the genes that a tissue's data lack and those that most other tissues' lack.

    Tissues that were filtered one by one differ in both ways, and that is no fault.
    """
    if its_own:
        ours, theirs = _style(its_own), _style(absent)
        if ours != theirs and ours.system == theirs.system:
            return SPECIES
        if ours != theirs and 2 * len(its_own) > n_genes:
            return OTHER_IDS
        # Renaming swaps a minority of the genes one for one, in data that otherwise agree.
        are_swapped = 2 / 3 <= len(its_own) / len(absent) <= 3 / 2 and len(absent) <= n_genes / 4
        are_renamed = are_swapped and (others_agree or are_of_one_size)
        are_dated = _mostly_provisional(its_own) or _mostly_provisional(absent)
        if ours.system == "symbol" and (are_renamed or are_dated):
            return FORMER_SYMBOLS
    return ODD_ONE_OUT if others_agree and len(its_own) <= _FEW_GENES else ABSENT


class _Style(NamedTuple):
    """What kind of ID a gene has, and what in that shows its species."""

    system: str
    species: str = ""


def _style(genes: Iterable[str]) -> _Style:
    """The commonest style of these IDs. Human symbols are in capitals, and the mouse's are not."""
    styles: Counter[_Style] = Counter()
    for name in genes:
        ensembl = parts(name).ensembl
        if ensembl:
            styles[_Style("Ensembl", ensembl.rstrip("0123456789")[:-1])] += 1
        elif PROBE_OR_PROTEIN.match(name) or not _SYMBOL.fullmatch(name):
            styles[_Style("other")] += 1
        else:
            in_capitals = name.replace("orf", "") == name.replace("orf", "").upper()
            styles[_Style("symbol", "capitals" if in_capitals else "small letters")] += 1
    return styles.most_common(1)[0][0]


def _mostly_provisional(symbols: list[str]) -> bool:
    """Whether over a quarter are. Such genes are often faint, so a short list may have a few by chance."""
    n_provisional = sum(bool(_PROVISIONAL.match(name.upper())) for name in symbols)
    return n_provisional >= 2 + len(symbols) / 4


def _grouped(losses: Iterable[Loss]) -> dict[str, dict[str, list[str]]]:
    """The genes by tissue and cause."""
    genes: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for loss in losses:
        genes[loss.tissue][loss.cause].append(loss.gene)
    return genes


def spared_tissues(config: Config, names: Sequence[str]) -> set[str]:
    """The tissues that may lack a gene without costing the study it. The lists need each gene in all."""
    if config.makes_lists or not config.network:
        return set()
    if config.network.min_tissues:
        return set(names)
    return match_tissues(config.network.held_out, names, "network.held_out")


def _verb(tissue: str, spared: Collection[str]) -> str:
    return "lacks" if tissue in spared else "costs the study"


def describe_losses(losses: Iterable[Loss], spared: Collection[str] = ()) -> dict[str, str]:
    """For each tissue that lacks any, a phrase such as "costs the study 3 genes. Constant: 2 (UTY, ..."."""
    phrases = {}
    for tissue, by_cause in _grouped(losses).items():
        phrase = f"{_verb(tissue, spared)} {counted(sum(map(len, by_cause.values())), 'gene')}."
        for cause, genes in sorted(by_cause.items(), key=lambda entry: -len(entry[1])):
            phrase += f" {cause[0].upper()}{cause[1:]}: {len(genes)} ({examples(genes)})."
        phrases[tissue] = phrase
    return phrases


def _cost(tissue: str, genes: list[str], spared: Collection[str] = ()) -> str:
    n_genes = counted(len(genes), "gene")
    return f"{tissue} {_verb(tissue, spared)} {n_genes} that other tissues keep ({examples(genes, 8)})."


def odd_one_out_warnings(losses: Iterable[Loss]) -> Iterator[str]:
    """A warning for each tissue whose data lack genes that the others agree on."""
    for tissue, by_cause in _grouped(losses).items():
        if ODD_ONE_OUT in by_cause:
            yield (
                f"{_cost(tissue, by_cause[ODD_ONE_OUT])} To test such a gene in the tissues that have it, "
                "set network.min_tissues."
            )


def naming_warnings(losses: Iterable[Loss], spared: Collection[str] = ()) -> Iterator[str]:
    """A warning for each tissue that seems to have genes under other names."""
    for tissue, by_cause in _grouped(losses).items():
        for cause, genes in by_cause.items():
            if cause in _REMEDIES:
                yield f"{_cost(tissue, genes, spared)} The likely cause: {cause}. {_REMEDIES[cause]}"


def advice_on_unshared(infos: Sequence[TissueInfo]) -> str:
    """What to do about tissues that share next to no gene, if the cause shows; or else ""."""
    worst = max(infos, key=lambda info: info.dropped_genes.get(MISSING_VALUES, 0))
    n_incomplete = worst.dropped_genes.get(MISSING_VALUES, 0)
    if n_incomplete > len(worst.genes) / len(infos):
        return (
            f"The cause is missing values, for which {worst.name} lost {n_incomplete} genes. To keep a gene "
            "that some samples lack, set genes.max_missing to a share such as 0.5."
        )
    causes = Counter(loss.cause for loss in find_losses(infos) if loss.cause in (SPECIES, OTHER_IDS, PROBES))
    if not causes:
        return ""
    cause = causes.most_common(1)[0][0]
    return f"The likely cause: {cause}. {_REMEDIES[cause]}"
