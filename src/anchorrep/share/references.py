"""Read the files about pairs of genes, before any fitting, so that a fault in one costs nothing."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from scipy import sparse

from anchorrep.config import Config
from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn, say
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.files import require_file
from anchorrep.read.gmt import is_gmt, read_gmt
from anchorrep.study.finder import GeneFinder
from anchorrep.study.ids import match
from anchorrep.study.pair_set import PairSet
from anchorrep.study.positions import Positions
from anchorrep.study.references import Known, References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import TissueInfo

# Sharing a larger set says little about two genes, and its pairs would outnumber all others.
LARGEST_SET = 100

_TRUTH_COLUMNS = ["tissue", "regulator", "target"]


def read_references(
    config: Config, shared: SharedGenes, infos: Sequence[TissueInfo], warn: Warn
) -> References:
    infos, n_genes = sorted(infos, key=lambda info: info.name), len(shared.genes)
    finder = cache(lambda: GeneFinder(shared.genes, infos))
    excluded = PairSet.of(n_genes)
    if config.pairs.exclude:
        excluded = _read(
            Path(config.pairs.exclude), "pairs.exclude", shared, finder(), warn, every=True
        ).pairs
    if config.pairs.exclude_neighbours:
        positions = Positions.of(shared.genes, infos)
        if unplaced := np.count_nonzero(~positions.placed):
            warn(
                f"pairs.exclude_neighbours: {unplaced:,} of the {n_genes:,} genes have no position, so their "
                "neighbours could not be checked and stay in. Give an input.annotation that has them."
            )
        excluded |= PairSet.of(n_genes, [positions.within(config.pairs.neighbours)])
    known = {
        name: _read(Path(path), f"input.known.{name}", shared, finder(), warn)
        for name, path in config.input.known.items()
    }
    tissues = [info.name for info in infos]
    truth = (
        read_truth(Path(config.input.truth), tissues, shared)
        if config.input.truth and shared.targets
        else None
    )
    return References(excluded, known, truth)


def _read(
    path: Path, role: str, shared: SharedGenes, finder: GeneFinder, warn: Warn, every: bool = False
) -> Known:
    """A name that several genes have stands for all of them if `every`, and otherwise for none."""
    places: dict[str, list[int]] = {}

    def genes_of(names: list[str]) -> sparse.csr_array:
        """names × genes"""
        for name in set(names) - places.keys():
            found = finder.find(name)
            places[name] = found if every or len(found) == 1 else []
        ends = np.cumsum([0, *(len(places[name]) for name in names)])
        genes = np.array([gene for name in names for gene in places[name]], dtype=np.int64)
        return sparse.csr_array((np.ones(len(genes), bool), genes, ends), (len(names), len(shared.genes)))

    def in_sets() -> Iterator[tuple[Ints, Ints]]:
        sets = read_gmt(path).values()
        for names in sets:
            members = genes_of(names).indices.astype(np.int64)
            if len(names) <= LARGEST_SET:
                a, b = members[np.array(np.triu_indices(len(members), 1))]
                yield a, b
        if large := sum(len(names) > LARGEST_SET for names in sets):
            say(f"{role}: {large:,} of {len(sets):,} sets have over {LARGEST_SET} genes, and are not used")

    def in_rows() -> Iterator[tuple[Ints, Ints]]:
        from anchorrep.read.pairs import read_pairs

        for number, columns in enumerate(read_pairs(path, warn)):
            coded = [column.dictionary_encode() for column in columns]
            left, right = (genes_of(each.dictionary.to_pylist())[each.indices.to_numpy()] for each in coded)
            first = [column[0].as_py() for column in columns]
            if number == 0 and len(columns[0]) > 1 and not any(map(places.get, first)):  # likely a header
                for name in first:
                    places.pop(name, None)
            a, b = np.array((left.T @ right).nonzero(), dtype=np.int64)
            yield a, b

    pairs = PairSet.of(len(shared.genes), in_sets() if is_gmt(require_file(path, role)) else in_rows())
    listed = sorted(name for name in places if name and (places[name] or not words.is_missing(name)))
    form = "The first two columns of a table must be a pair, and a file of gene sets must be named .gmt."
    if not (matched := sum(bool(places[name]) for name in listed)):
        raise AnchorrepError(
            f"{role}: no gene of {path} ({examples(listed)}) matches a shared gene "
            f"({examples(shared.genes)}). Use one kind of ID, or give an input.annotation that links the "
            f"two. {form}"
        )
    counts = f"{matched:,} of its {len(listed):,} genes matched"
    if len(pairs):
        say(f"{role}: {counts}, in {len(pairs):,} pairs")
    else:
        warn(f"{role}: {counts}, but {path} pairs none of them. {form}")
    return Known(pairs, len(listed), matched)


def read_truth(path: Path, tissues: Sequence[str], shared: SharedGenes) -> Ints:
    """The true network's directed edges between shared genes in these tissues."""
    import pandas as pd

    try:
        truth = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
    except (OSError, EOFError, ValueError) as error:
        raise AnchorrepError(f"cannot read the true network {path} (input.truth): {error}") from None
    if missing := [name for name in _TRUTH_COLUMNS if name not in truth.columns]:
        raise AnchorrepError(
            f"the true network {path} (input.truth) has no column {missing[0]}. "
            f"It must be tab-separated, with the columns {', '.join(_TRUTH_COLUMNS)}."
        )
    codes, names = pd.factorize(pd.concat([truth["regulator"], truth["target"]]))
    regulator, target = match(names, shared.genes)[codes].reshape(2, -1)
    edges = np.column_stack([match(truth["tissue"], tissues), regulator, target])
    edges = edges[(edges >= 0).all(axis=1) & (regulator != target)]
    if len(truth) and not len(edges):
        raise AnchorrepError(
            "no edge of the true network (input.truth) joins two shared genes in an analysed tissue. Its "
            f"first is {', '.join(truth.iloc[0][_TRUTH_COLUMNS])}; "
            f"the data have {tissues[0]} and {shared.genes[0]}."
        )
    return edges
