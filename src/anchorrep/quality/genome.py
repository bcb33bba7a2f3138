"""A tissue's genes in their order along the chromosomes, and how their correlation falls with distance.

Matrices here are genes × samples. A `basis` is samples × directions, orthonormal and with the intercept.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.join.loci import Locus
from anchorrep.projection import anchor_basis
from anchorrep.quality.components import components
from anchorrep.solver.problem import NO_VARIANCE
from anchorrep.study.regional import BAND_EDGES

_LOCAL_WINDOW = 50  # genes on either side, whose mean is no part of a genome-wide factor
_FACTOR_GENES = 3000  # a factor that matters shows in so many
_SAMPLES_PER_FACTOR = 4


class Chromosome(NamedTuple):
    """The genes of one chromosome, in their order along it."""

    rows: Ints  # in the tissue's matrix
    megabases: Floats  # where the middle of each lies


def order_along_genome(loci: Sequence[Locus]) -> list[Chromosome]:
    """The genes that have a position, by chromosome.

    Mitochondrial genes are left out: they are transcribed as one, and have no regions to gain or lose.
    """
    rows_on = defaultdict(list)
    for row, locus in enumerate(loci):
        if is_placed(locus) and locus.chromosome != "MT":
            rows_on[locus.chromosome].append(row)
    middles = np.array([(locus.start + locus.end) / 2e6 for locus in loci])
    chromosomes = []
    for name in sorted(rows_on):
        rows = np.array(rows_on[name])
        rows = rows[np.argsort(middles[rows], kind="stable")]
        chromosomes.append(Chromosome(rows, middles[rows]))
    return chromosomes


def is_placed(locus: Locus) -> bool:
    return bool(locus.chromosome) and locus.start >= 0


def unit_residuals(values: Floats, basis: Floats) -> Floats:
    """Each gene with the basis regressed out, at length 1; or 0 if nothing is left of it."""
    centred = values - values.mean(axis=1, keepdims=True)
    residuals = centred - (centred @ basis) @ basis.T
    lengths = np.linalg.norm(residuals, axis=1, keepdims=True)
    varies = lengths > NO_VARIANCE * np.linalg.norm(centred, axis=1, keepdims=True)
    return np.divide(residuals, lengths, out=np.zeros_like(residuals), where=varies)


def neighbour_means(genes: Floats, window: int) -> Floats:
    """For each of a chromosome's genes, the mean of up to `window` on either side, itself left out."""
    running = _running_sums(genes)
    place = np.arange(len(genes))
    first = np.maximum(place - window, 0)
    end = np.minimum(place + window + 1, len(genes))
    n_neighbours = np.maximum(end - first - 1, 1)
    return (running[end] - running[first] - genes) / n_neighbours[:, None]


def with_genome_wide_factors(values: Floats, chromosomes: Sequence[Chromosome], basis: Floats) -> Floats:
    """The basis, extended by up to ten factors that move genes everywhere, such as batches and cell types.

    They are the principal components of how genes differ from their surroundings. Those of the values
    themselves would also hold the largest gains and losses, and so hide them.
    """
    n_genes = sum(len(chromosome.rows) for chromosome in chromosomes)
    step = math.ceil(n_genes / _FACTOR_GENES)
    differences = []
    for chromosome in chromosomes:
        genes = unit_residuals(values[chromosome.rows], basis)
        difference = genes - neighbour_means(genes, _LOCAL_WINDOW)
        differences.append(difference[::step].copy())  # a view would keep all of them in memory
    drawn = np.concatenate(differences)
    n_free_samples = len(basis) - basis.shape[1]
    n_factors = min(n_free_samples, len(drawn)) // _SAMPLES_PER_FACTOR
    if n_factors == 0 or not drawn.any():
        return basis
    factors = components(drawn.T).scores[:, :n_factors]
    return anchor_basis(np.column_stack([basis[:, 1:], factors]))


def excess_by_distance(
    values: Floats, chromosomes: Sequence[Chromosome], basis: Floats
) -> tuple[list[int], list[float | None]]:
    """`RegionalSignal.n_pairs` and `excess`, for what the basis leaves of the genes.

    The correlations of a gene with a run of others add up to its product with their sum. So running sums
    give every band's total in time that is linear in the genes.
    """
    totals = np.zeros(len(BAND_EDGES) - 1)
    n_pairs = np.zeros(len(BAND_EDGES) - 1, dtype=np.int64)
    total_between, n_between = 0.0, 0
    sum_of_earlier, n_earlier = np.zeros(values.shape[1]), 0
    for chromosome in chromosomes:
        genes = unit_residuals(values[chromosome.rows], basis)
        running = _running_sums(genes)
        # For each gene, `first` is the first gene of the band, and `end` the first beyond it.
        first = np.arange(1, len(genes) + 1)
        total_to_first = np.vdot(genes, running[first])
        for band, edge in enumerate(BAND_EDGES[1:]):
            end = np.searchsorted(chromosome.megabases, chromosome.megabases + edge)
            total_to_end = np.vdot(genes, running[end])
            totals[band] += total_to_end - total_to_first
            n_pairs[band] += np.sum(end - first)
            first, total_to_first = end, total_to_end
        total_between += running[-1] @ sum_of_earlier
        n_between += len(genes) * n_earlier
        sum_of_earlier += running[-1]
        n_earlier += len(genes)

    excess: list[float | None] = []
    for total, n in zip(totals, n_pairs, strict=True):
        if n and n_between:
            excess.append(round(float(total / n - total_between / n_between), 5))
        else:
            excess.append(None)
    return n_pairs.tolist(), excess


def _running_sums(genes: Floats) -> Floats:
    """(Genes + 1) × samples: row i is the sum of the first i genes."""
    running = np.zeros((len(genes) + 1, genes.shape[1]))
    np.cumsum(genes, axis=0, out=running[1:])
    return running
