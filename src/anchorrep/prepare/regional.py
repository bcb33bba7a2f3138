"""Measure a tissue's regional signal, and remove it if the config asks. Matrices are genes × samples.

Tumours gain and lose stretches of chromosomes, which moves all their genes together. The genes around a gene
tell how far its stretch has moved in each sample, so no copy numbers are needed. docs/copy-number.md has the
method and what was measured.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.join.loci import Locus
from anchorrep.join.placed import refuse_unplaced
from anchorrep.prepare.slopes import shrunken_slopes
from anchorrep.projection import anchor_basis
from anchorrep.quality.genome import (
    Chromosome,
    excess_by_distance,
    is_placed,
    neighbour_means,
    order_along_genome,
    unit_residuals,
    with_genome_wide_factors,
)
from anchorrep.study.regional import RegionalSignal

WINDOWS = (10, 50, 250)  # genes on either side
# With fewer genes than fill the narrowest window, a chromosome's mean would be mostly their own noise.
FEWEST_GENES = 2 * WINDOWS[0] + 1
# A gene's correlation with its region is held within this, so that its weight is neither 0 nor overwhelming.
_FOLLOWING_RANGE = (0.001, 0.9)


def treat_regional_signal(
    config: Config,
    values: Floats,
    loci: Sequence[Locus],
    covariates: Floats,
    missing: Bools | None,
    origin: str,
) -> RegionalSignal | None:
    """Measure the signal in a tissue's normalised `values`, and with `regional_signal: remove` change them.

    `covariates` are the measured anchors (samples × anchors), whose effects stay as they are. `missing` marks
    the values that were filled in, which stay too. There is nothing to measure if no gene has a position.
    """
    chromosomes = order_along_genome(loci)
    if not chromosomes:
        if config.regional_signal == "remove":
            refuse_unplaced(config, origin)
        return None
    correctable = [chromosome for chromosome in chromosomes if len(chromosome.rows) >= FEWEST_GENES]
    with blas.one_thread():
        measured = anchor_basis(covariates)
        with_factors = with_genome_wide_factors(values, chromosomes, measured)
        n_pairs, excess = excess_by_distance(values, chromosomes, with_factors)
        excess_after = None
        if config.regional_signal == "remove":
            for rows, _ in correctable:
                gaps = None if missing is None else missing[rows]
                values[rows] = _Remover(gaps, measured, with_factors).corrected(values[rows])
            _, excess_after = excess_by_distance(values, chromosomes, with_factors)
    return RegionalSignal(
        n_pairs=n_pairs,
        excess=excess,
        excess_after=excess_after,
        n_unplaced=sum(not is_placed(locus) for locus in loci),
        n_correctable=sum(len(chromosome.rows) for chromosome in correctable),
        ten_genes_mb=_distance_to_tenth_gene(chromosomes),
    )


@dataclass(frozen=True)
class _Remover:
    """Takes the signal out of one chromosome's genes, which are given in their order along it."""

    gaps: Bools | None  # of these genes
    measured: Floats  # a basis of the covariates
    with_factors: Floats  # and of the genome-wide factors too

    def corrected(self, genes: Floats) -> Floats:
        """The genes less what their neighbours explain."""
        alike = np.ones((len(genes), 1))
        # A first fit shows which genes follow their region closely. Those say most about its level.
        first_fit = self._explained(genes, WINDOWS, alike)
        spread = genes.std(axis=1, keepdims=True)
        follows = first_fit.std(axis=1, keepdims=True) / np.where(spread > 0, spread, 1)
        follows = follows.clip(*_FOLLOWING_RANGE)
        genes = genes - self._explained(genes, WINDOWS, weights=follows / (1 - follows**2))
        # That has also subtracted some of each gene's noise from its nearest neighbours, which sets them
        # against each other. A last fit finds this. Both genes of a pair are mended, so each takes half.
        overshoot = self._explained(genes, WINDOWS[:1], alike)
        return genes - overshoot / 2

    def _explained(self, genes: Floats, windows: Sequence[int], weights: Floats) -> Floats:
        """Genes × samples: each gene's regression on its neighbours' weighted mean in each of the `windows`.

        The slopes allow for the genome-wide factors, or a gene would be charged with any factor that its
        neighbours happen to follow. They then apply to the whole means, since gains and losses go with
        those factors too.
        """
        weighted = unit_residuals(genes, self.measured) * weights
        by_window = [neighbour_means(weighted, size) / neighbour_means(weights, size) for size in windows]
        means = np.stack(by_window, axis=1)  # genes × windows × samples
        if self.gaps is not None:
            # A gene's gaps hold its mean. They keep their value, and so the gene must keep its mean.
            is_measured = ~self.gaps[:, None, :]
            means -= means.mean(axis=2, where=is_measured, keepdims=True)
            means *= is_measured

        basis = self.with_factors
        rows = means.reshape(-1, len(basis))
        adjusted = (rows - (rows @ basis) @ basis.T).reshape(means.shape)
        responses = unit_residuals(genes, basis)
        lengths = np.einsum("gs,gs->g", genes, responses)  # which the responses had before their scaling
        slopes = shrunken_slopes(adjusted, responses, freedom=max(len(basis) - basis.shape[1], 1))
        return np.einsum("gw,gws->gs", slopes * lengths[:, None], means)


def _distance_to_tenth_gene(chromosomes: Sequence[Chromosome]) -> float | None:
    """The median over the genes, in megabases. It says how finely the genes can trace a gain or a loss."""
    distances = np.concatenate([each.megabases[10:] - each.megabases[:-10] for each in chromosomes])
    return round(float(np.median(distances)), 3) if len(distances) else None
