"""What the network needs of one tissue: its whitened genes, and how large ρ is there by chance."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from anchorrep.evidence.donors import replicate_variance
from anchorrep.evidence.genes import GeneOrder
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import anchor_basis
from anchorrep.ridge.rho import rho_from_cosine, whiten
from anchorrep.solver.problem import NO_VARIANCE, centre
from anchorrep.study.ids import seeded_order
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import Study
from anchorrep.study.tissue import Tissue

GAMMAS = (0.0, 0.25, 1.0)
NULL_GENES = 1000
OUTLIER = 4.0

_MOST_ROUNDS = 100
_TISSUES_AT_ONCE = 4  # each takes several copies of its data

# The whitened genes are kept in single precision, whose error in ρ grows as the penalty c shrinks.
_LEAST_PENALTY = 1e-5

# Copies of a gene have ρ = 1, and need a finite z.
_LARGEST_RHO = 0.9999

# A normal's standard deviation over its median size, and that estimate's relative error × √(sample size).
_MEDIAN_TO_SIGMA, _MEDIAN_ERROR = 1.4826, 1.17


class Rows(Protocol):
    """An array, in memory or in a file, that gives ranges of its rows."""

    def __getitem__(self, rows: slice, /) -> NDArray[np.float32]: ...


@dataclass(frozen=True)
class Layer:
    """A tissue at one γ. Genes are in the rows of `GeneOrder`."""

    w: Rows  # genes × samples, at unit norm; 0 for a gene with no variance
    h: Floats  # 0 for a gene that is no predictor
    removed: Floats  # a basis of what is regressed out in full: the intercept, and at γ = 0 the anchors
    sigma: float  # the standard deviation of artanh ρ for unrelated genes
    null_pairs: int  # how many pairs that rests on

    @property
    def freedom(self) -> int:
        return len(self.removed) - self.removed.shape[1]


@dataclass(frozen=True)
class WhiteTissue:
    name: str
    donors: list[str]  # of each sample
    layers: list[Layer]  # by γ
    rare: list[int]  # the rows of the genes that vary in too few samples to be tested


def whiten_tissue(
    tissue: Tissue, shared: SharedGenes, shrinkage: float, seed: int, gammas: Sequence[float] = GAMMAS
) -> WhiteTissue:
    order, donors = GeneOrder.of(shared), tissue.info.donors
    X = centre(tissue.columns([shared.genes[gene] for gene in order.gene]))
    predicts = np.arange(len(order.gene)) < order.n_predictors
    shrinkage = max(shrinkage, _LEAST_PENALTY * len(X) / order.n_predictors)
    drawn = order.row[seeded_order(shared.genes, seed)]
    layers = []
    with blas.one_thread():
        basis = anchor_basis(tissue.anchors)
        rare = _pull_in_outliers(X, basis)
        X[:, rare] = 0.0
        for gamma in gammas:
            white = whiten(X, basis, predicts, gamma, shrinkage)
            varies = white.h > 0
            np.divide(white.w, np.sqrt(np.where(varies, white.h, 1))[:, None], out=white.w)
            w, h, removed = white.w.astype(np.float32), white.h * predicts, basis[:, :1] if gamma else basis
            sample = drawn[varies[drawn]]
            sizes = _null_sizes(w, h, sample[predicts[sample]], sample, donors, removed)
            layers.append(Layer(w, h, removed, _sigma(sizes, len(X) - removed.shape[1]), len(sizes)))
    return WhiteTissue(tissue.info.name, donors, layers, rare.tolist())


def whiten_study(
    study: Study, shrinkage: float, gammas: Sequence[float] = GAMMAS, threads: int = 1
) -> list[WhiteTissue]:
    """Every tissue of the study, whitened, in the study's order."""

    def whiten_one(name: str) -> WhiteTissue:
        return whiten_tissue(study.tissue(name), study.shared, shrinkage, study.config.seed, gammas)

    with ThreadPoolExecutor(min(threads, _TISSUES_AT_ONCE)) as pool:
        return list(pool.map(whiten_one, study.tissues))


def _pull_in_outliers(X: Floats, basis: Floats) -> Ints:
    """Two genes that are extreme in one donor would go together in all of that donor's tissues, far more
    often than a normal z allows. So what the anchors leave of a gene is held within `OUTLIER` of its
    standard deviations. Each round shrinks that deviation, and so may call for another.

    Return the genes for which that never ends: those with one value in all but 1 / `OUTLIER`² of the samples.
    """
    genes, rest = np.arange(X.shape[1]), X - basis @ (basis.T @ X)
    limits = np.zeros(len(genes))
    least = NO_VARIANCE * OUTLIER * X.std(axis=0)
    varied = OUTLIER * rest.std(axis=0) > least
    for _ in range(_MOST_ROUNDS):
        limit = limits[genes] = OUTLIER * np.sqrt(np.einsum("ij,ij->j", rest, rest) / len(X))
        beyond = np.maximum(rest.max(axis=0), -rest.min(axis=0)) > 1.01 * limit
        genes, rest, limit = genes[beyond], rest[:, beyond], limit[beyond]
        if not len(genes):
            break
        excess = rest - np.clip(rest, -limit, limit)
        excess -= basis @ (basis.T @ excess)
        rest -= excess
        X[:, genes] -= excess
    limits[genes] = 0.0
    return np.flatnonzero(varied & (limits <= least))


def fisher(cosine: Floats, h_j: Floats, h_k: Floats) -> Floats:
    """artanh ρ"""
    return np.arctanh(np.clip(rho_from_cosine(cosine, h_j, h_k), -_LARGEST_RHO, _LARGEST_RHO))


def _null_sizes(
    w: NDArray[np.float32], h: Floats, predictors: Ints, genes: Ints, donors: list[str], removed: Floats
) -> Floats:
    """|artanh ρ| for each pair of one of the first predictors and one of the first genes."""
    rows, columns = predictors[:NULL_GENES], genes[:NULL_GENES]
    left, right = w[rows].astype(np.float64), w[columns].astype(np.float64)
    sizes = np.abs(fisher(left @ right.T, h[rows, None], h[columns]))
    sizes /= np.sqrt(replicate_variance(left, right, donors, removed))
    once = (rows[:, None] < columns) | ~np.isin(rows, columns)[:, None]
    return sizes[once]


def _sigma(sizes: Floats, dimensions: int) -> float:
    """Few pairs can give too small a median by chance. So it is raised by its standard error, and to the
    least that is possible: the spread of the correlation of two random directions.
    """
    least = max(dimensions - 2, 1) ** -0.5
    if not len(sizes):
        return float(least)
    return float(max(_MEDIAN_TO_SIGMA * np.median(sizes) * (1 + _MEDIAN_ERROR / len(sizes) ** 0.5), least))
