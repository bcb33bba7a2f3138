"""Which way round an expression matrix is."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.read.formats import Grid
from anchorrep.study.ids import SampleIndex, key


@dataclass(frozen=True)
class Hints:
    """What the config and the other files say about a matrix."""

    genes_in: str = "auto"
    samples: Sequence[str] = ()  # IDs of samples or donors
    samples_from: str = ""  # the file that has them
    gene_keys: Callable[[], Collection[str]] = frozenset  # called only if needed
    measure: str | None = None  # the kind of column to read, if a sample has several
    listed: Callable[[Sequence[str]], float] = lambda _: 0.0  # the share that is in that file in any form

    @cached_property
    def _index(self) -> SampleIndex:
        return SampleIndex(self.samples)

    def find_samples(self, ids: Sequence[str]) -> Ints:
        return self._index.find(ids, or_donor=True)


def share(ids: Sequence[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(name)) for name in ids) / max(1, len(ids))


def genes_in_rows(grid: Grid, hints: Hints, labels: list[list[str]], corner: str) -> bool:
    """Weigh the evidence, the strongest first. A transposed file often keeps its old first header cell.

    `labels` are the columns that may hold IDs, and `corner` is the header of the likeliest.
    """
    if hints.genes_in != "auto":
        return hints.genes_in == "rows"
    across = grid.header[1:]

    def lead(measure: Callable[[Sequence[str]], float]) -> int:
        """1 if the measure is clearly higher down the rows than across the header, and -1 if lower."""
        down, along = max(map(measure, labels)), measure(across)
        return int(down > max(0.2, 3 * along)) - int(along > max(0.2, 3 * down))

    def known_samples(ids: Sequence[str]) -> float:
        found = set(hints.find_samples(ids).tolist()) - {-1}
        return len(found) / min(len(ids), len(hints.samples)) if len(found) > 2 else 0.0

    def known_genes(ids: Sequence[str]) -> float:
        keys = hints.gene_keys()
        return share(ids, lambda name: key(name) in keys)

    verdict = (
        lead(lambda ids: share(ids, words.ENSEMBL.match))
        or -lead(known_samples)
        or -lead(lambda ids: share(ids, words.SAMPLE_ID.match))
        or lead(known_genes)
        or -lead(hints.listed)
        or (corner in words.GENE_AXIS) - (corner in words.SAMPLE_AXIS)
    )
    if verdict:
        return verdict > 0
    seen = f"Its header has {examples(across)} and its rows are {examples(labels[0])}"
    if all(map(words.is_numeric, labels)) and not words.is_row_counter(corner, labels[0]):
        seen += ", so it may have no column of sample IDs, or of gene IDs"
    if hints.samples and not known_samples(across) and not max(map(known_samples, labels)):
        raise AnchorrepError(
            f"no samples of {grid.path} match {hints.samples_from}, so it cannot be told whether its genes "
            f"are in rows or columns. {seen}, but that file has {examples(hints.samples, 6)}. Use the same "
            "IDs in both, or set input.genes_in to rows or columns."
        )
    raise AnchorrepError(
        f"{grid.path}: the orientation cannot be told. {seen}. Set input.genes_in to rows or columns."
    )
