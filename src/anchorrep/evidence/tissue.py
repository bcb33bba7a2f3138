"""What the test of a pair needs of one tissue: its whitened genes, and how large ρ is there by chance."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from anchorrep.evidence.donors import Singles, replicate_variance
from anchorrep.evidence.gaps import Gaps, zero_the_residuals_of_gaps
from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.outliers import pull_in_outliers
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import MEDIAN_TO_SIGMA, Bools, Floats, Ints
from anchorrep.helpers.order import median
from anchorrep.projection import anchor_basis
from anchorrep.ridge.rho import rho_from_cosine, whiten
from anchorrep.solver.problem import centre
from anchorrep.study.ids import seeded_order
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import Study
from anchorrep.study.tissue import Tissue

GAMMAS = (0.0, 0.25, 1.0)
NULL_GENES = 1000  # the pairs of so many genes give the null
MIN_FREEDOM = 10  # that a tissue needs for a test, and that a gene with gaps needs

_TISSUES_AT_ONCE = 4  # each takes several copies of its data

# The whitened genes are kept in single precision, whose error in ρ grows as the penalty c shrinks.
_LEAST_PENALTY = 1e-5

# Copies of a gene have ρ = 1, and need a finite z.
LARGEST_RHO = 0.9999

# The relative error of a standard deviation that comes from a median, × √(sample size).
_MEDIAN_ERROR = 1.17


class Rows(Protocol):
    """An array, in memory or in a file, that gives ranges of its rows."""

    def __getitem__(self, rows: slice, /) -> Singles: ...


@dataclass(frozen=True)
class Layer:
    """A tissue at one γ. Genes are in the rows of `GeneOrder`, and w and h are those of `ridge.rho`."""

    w: Rows  # genes × samples, at unit norm; 0 for a gene with no variance
    h: Floats  # 0 for a gene that is no predictor
    removed: Floats  # samples × what is regressed out in full: the intercept, and at γ = 0 the anchors
    sigma: float  # the standard deviation of artanh ρ for unrelated genes
    null_pairs: int  # how many pairs that rests on
    gaps: Gaps | None = None  # the same at every γ, and None if no value is missing

    @property
    def freedom(self) -> int:
        """The degrees of freedom: the samples, less what is regressed out."""
        return len(self.removed) - self.removed.shape[1]

    def widening(self, i: Ints, j: Ints) -> Floats:
        """For the pairs of the rows i and j, the factor by which gaps raise the variance of their null."""
        if self.gaps is None:
            return np.ones(len(i))
        return self.gaps.widening(i, j, self.removed.shape[1])


@dataclass(frozen=True)
class WhiteTissue:
    """A tissue whose genes are whitened, so that the cosine of two of them gives their ρ."""

    name: str
    donors: list[str]  # of each sample
    layers: list[Layer]  # by γ
    rare: list[int]  # the rows of the genes that vary in too few samples to be tested
    absent: list[int] = field(default_factory=list)  # the rows of the genes that the tissue lacks


def whiten_study(
    study: Study, shrinkage: float, gammas: Sequence[float] = GAMMAS, threads: int = 1
) -> list[WhiteTissue]:
    """Every tissue of the study, whitened, in the study's order."""

    def whiten_one(name: str) -> WhiteTissue:
        tissue = study.tissue_with_donors(name)
        return whiten_tissue(tissue, study.shared, shrinkage, study.config.seed, gammas)

    with ThreadPoolExecutor(min(threads, _TISSUES_AT_ONCE)) as pool:
        return list(pool.map(whiten_one, study.tissues))


def whiten_tissue(
    tissue: Tissue, shared: SharedGenes, shrinkage: float, seed: int, gammas: Sequence[float] = GAMMAS
) -> WhiteTissue:
    """Whiten the shared genes at each γ. One that the tissue lacks gets a row of zeros.

    `seed` draws the genes whose pairs give the null.
    """
    order = GeneOrder.of(shared)
    columns = tissue.info.places([shared.genes[gene] for gene in order.gene])
    is_absent = columns < 0
    X = centre(tissue.expression[:, columns])
    X[:, is_absent] = 0.0
    predicts = (np.arange(len(columns)) < order.n_predictors) & ~is_absent
    shrinkage = max(shrinkage, _LEAST_PENALTY * len(X) / max(int(predicts.sum()), 1))
    missing = np.zeros(X.shape, bool) if tissue.missing is None else tissue.missing[:, columns] & ~is_absent
    gaps = Gaps.of(missing) if missing.any() else None
    null = _Null(order.row[seeded_order(shared.genes, seed)], predicts, tissue.info.donors, gaps)
    layers = []
    with blas.one_thread():
        basis = anchor_basis(tissue.anchors)
        rare = _clean(X, missing, basis)
        for gamma in gammas:
            white = whiten(X, basis, predicts, gamma, shrinkage)
            varies = white.h > 0
            norms = np.sqrt(np.where(varies, white.h, 1))
            np.divide(white.w, norms[:, None], out=white.w)
            w = white.w.astype(np.float32)
            h = white.h * predicts
            removed = basis if gamma == 0 else basis[:, :1]
            sizes = null.sizes(w, h, varies, removed)
            sigma = _sigma(sizes, len(X) - removed.shape[1])
            layers.append(Layer(w, h, removed, sigma, len(sizes), gaps))
    absent = np.flatnonzero(is_absent)
    return WhiteTissue(tissue.info.name, tissue.info.donors, layers, rare.tolist(), absent.tolist())


def _clean(X: Floats, missing: Bools, basis: Floats) -> Ints:
    """Make X (samples × genes) fit for the test, in place. Genes that cannot be become 0. Return those."""
    n_measured = len(X) - missing.sum(axis=0)
    too_many_gaps = np.flatnonzero((n_measured < len(X)) & (n_measured - basis.shape[1] < MIN_FREEDOM))
    zero_the_residuals_of_gaps(X, missing, basis)
    rare = np.union1d(pull_in_outliers(X, basis, n_measured), too_many_gaps)
    X[:, rare] = 0.0
    return rare


def fisher(cosine: np.ndarray, h_j: np.ndarray, h_k: np.ndarray) -> np.ndarray:
    """Fisher's transform, artanh ρ, given the cosine of two whitened genes. It keeps their precision."""
    return np.arctanh(np.clip(rho_from_cosine(cosine, h_j, h_k), -LARGEST_RHO, LARGEST_RHO))


@dataclass(frozen=True)
class _Null:
    """Pairs of genes drawn at random. Nearly all of them are unrelated, so they show what chance does."""

    drawn: Ints  # all rows, in a seeded order
    predicts: Bools  # by row
    donors: list[str]
    gaps: Gaps | None

    def sizes(self, w: Singles, h: Floats, varies: Bools, removed: Floats) -> Floats:
        """|artanh ρ| for each pair of one of the first predictors and one of the first genes that vary."""
        genes = self.drawn[varies[self.drawn]]
        rows = genes[self.predicts[genes]][:NULL_GENES]
        columns = genes[:NULL_GENES]
        left, right = w[rows].astype(np.float64), w[columns].astype(np.float64)
        sizes = np.abs(fisher(left @ right.T, h[rows, None], h[columns]))
        sizes /= np.sqrt(replicate_variance(left, right, self.donors, removed))
        if self.gaps is not None:
            sizes /= np.sqrt(self.gaps.widening(rows[:, None], columns, removed.shape[1]))
        is_first_of_its_pair = (rows[:, None] < columns) | ~np.isin(rows, columns)[:, None]
        return sizes[is_first_of_its_pair]


def _sigma(sizes: Floats, dimensions: int) -> float:
    """The standard deviation of a normal whose absolute values are `sizes`, from their median.

    Few pairs can give too small a median by chance. So it is raised by its standard error, and to the least
    that is possible: the spread of the correlation of two random directions.
    """
    least = max(dimensions - 2, 1) ** -0.5
    if not len(sizes):
        return float(least)
    estimate = MEDIAN_TO_SIGMA * median(sizes) * (1 + _MEDIAN_ERROR / len(sizes) ** 0.5)
    return float(max(estimate, least))
