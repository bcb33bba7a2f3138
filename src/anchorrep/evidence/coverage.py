"""Which tissues have which genes. They differ only under `network.min_tissues`."""

from collections.abc import Sequence

import numpy as np

from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.tissue import WhiteTissue
from anchorrep.helpers.arrays import Bools, Ints

_PATTERNS_AT_ONCE = 512


class Coverage:
    """`has_gene` is tissues × genes, with the genes in the rows of `GeneOrder`."""

    def __init__(self, tissues: Sequence[WhiteTissue]) -> None:
        n_genes = len(tissues[0].layers[0].h)
        self.has_gene = np.ones((len(tissues), n_genes), bool)
        for row, tissue in zip(self.has_gene, tissues, strict=True):
            row[tissue.absent] = False
        self.is_complete = bool(self.has_gene.all())

    def has_both(self, i: Ints, j: Ints) -> Bools:
        """Tissues × pairs: whether the tissue has both genes. One column serves if no tissue lacks any."""
        if self.is_complete:
            return self.has_gene[:, :1]
        return self.has_gene[:, i] & self.has_gene[:, j]

    def covers(self, i: Ints, j: Ints, min_tissues: int) -> Bools:
        """For each pair, whether at least so many tissues have both of its genes."""
        enough = self.has_both(i, j).sum(axis=0) >= min_tissues
        return np.broadcast_to(enough, len(i))

    def count_pairs(self, order: GeneOrder, min_tissues: int) -> int:
        """How many of the pairs that have a predictor in them are covered."""
        of_all_genes = _count_covered(self.has_gene, min_tissues)
        without_a_predictor = _count_covered(self.has_gene[:, order.n_predictors :], min_tissues)
        return of_all_genes - without_a_predictor


def _count_covered(has_gene: Bools, min_tissues: int) -> int:
    """Pairs of these genes that enough tissues have. Genes of the same tissues are counted together."""
    patterns, sizes = np.unique(has_gene.T.astype(np.float32), axis=0, return_counts=True)
    ordered_pairs = 0
    for start in range(0, len(patterns), _PATTERNS_AT_ONCE):
        part = slice(start, start + _PATTERNS_AT_ONCE)
        is_covered = patterns[part] @ patterns.T >= min_tissues
        ordered_pairs += int(sizes[part] @ is_covered @ sizes)
    with_itself = int(sizes[patterns.sum(axis=1) >= min_tissues].sum())
    return (ordered_pairs - with_itself) // 2
