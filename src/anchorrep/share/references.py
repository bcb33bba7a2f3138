"""Read the files about pairs of genes, before any fitting, so that a fault in one costs nothing."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from anchorrep.config import Config
from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn, say
from anchorrep.helpers.wording import examples
from anchorrep.read import limits, words
from anchorrep.read.files import require_file
from anchorrep.read.gmt import is_gmt, read_gmt
from anchorrep.study.finder import GeneFinder
from anchorrep.study.ids import match
from anchorrep.study.pair_set import PairSet
from anchorrep.study.positions import Positions
from anchorrep.study.references import GeneSets, Known, References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import TissueInfo

if TYPE_CHECKING:
    import pyarrow as pa

# Sharing a larger set says little about two genes, and its pairs would outnumber all others.
LARGEST_SET = 100

_TRUTH_COLUMNS = ["tissue", "regulator", "target"]


def read_references(
    config: Config, shared: SharedGenes, infos: Sequence[TissueInfo], warn: Warn
) -> References:
    """The pairs that the config excludes, knows or holds for true, among the `shared` genes."""
    infos = sorted(infos, key=lambda info: info.name)
    excluded = PairSet.of(len(shared.genes))
    known = {}
    if config.pairs.exclude or config.input.known:
        finder = GeneFinder(shared.genes, infos)
    if config.pairs.exclude:
        names = _Names(finder, shared.genes, keep_ambiguous=True)
        excluded = _read_file(Path(config.pairs.exclude), "pairs.exclude", names, warn).pairs
    if config.pairs.exclude_neighbours:
        excluded |= _neighbours(config, shared, infos, warn)
    for source, path in config.input.known.items():
        names = _Names(finder, shared.genes, keep_ambiguous=False)
        known[source] = _read_file(Path(path), f"input.known.{source}", names, warn)
    truth = None
    if config.input.truth and shared.targets:
        truth = read_truth(Path(config.input.truth), [info.name for info in infos], shared, warn)
    return References(excluded, known, truth)


def _neighbours(config: Config, shared: SharedGenes, infos: Sequence[TissueInfo], warn: Warn) -> PairSet:
    """The pairs of genes that lie within `pairs.neighbours` of each other."""
    n_genes = len(shared.genes)
    positions = Positions.of(shared.genes, infos)
    n_unplaced = np.count_nonzero(~positions.placed)
    if n_unplaced:
        warn(
            f"pairs.exclude_neighbours: {n_unplaced:,} of the {n_genes:,} genes have no position, so their "
            "neighbours could not be checked and stay in. Give an input.annotation that has them."
        )
    return PairSet.of(n_genes, [positions.within(config.pairs.neighbours)])


class _Names:
    """The names that one file uses, and the shared genes that each stands for.

    A name that several genes have stands for all of them if `keep_ambiguous`, and otherwise for none.
    """

    def __init__(self, finder: GeneFinder, genes: Sequence[str], keep_ambiguous: bool) -> None:
        self.genes = genes
        self.seen: dict[str, list[int]] = {}
        self._finder = finder
        self._keep_ambiguous = keep_ambiguous

    def look_up(self, name: str) -> list[int]:
        """The places of the name's genes. It does not count as seen."""
        found = self._finder.find(name)
        return found if self._keep_ambiguous or len(found) == 1 else []

    def matrix(self, names: list[str]) -> sparse.csr_array:
        """names × genes, true where a name stands for a gene."""
        for name in set(names) - self.seen.keys():
            self.seen[name] = self.look_up(name)
        ends = np.cumsum([0, *(len(self.seen[name]) for name in names)])
        genes = np.array([gene for name in names for gene in self.seen[name]], dtype=np.int64)
        return sparse.csr_array((np.ones(len(genes), bool), genes, ends), (len(names), len(self.genes)))

    def column_matrix(self, column: "pa.Array") -> sparse.csr_array:
        """The same for a long column, in which each name recurs."""
        coded = column.dictionary_encode()
        return self.matrix(coded.dictionary.to_pylist())[coded.indices.to_numpy()]


def _read_file(path: Path, role: str, names: _Names, warn: Warn) -> Known:
    """The pairs in a table or a file of gene sets. `role` is its config key."""
    sets = None
    if is_gmt(require_file(path, role)):
        sets, parts = _read_sets(path, role, names)
    else:
        parts = _pairs_in_rows(path, names, warn)
    pairs = PairSet.of(len(names.genes), parts)

    matched = [name for name, genes in names.seen.items() if name and genes]
    unmatched = [name for name, genes in names.seen.items() if not genes and not words.is_missing(name)]
    n_listed = len(matched) + len(unmatched)
    form = "The first two columns of a table must be a pair, and a file of gene sets must be named .gmt."
    if not matched:
        raise AnchorrepError(
            f"{role}: no gene of {path} ({examples(sorted(unmatched))}) matches a shared gene "
            f"({examples(names.genes)}). Use one kind of ID, or give an input.annotation that links the "
            f"two. {form}"
        )
    counts = f"{len(matched):,} of its {n_listed:,} genes matched"
    if len(pairs):
        say(f"{role}: {counts}, in {len(pairs):,} pairs")
    else:
        warn(f"{role}: {counts}, but {path} pairs none of them. {form}")
    return Known(pairs, n_listed, len(matched), sets)


def _check_names(path: Path, names: _Names, n_more: int = 0) -> None:
    """Refuse a file that names too many different genes, since each is looked up and kept."""
    if len(names.seen) + n_more > limits.GENES:
        limits.refuse(path, "genes", limits.GENES)


def _read_sets(path: Path, role: str, names: _Names) -> tuple[GeneSets, Iterator[tuple[Ints, Ints]]]:
    """The sets of a GMT file, and for each that is small enough, the first and second genes of its pairs."""
    listed = read_gmt(path)
    small = [name for name, members in listed.items() if len(members) <= LARGEST_SET]
    if sum(math.comb(len(listed[name]), 2) for name in small) > limits.PAIRS:
        limits.refuse(path, "pairs within its sets", limits.PAIRS)
    if len(small) < len(listed):
        share = f"{len(listed) - len(small):,} of {len(listed):,} sets"
        say(f"{role}: {share} have over {LARGEST_SET} genes, and are not used as pairs")

    found: dict[str, Ints] = {}
    for name, members in listed.items():
        _check_names(path, names, len(members))
        genes = np.unique(names.matrix(members).indices).astype(np.int64)
        if len(genes) >= 2:
            found[name] = genes
    ends = np.cumsum([0, *map(len, found.values())])
    sets = GeneSets(list(found), ends, np.concatenate([np.empty(0, np.int64), *found.values()]))
    return sets, (_all_pairs(found[name]) for name in small if name in found)


def _all_pairs(genes: Ints) -> tuple[Ints, Ints]:
    first, second = np.triu_indices(len(genes), 1)
    return genes[first], genes[second]


def _pairs_in_rows(path: Path, names: _Names, warn: Warn) -> Iterator[tuple[Ints, Ints]]:
    """For each piece of a table, the first and second genes of its pairs."""
    from anchorrep.read.pairs import read_pairs

    def pairs_of(left: sparse.csr_array, right: sparse.csr_array) -> tuple[Ints, Ints]:
        first, second = (left.T @ right).nonzero()
        return first.astype(np.int64), second.astype(np.int64)

    table = read_pairs(path, warn)
    for left, right in table.other_rows():
        _check_names(path, names)
        yield pairs_of(names.column_matrix(left), names.column_matrix(right))
    # The table need not have a header, and only the genes can tell.
    is_header = bool(names.seen) and not any(map(names.look_up, table.first_row))
    if not is_header:
        left_name, right_name = table.first_row
        yield pairs_of(names.matrix([left_name]), names.matrix([right_name]))


def read_truth(path: Path, tissues: Sequence[str], shared: SharedGenes, warn: Warn) -> Ints:
    """The true network's directed edges between shared genes in these tissues.

    It is edges × 3: the places of the tissue, the regulator and the target.
    """
    from anchorrep.read.pairs import read_pairs

    try:
        table = read_pairs(path, warn, _TRUTH_COLUMNS)
    except AnchorrepError as error:
        raise AnchorrepError(f"input.truth: {error}") from None
    pieces = [np.empty((0, 3), dtype=np.int64)]
    for tissue, regulator, target in table.other_rows():
        places = [_places(tissue, tissues), _places(regulator, shared.genes), _places(target, shared.genes)]
        piece = np.column_stack(places)
        is_shared = (piece >= 0).all(axis=1)
        pieces.append(piece[is_shared & (piece[:, 1] != piece[:, 2])])
    edges = np.concatenate(pieces)
    if table.grid.preview and not len(edges):
        first = [table.grid.preview[0][i] for i in table.columns]
        raise AnchorrepError(
            "no edge of the true network (input.truth) joins two shared genes in an analysed tissue. Its "
            f"first is {', '.join(first)}; the data have {tissues[0]} and {shared.genes[0]}."
        )
    return edges


def _places(column: "pa.Array", among: Sequence[str]) -> Ints:
    """For each cell, its place `among` some IDs, or -1."""
    coded = column.dictionary_encode()
    return match(coded.dictionary.to_pylist(), among)[coded.indices.to_numpy()]
