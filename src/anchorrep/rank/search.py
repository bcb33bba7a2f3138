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
    def __init__(
        self, task: Task, genes: Floats, weights: Floats, finish: Finish = lambda products, *_: products
    ) -> None:
        """`genes` is genes × samples, each of length 1 or 0, and `weights` is γ × genes."""
        self._task, self._genes, self._finish = task, genes, finish
        self._weights, self._targets = weights * task.shared.is_predictor(), np.array(task.shared.targets)
        self._rough = genes.astype(np.float32)
        # A minimum is at most its value at either end of the range, so the γ between need no bound.
        self._screened = sorted({0, len(weights) - 1}) if task.reduce == "min" else list(range(len(weights)))

    def run(
        self, rows: Ints, probe: Callable[[Ints], Floats], listed: np.ndarray | None = None
    ) -> Iterator[Scored]:
        """For a block of `rows` at a time: its top K, and its best pairs overall, among others.

        `probe` gives the rows × γ × samples of a block. No row gets the genes that it has in `listed`.
        """
        blocks = [rows[start : start + _TARGETS_AT_ONCE] for start in range(0, len(rows), _TARGETS_AT_ONCE)]
        with ThreadPoolExecutor(self._task.threads) as pool:
            yield from pool.map(lambda block: self._best(block, probe(block), listed), blocks)

    def _best(self, rows: Ints, probes: Floats, listed: np.ndarray | None) -> Scored:
        targets, top_k, bound = self._targets[rows], self._task.top_k, self._bound(probes)
        bound[np.arange(len(rows)), targets] = bound[self._task.excluded.partners(targets)] = 0
        bound[~probes.any(axis=(1, 2))] = 0
        if listed is not None:
            row, place = np.nonzero(listed[rows] >= 0)
            bound[row, listed[rows[row], place]] = 0

        def score(least: Scores) -> Scored:
            chosen = np.flatnonzero(bound >= np.maximum(least, np.finfo(np.float32).tiny)[:, None])
            bound.flat[chosen] = 0
            row, gene = np.divmod(chosen, bound.shape[1])
            return row, gene, self._exact(targets, probes, row, gene)

        # The likeliest genes set the score to beat, and then all that could beat it are scored too.
        row, gene, scores = score(_floor(bound, top_k + top_k // 2))
        by_row = np.split(np.abs(scores), np.searchsorted(row, np.arange(1, len(rows))))
        to_beat = np.array([kth_largest(sizes, top_k) for sizes in by_row], dtype=np.float32)
        second = score(np.minimum(to_beat, kth_largest(np.abs(scores), POOLED_K)))
        row, gene = np.r_[row, second[0]], np.r_[gene, second[1]]
        scores = np.r_[scores, second[2]]
        order = np.lexsort((gene, row))
        return rows[row[order]], gene[order], scores[order]

    def _bound(self, probes: Floats) -> Scores:
        """Targets × genes: no less than the size of any score."""

        def products(g: int) -> Scores:
            length = np.linalg.norm(probes[:, g], axis=1).max() or 1.0
            weights = (self._weights[g] * length).astype(np.float32)
            np.maximum(largest, weights, out=largest)
            found = (probes[:, g] / length).astype(np.float32) @ self._rough.T
            return np.multiply(found, weights, out=found)

        largest = np.zeros(len(self._genes), dtype=np.float32)
        bound = products(self._screened[0])
        if self._task.reduce == "min" and len(self._screened) == 2:
            other = products(self._screened[1])
            bound, other = np.minimum(bound, other), np.maximum(bound, other, out=other)
            np.maximum(bound, np.negative(other, out=other), out=bound)  # below 0 where the signs differ
        else:
            np.abs(bound, out=bound)
            for other in map(products, self._screened[1:]):
                bound += np.abs(other, out=other)
            bound /= len(self._screened)
        # The worst rounding error of a product of two vectors of length 1, and of the sum over γ.
        bound += largest * np.float32((probes.shape[2] + len(self._screened) + 8) * np.finfo(np.float32).eps)
        return bound

    def _exact(self, targets: Ints, probes: Floats, row: Ints, gene: Ints) -> Scores:
        scores, step = np.empty(len(row), dtype=np.float32), max(1, _VALUES_AT_ONCE // probes.shape[1])
        for start in range(0, len(row), step):
            rows, genes = row[start : start + step], gene[start : start + step]
            present, first = np.unique(rows, return_index=True)
            by_row = zip(present, np.split(genes, first[1:]), strict=True)
            products = np.concatenate([self._genes[some] @ probes[i].T for i, some in by_row]).T
            path = self._finish(products * self._weights[:, genes], targets[rows], genes)
            path[np.abs(path) < _ROUNDING] = 0.0
            scores[start : start + step] = over_gammas(path, self._task.reduce)
        return scores


def _floor(size: Scores, k: int) -> Scores:
    """For each row, a value that k or a few more of its values reach."""
    # The k-th largest of the maxima of some groups is no more than the k-th largest value, and far cheaper.
    groups = min(size.shape[1], 16 * k)
    maxima = size[:, : size.shape[1] // groups * groups].reshape(len(size), -1, groups).max(axis=1)
    return np.partition(maxima, -min(k, groups), axis=1)[:, -min(k, groups)]


def unit_rows(rows: Floats) -> tuple[Floats, Floats]:
    """The rows at length 1 or 0, and their lengths."""
    lengths = np.linalg.norm(rows, axis=1)
    return np.ascontiguousarray(rows / np.where(lengths > 0, lengths, 1.0)[:, None]), lengths
