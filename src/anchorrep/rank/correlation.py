"""The ranking by correlation at γ = 0, which needs no fit."""

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.projection import anchor_basis, transform
from anchorrep.rank.lists import Lists
from anchorrep.rank.search import Search, unit_rows
from anchorrep.rank.task import Task
from anchorrep.solver.problem import NO_VARIANCE, centre
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue


def residuals(tissue: Tissue, shared: SharedGenes) -> Floats:
    """Genes × samples with the anchors regressed out. A gene with no variance left is exactly zero."""
    X = centre(tissue.columns(shared.genes))
    Z = transform(X, anchor_basis(tissue.anchors), 0.0)
    Z[:, np.linalg.norm(Z, axis=0) <= NO_VARIANCE * np.linalg.norm(X, axis=0)] = 0.0
    return np.ascontiguousarray(Z.T)


def rank_by_correlation(task: Task) -> Lists:
    (genes, lengths), targets = unit_rows(residuals(task.tissue, task.shared)), np.array(task.shared.targets)
    lists, search = Lists.empty(len(targets), task.top_k), Search(task, genes, np.sign(lengths)[None])
    for scored in search.run(np.arange(len(targets)), lambda rows: genes[targets[rows], None]):
        lists.add(task.shared, *scored)
    return lists
