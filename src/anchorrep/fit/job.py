"""Fit some targets in one tissue."""

from collections.abc import Callable, Sequence

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers import blas
from anchorrep.helpers.progress import say
from anchorrep.projection import anchor_basis
from anchorrep.solver.kernels.compile import is_cached
from anchorrep.solver.problem import Problem
from anchorrep.solver.run import fit_targets
from anchorrep.study.fits import KKT_BOUND, Fits, Status
from anchorrep.study.ids import assign_folds
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue


def pose_problem(config: Config, tissue: Tissue, shared: SharedGenes) -> Problem:
    """A tissue as the solver takes it: its shared genes, its anchors' basis, its folds and the settings."""
    with blas.one_thread():
        basis = anchor_basis(tissue.anchors)
    return Problem(
        X=tissue.columns(shared.genes),
        basis=basis,
        fold=assign_folds(tissue.info.fold_units, config.seed, config.cv.folds),
        predictors=shared.is_predictor(),
        gammas=np.array(config.gammas, dtype=np.float64),
        standardize=config.standardize,
        cv_anchors=config.cv.anchors,
        rule=config.cv.rule,
        patience=config.cv.patience,
        exact_ranges=tuple(config.exact_ranges),
    )


def fit_tissue(
    config: Config,
    tissue: Tissue,
    shared: SharedGenes,
    targets: Sequence[int],
    threads: int = 1,
    advance: Callable[[int], object] = lambda done: None,
) -> Fits:
    """Fit `targets`, which are places among the shared genes, at every γ of the config.

    `advance` hears how many more targets are done. Failed fits are named on standard error.
    """
    problem = pose_problem(config, tissue, shared)
    if config.solver == "batched" and not is_cached():
        say("compiling the solver for this CPU, which takes about half a minute")
    if config.exact_ranges and not is_cached(search=True):
        say("compiling the search for exact minima for this CPU, which takes about half a minute")
    fits = fit_targets(problem, targets, backend=config.solver, threads=threads, advance=advance)
    for failed in np.flatnonzero(fits.status == Status.NOT_CONVERGED):
        say(
            f"warning: {shared.genes[fits.target[failed]]} in {tissue.info.name} did not converge and is "
            f"left out: its KKT violation is {fits.kkt_violation[failed]:.2g} λ, "
            f"and the bound is {KKT_BOUND:g} λ"
        )
    return fits
