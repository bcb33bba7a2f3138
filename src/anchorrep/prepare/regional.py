"""Measure a tissue's regional signal, and remove it if the config asks. Matrices are genes × samples.

Tumours gain and lose stretches of chromosomes, which moves all their genes together. The genes around a gene
tell how far its stretch has moved in each sample, so no copy numbers are needed. docs/copy-number.md has the
method and what was measured.
"""

from collections.abc import Sequence

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.join.loci import Locus
from anchorrep.join.placed import refuse_unplaced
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
                values[rows] = _corrected(values[rows], gaps, measured, with_factors)
            _, excess_after = excess_by_distance(values, chromosomes, with_factors)
    return RegionalSignal(
        n_pairs=n_pairs,
        excess=excess,
        excess_after=excess_after,
        n_unplaced=sum(not is_placed(locus) for locus in loci),
        n_correctable=sum(len(chromosome.rows) for chromosome in correctable),
        ten_genes_mb=_distance_to_tenth_gene(chromosomes),
    )


def _corrected(genes: Floats, gaps: Bools | None, measured: Floats, with_factors: Floats) -> Floats:
    """The genes of one chromosome, in their order, less what their neighbours explain."""
    genes = genes - _explained_by_neighbours(genes, WINDOWS, gaps, measured, with_factors)
    # That has also subtracted some of each gene's noise from its nearest neighbours, which sets them against
    # each other. A second fit finds this. Both genes of a pair are mended, so each takes half.
    overshoot = _explained_by_neighbours(genes, WINDOWS[:1], gaps, measured, with_factors)
    return genes - overshoot / 2


def _explained_by_neighbours(
    genes: Floats, windows: Sequence[int], gaps: Bools | None, measured: Floats, with_factors: Floats
) -> Floats:
    """Genes × samples: each gene's regression on its neighbours' mean in each of the `windows`.

    The slopes allow for the genome-wide factors, or a gene would be charged with any factor that its
    neighbours happen to follow. They then apply to the whole means, since gains and losses go with those
    factors too.
    """
    residuals = unit_residuals(genes, measured)
    means = np.stack([neighbour_means(residuals, window) for window in windows], axis=1)
    if gaps is not None:
        # A gene's gaps hold its mean. They keep their value, and so the gene must keep its mean.
        is_measured = ~gaps[:, None, :]
        means -= means.mean(axis=2, where=is_measured, keepdims=True)
        means *= is_measured
    # Genes × windows × samples, as are the means.
    adjusted = means - (means @ with_factors) @ with_factors.T
    gram = adjusted @ adjusted.transpose(0, 2, 1)
    # On a short chromosome the wider windows hold the same genes, and `gram` is singular.
    slopes = np.linalg.pinv(gram, 1e-10, hermitian=True) @ (adjusted @ genes[:, :, None])
    return (slopes * means).sum(axis=1)


def _distance_to_tenth_gene(chromosomes: Sequence[Chromosome]) -> float | None:
    """The median over the genes, in megabases. It says how finely the genes can trace a gain or a loss."""
    distances = np.concatenate([each.megabases[10:] - each.megabases[:-10] for each in chromosomes])
    return round(float(np.median(distances)), 3) if len(distances) else None
