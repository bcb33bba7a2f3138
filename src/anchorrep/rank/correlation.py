"""The ranking by correlation at γ = 0, which needs no fit."""

import numpy as np

from anchorrep.arrays import Floats
from anchorrep.projection import anchor_basis, transform
from anchorrep.rank.lists import POOLED_K, Lists, kth_largest
from anchorrep.solver.problem import NO_VARIANCE, centre
from anchorrep.store.genes import SharedGenes
from anchorrep.store.tissue import Tissue

_BLOCK = 256  # targets at a time
_ROUNDING = 1e-12  # a correlation below this is zero


def residuals(tissue: Tissue, shared: SharedGenes) -> Floats:
    """Genes × samples with the anchors regressed out. A gene with no variance left is exactly zero."""
    X = centre(tissue.columns(shared.genes))
    Z = transform(X, anchor_basis(tissue.anchors), 0.0)
    Z[:, np.linalg.norm(Z, axis=0) <= NO_VARIANCE * np.linalg.norm(X, axis=0)] = 0.0
    return np.ascontiguousarray(Z.T)


def rank_by_correlation(tissue: Tissue, shared: SharedGenes, top_k: int) -> Lists:
    unit = residuals(tissue, shared)
    norms = np.linalg.norm(unit, axis=1, keepdims=True)
    unit /= np.where(norms > 0, norms, 1.0)
    targets = np.array(shared.targets)
    predictors = np.arange(len(unit)) if shared.predictors is None else np.unique(shared.predictors)
    k = min(top_k, len(predictors))
    # Single precision finds the candidates, within its worst rounding error, and double scores them.
    rough = unit[predictors].astype(np.float32)
    margin = 2 * (unit.shape[1] + 2) * float(np.finfo(np.float32).eps)
    lists = Lists.empty(len(targets), top_k)
    for start in range(0, len(targets), _BLOCK):
        block = targets[start : start + _BLOCK]
        size = np.abs(unit[block].astype(np.float32) @ rough.T)
        size[(block[:, None] == predictors) | (norms[block] == 0)] = -1.0
        top = np.partition(size, -k, axis=1)[:, -k:]
        floor = np.minimum(top[:, :1], kth_largest(top.ravel(), POOLED_K))
        row, column = np.nonzero(size >= np.maximum(floor - margin, 0))
        gene = predictors[column]
        by_row = np.split(gene, np.searchsorted(row, np.arange(1, len(block))))
        exact = np.concatenate([unit[g] @ unit[t] for t, g in zip(block, by_row, strict=True)])
        exact[np.abs(exact) < _ROUNDING] = 0.0
        lists.add(shared, start + row, gene, exact.astype(np.float32))
    return lists
