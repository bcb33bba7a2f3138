"""The shared genes that a list of targets or predictors names."""

import difflib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read.gene_list import read_gene_list
from anchorrep.read.gmt import is_gmt
from anchorrep.study.finder import GeneFinder
from anchorrep.study.tissue import TissueInfo

# A long list of targets may lose one gene in five. Of a shorter list, each gene was meant.
_LONG_LIST, _ONE_IN = 10, 5


def _listed(choice: str | list[str], warn: Warn) -> list[str]:
    return read_gene_list(Path(choice), warn) if isinstance(choice, str) else choice


def find_targets(
    choice: str | list[str], genes: list[str], infos: Sequence[TissueInfo], warn: Warn
) -> set[int]:
    """The places in `genes` of the targets in a list or a file. A long list may lose a few."""
    finder = GeneFinder(genes, infos)
    found = {name: finder.find(name) for name in _listed(choice, warn)}
    chosen = {places[0] for places in found.values() if len(places) == 1}
    lost = {name: places for name, places in found.items() if len(places) != 1}
    if not lost:
        return chosen
    problems = _why_lost(lost, finder, genes, infos)
    # A published set is expected to have genes that are not expressed.
    is_set = isinstance(choice, str) and is_gmt(Path(choice))
    loses_few = len(found) >= max(_LONG_LIST, _ONE_IN * len(lost))
    if not chosen or not (is_set or loses_few):
        raise AnchorrepError(f"{problems} Correct targets, or loosen the settings under genes.")
    warn(f"{len(lost)} of {len(found)} targets were left out: {problems}")
    return chosen


def _why_lost(
    lost: dict[str, list[int]], finder: GeneFinder, genes: list[str], infos: Sequence[TissueInfo]
) -> str:
    """Why each of these names, given with the genes that it matches, is not one shared gene."""
    absent = [name for name, places in lost.items() if not places]
    lacking: dict[str, list[str]] = defaultdict(list)
    for info in infos:
        for name, place in zip(absent, info.places(absent), strict=True):
            if place < 0:
                lacking[name].append(info.name)
    unknown = [name for name in absent if len(lacking[name]) == len(infos)]
    unshared = [f"{name} (not in {examples(lacking[name])})" for name in absent if name not in unknown]
    vague = [
        f"{name} could be any of {examples((genes[i] for i in places), 5)}"
        for name, places in lost.items()
        if places
    ]
    problems = []
    if unknown:
        problems.append(_describe_unknown(unknown, genes, finder.symbols))
    if unshared:
        problems += [f"A target that a tissue lacks is not a shared gene: {examples(unshared, 100, 200)}."]
    if vague:
        problems += [f"The target {examples(vague, 100, 200)}. Give its ID as it is spelt there."]
    return " ".join(problems)


def _describe_unknown(unknown: list[str], genes: list[str], symbols: list[str]) -> str:
    nearest = []
    for name in unknown[:3]:
        nearest += difflib.get_close_matches(name, genes + symbols, 1)
    noun = "targets" if len(unknown) > 1 else "target"
    sentences = [
        f"unknown {noun} {examples(unknown, 100)}: no gene that the tissues keep has such an ID or symbol.",
        f"The nearest are {examples(dict.fromkeys(nearest))}."
        if nearest
        else f"They have {examples(genes)}.",
    ]
    if not symbols:
        sentences.append("To find Ensembl genes by symbol, give input.annotation.")
    return " ".join(sentences)


def find_predictors(
    choice: str | list[str], genes: list[str], infos: Sequence[TissueInfo], warn: Warn
) -> list[int]:
    """The places in `genes` of the predictors in a list or a file, ascending."""
    finder = GeneFinder(genes, infos)
    found = {name: finder.find(name) for name in _listed(choice, warn)}
    unknown = [name for name, places in found.items() if not places]
    if len(unknown) == len(found):
        raise AnchorrepError(
            f"genes.predictors: none of them ({examples(found)}) is a shared gene "
            f"({examples(genes)}). To give symbols for Ensembl genes, set input.annotation."
        )
    if unknown:
        warn(f"{len(unknown)} of {len(found)} predictors are not shared genes: {examples(unknown)}.")
    return sorted({i for places in found.values() for i in places})
