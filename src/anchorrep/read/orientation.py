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

    genes_in: str = "auto"  # or rows, or columns
    samples: Sequence[str] = ()  # IDs of samples or donors
    samples_from: str = ""  # the file that has them
    gene_keys: Callable[[], Collection[str]] = frozenset  # the annotation's genes; called only if needed
    measure: str | None = None  # the kind of column to read, if a sample has several
    # The share of some IDs that the file `samples_from` has, in any column and any spelling.
    listed: Callable[[Sequence[str]], float] = lambda _: 0.0

    @cached_property
    def _index(self) -> SampleIndex:
        return SampleIndex(self.samples)

    def find_samples(self, ids: Sequence[str]) -> Ints:
        """For each ID, its place or its donor's in `samples`, or -1."""
        return self._index.find(ids, or_donor=True)


def share(ids: Sequence[str], test: Callable[[str], object]) -> float:
    """The share of the IDs that pass the test."""
    return sum(bool(test(name)) for name in ids) / max(1, len(ids))


def genes_in_rows(grid: Grid, hints: Hints, labels: list[list[str]], corner: str) -> bool:
    """Whether the rows are genes, by the strongest evidence that there is.

    `labels` has the first cells of each column that may hold IDs, and `corner` is the header of the
    likeliest. That comes last, since a transposed file often keeps its old first header cell.
    """
    if hints.genes_in != "auto":
        return hints.genes_in == "rows"
    across = grid.header[1:]

    def ensembl_ids(ids: Sequence[str]) -> float:
        return share(ids, words.ENSEMBL.match)

    def known_samples(ids: Sequence[str]) -> float:
        found = set(hints.find_samples(ids).tolist()) - {-1}
        return len(found) / min(len(ids), len(hints.samples)) if len(found) > 2 else 0.0

    def portal_samples(ids: Sequence[str]) -> float:
        return share(ids, words.SAMPLE_ID.match)

    def known_genes(ids: Sequence[str]) -> float:
        keys = hints.gene_keys()
        return share(ids, lambda name: key(name) in keys)

    # Each test gives the share of some IDs that look like genes, or like samples.
    tests: list[tuple[Callable[[Sequence[str]], float], str]] = [
        (ensembl_ids, "genes"),
        (known_samples, "samples"),
        (portal_samples, "samples"),
        (known_genes, "genes"),
        (hints.listed, "samples"),
    ]
    for test, finds in tests:
        in_rows, in_header = max(map(test, labels)), test(across)
        if in_rows > max(0.2, 3 * in_header):
            return finds == "genes"
        if in_header > max(0.2, 3 * in_rows):
            return finds == "samples"
    if corner in words.GENE_AXIS:
        return True
    if corner in words.SAMPLE_AXIS:
        return False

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
