"""Find each target's best genes among all predictors, for scores that need no stored coefficient.

At each γ such a score starts as a product: the target's probe · the gene's values × the gene's weight. Single
precision bounds it for all genes at once, and double precision scores only those that the bound cannot rule
out. So the result is that of scoring every gene.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.rank.lists import POOLED_K, Scores, kth_largest, over_gammas
from anchorrep.rank.task import Task

Scored = tuple[Ints, Ints, Scores]  # as `Lists.add` takes them: the target's row, the gene and the score
# From the products of some pairs (γ × pairs), their targets and their genes, to scores that are no larger.
Finish = Callable[[Floats, Ints, Ints], Floats]

_TARGETS_AT_ONCE = 256
_VALUES_AT_ONCE = 500_000
_ROUNDING = 1e-12  # a score below this is zero


class Search:
    """The search of one ranking in one tissue.

    `genes` is genes × samples, each of length 1 or 0, and `weights` is γ × genes. Without `finish`, the
    weighted products are the scores.
    """

    def __init__(self, task: Task, genes: Floats, weights: Floats, finish: Finish | None = None) -> None:
        self._task = task
        self._genes = genes
        self._single_genes = genes.T.astype(np.float32, order="C")  # samples × genes
        self._weights = weights * task.shared.is_predictor()
        self._finish = finish
        self._targets = np.array(task.shared.targets)
        # The places of the γ at which all genes are bounded. A minimum is at most its value at either end
        # of the range, so the γ between need no bound.
        self._screened = sorted({0, len(weights) - 1}) if task.reduce == "min" else list(range(len(weights)))

    def run(
        self, rows: Ints, probe: Callable[[Ints], Floats], listed: np.ndarray | None = None
    ) -> Iterator[Scored]:
        """Score enough pairs to hold the top K of each of these targets' rows, and the best pairs overall.

        They come a block of rows at a time, and `probe` gives the rows × γ × samples of a block. No row gets
        the genes that it has in `listed` (all targets × K).
        """

        def search_block(block: Ints) -> Scored:
            return self._best(block, probe(block), listed)

        blocks = [rows[start : start + _TARGETS_AT_ONCE] for start in range(0, len(rows), _TARGETS_AT_ONCE)]
        with ThreadPoolExecutor(self._task.threads) as pool:
            yield from pool.map(search_block, blocks)

    def _best(self, rows: Ints, probes: Floats, listed: np.ndarray | None) -> Scored:
        """The scored pairs of one block, by row and then by gene."""
        targets = self._targets[rows]
        top_k = self._task.top_k
        bound = self._bound(probes)
        # A bound of 0 keeps a pair from being scored.
        bound[np.arange(len(rows)), targets] = 0
        bound[self._task.excluded.partners(targets)] = 0
        bound[~probes.any(axis=(1, 2))] = 0
        if listed is not None:
            row, place = np.nonzero(listed[rows] >= 0)
            bound[row, listed[rows[row], place]] = 0

        def score_from(least: Scores) -> Scored:
            """Score the pairs that are left and whose bound reaches their row's `least`."""
            above_zero = np.maximum(least, np.finfo(np.float32).tiny)
            chosen = np.flatnonzero(bound >= above_zero[:, None])
            bound.flat[chosen] = 0
            row, gene = np.divmod(chosen, bound.shape[1])
            return row, gene, self._exact(targets, probes, row, gene)

        # The likeliest genes set the score to beat, and then all that could beat it are scored too.
        row, gene, scores = score_from(_nearly_kth_largest(bound, top_k + top_k // 2))
        sizes = np.abs(scores)
        by_row = np.split(sizes, np.searchsorted(row, np.arange(1, len(rows))))
        to_be_listed = np.array([kth_largest(own, top_k) for own in by_row], dtype=np.float32)
        to_be_pooled = kth_largest(sizes, POOLED_K)
        more_rows, more_genes, more_scores = score_from(np.minimum(to_be_listed, to_be_pooled))

        row = np.concatenate([row, more_rows])
        gene = np.concatenate([gene, more_genes])
        scores = np.concatenate([scores, more_scores])
        order = np.lexsort((gene, row))
        return rows[row[order]], gene[order], scores[order]

    def _bound(self, probes: Floats) -> Scores:
        """Targets × genes: no less than the size of any score. The arrays are large, so it works in place."""
        largest_weight = np.zeros(len(self._genes), dtype=np.float32)

        def products(g: int) -> Scores:
            """Targets × genes, at one γ. The probes are scaled to length 1 at most, and the weights back."""
            length = np.linalg.norm(probes[:, g], axis=1).max() or 1.0
            weights = (self._weights[g] * length).astype(np.float32)
            np.maximum(largest_weight, weights, out=largest_weight)
            found = (probes[:, g] / length).astype(np.float32) @ self._single_genes
            found *= weights
            return found

        if self._task.reduce == "min" and len(self._screened) == 2:
            at_start = products(self._screened[0])
            at_end = products(self._screened[1])
            # The size of the end that is nearer to 0; and below 0 where their signs differ.
            bound = np.minimum(at_start, at_end)
            higher = np.maximum(at_start, at_end, out=at_end)
            np.maximum(bound, np.negative(higher, out=higher), out=bound)
        else:
            bound = products(self._screened[0])
            np.abs(bound, out=bound)
            for g in self._screened[1:]:
                at_gamma = products(g)
                bound += np.abs(at_gamma, out=at_gamma)
            bound /= len(self._screened)
        # The worst rounding error of a product of two vectors of length 1, and of the sum over γ.
        n_roundings = probes.shape[2] + len(self._screened) + 8
        bound += largest_weight * np.float32(n_roundings * np.finfo(np.float32).eps)
        return bound

    def _exact(self, targets: Ints, probes: Floats, row: Ints, gene: Ints) -> Scores:
        """The scores of some pairs of a block in double precision. `row` ascends."""
        scores = np.empty(len(row), dtype=np.float32)
        step = max(1, _VALUES_AT_ONCE // probes.shape[1])
        for start in range(0, len(row), step):
            part = slice(start, start + step)
            distinct_rows, first, count = np.unique(row[part], return_index=True, return_counts=True)
            genes = gene[part]
            products = np.empty((len(genes), probes.shape[1]))
            for i, own in zip(distinct_rows, map(slice, first, first + count), strict=True):
                np.matmul(self._genes[genes[own]], probes[i].T, out=products[own])
            path = products.T * self._weights[:, genes]  # γ × pairs
            if self._finish:
                path = self._finish(path, targets[row[part]], genes)
            path[np.abs(path) < _ROUNDING] = 0.0
            scores[part] = over_gammas(path, self._task.reduce)
        return scores


def _nearly_kth_largest(size: Scores, k: int) -> Scores:
    """For each row, a value that k or a few more of its values reach."""
    # The k-th largest of the maxima of some groups is no more than the k-th largest value, and far cheaper.
    n_groups = min(size.shape[1], 16 * k)
    n_grouped = size.shape[1] // n_groups * n_groups
    maxima = size[:, :n_grouped].reshape(len(size), -1, n_groups).max(axis=1)
    k = min(k, n_groups)
    return np.partition(maxima, -k, axis=1)[:, -k]


def unit_rows(rows: Floats) -> tuple[Floats, Floats]:
    """The rows at length 1 or 0, and their lengths."""
    lengths = np.linalg.norm(rows, axis=1)
    return np.ascontiguousarray(rows / np.where(lengths > 0, lengths, 1.0)[:, None]), lengths
