"""The ranking by correlation at γ = 0, which needs no fit."""

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import anchor_basis
from anchorrep.rank.lists import Lists
from anchorrep.rank.search import Search, unit_rows
from anchorrep.rank.task import Task
from anchorrep.solver.problem import NO_VARIANCE, centre
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue


def residuals(tissue: Tissue, shared: SharedGenes) -> Floats:
    """Genes × samples with the anchors regressed out. A gene with no variance left is exactly zero."""
    genes = np.ascontiguousarray(centre(tissue.columns(shared.genes)).T)
    basis = anchor_basis(tissue.anchors)
    squares_before = np.einsum("ij,ij->i", genes, genes)
    genes -= (genes @ basis) @ basis.T
    genes[np.einsum("ij,ij->i", genes, genes) <= NO_VARIANCE**2 * squares_before] = 0.0
    return genes


def rank_by_correlation(task: Task) -> Lists:
    """List the genes that correlate most with each target, once the anchors are regressed out of both."""
    genes, lengths = unit_rows(residuals(task.tissue, task.shared))
    targets = np.array(task.shared.targets)
    weights = np.sign(lengths)[None]  # one γ × genes: 1, or 0 for a gene that does not vary

    def probe(rows: Ints) -> Floats:
        return genes[targets[rows], None]

    lists = Lists.empty(len(targets), task.top_k)
    for scored in Search(task, genes, weights).run(np.arange(len(targets)), probe):
        lists.add(task.shared, *scored)
    return lists
