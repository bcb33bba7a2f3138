"""Prepare one tissue: its samples, genes, normalised values and anchors.

Samples, genes and anchors are put in key order before any arithmetic, so that the result has the same bits
whatever their order in the files. Nothing here depends on another tissue.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.join.raw import Dropped, RawTissue
from anchorrep.prepare import normalize
from anchorrep.prepare.gaps import fill_with_centre, with_gaps
from anchorrep.prepare.genes import (
    GeneSet,
    filter_by_annotation,
    filter_by_level,
    keep_one_row_each,
    warn_of_shared_symbols,
)
from anchorrep.prepare.regional import treat_regional_signal
from anchorrep.prepare.samples import Samples, choose_samples
from anchorrep.projection import anchor_basis
from anchorrep.quality.scale import check_counts
from anchorrep.quality.tissue import assess, draw_genes
from anchorrep.quality.values import single_cells, true_zeros_as_gaps, zeros_as_gaps
from anchorrep.study.ids import key, key_order
from anchorrep.study.tissue import MISSING_VALUES, Tissue, TissueInfo

_LARGEST_VALUE = 1e15


def prepare_tissue(config: Config, raw: RawTissue) -> Tissue | Dropped:
    """Filter and normalise a tissue, make its anchors and check its quality. It takes the values of `raw`."""
    if raw.left_out:
        return Dropped(raw.name, raw.left_out)
    warnings = list(raw.warnings)
    warn = warnings.append
    _mark_gaps(config, raw, warn)
    samples = choose_samples(config, raw, warn)
    if isinstance(samples, Dropped):
        return samples

    kept = _usable_genes(config, raw, samples, warn)
    early_findings = [
        zeros_as_gaps(kept.values.T),
        single_cells(kept.values.T, samples.names, raw.samples.columns),
    ]
    method = normalize.choose(config.normalize, kept.values)
    # Genes of every type and chromosome tell a sample's depth, so those are filtered afterwards.
    if method == "tmm_inverse_normal":
        check_counts(kept.values.T, raw.name, kept.ids, samples.names, raw.origin, warn)
        kept.values /= normalize.effective_depths(kept.values)
        kept.drop_constant()
    filter_by_annotation(config, kept, raw.origin, warn)
    _require_genes(kept, raw)
    warn_of_shared_symbols(kept, raw.origin, warn)

    other_names = [[gene.symbol, *gene.other_ids.split()] for gene in kept.genes]
    drawn = draw_genes(kept.values.T, kept.ids, other_names)
    if method == "none":
        _refuse_huge_values(kept, raw.origin)
    else:
        kept.values = normalize.inverse_normal(kept.values)
    missing = fill_with_centre(kept.values)
    loci = [gene.locus for gene in kept.genes]
    regional = treat_regional_signal(config, kept.values, loci, samples.anchors, missing, raw.origin)

    components = _expression_pcs(config, kept, raw.name)
    anchors = np.ascontiguousarray(np.column_stack([samples.anchors, components]))
    anchor_names = samples.anchor_names + [f"expression_PC{i + 1}" for i in range(components.shape[1])]
    with blas.one_thread():
        anchor_rank = anchor_basis(anchors).shape[1] - 1
    if anchor_rank == 0:
        warn(
            "There are no anchors that vary, so every γ gives the same fit. "
            "Give input.covariates or anchors.expression_pcs."
        )

    info = _describe(raw, samples, kept, anchor_names, anchor_rank, warnings)
    info = replace(info, regional=regional)
    if config.normalize == "auto":
        info = replace(info, auto_normalize=method)
    tissue = Tissue(info, np.ascontiguousarray(kept.values.T), anchors)
    if missing is not None:
        tissue = replace(tissue, missing=np.ascontiguousarray(missing.T))
    return assess(config, tissue, drawn, raw.origin, early_findings)


def _mark_gaps(config: Config, raw: RawTissue, warn: Warn) -> None:
    """Apply input.missing_values, which holds for every tissue although it may be meant for one."""
    if 0 in config.input.missing_values:
        finding = true_zeros_as_gaps(raw.values.T)
        if finding:
            warn(finding.text)
    raw.values = with_gaps(raw.values, config.input.missing_values)


def _usable_genes(config: Config, raw: RawTissue, samples: Samples, warn: Warn) -> GeneSet:
    """One row for each gene that is measured well enough, in key order, with NaN in its gaps."""
    order = key_order([gene.id for gene in raw.genes])
    kept = GeneSet([raw.genes[i] for i in order], raw.take_values()[np.ix_(order, samples.columns)])
    kept.values += 0.0  # which makes −0 and 0 the same bits
    keep_one_row_each(config, kept, raw.origin, warn)
    filter_by_level(config, kept)
    _require_genes(kept, raw)
    return kept


def _require_genes(kept: GeneSet, raw: RawTissue) -> None:
    if kept.genes:
        return
    reasons = ", ".join(f"{len(rows)} {reason}" for reason, rows in kept.dropped.items())
    remedy = "Loosen the settings under genes."
    if MISSING_VALUES in kept.dropped:
        remedy += " To keep a gene that some samples lack, set genes.max_missing to a share such as 0.5."
    raise AnchorrepError(
        f"{raw.name} has no genes left, so there are no shared genes. Dropped from {raw.origin}: {reasons}. "
        f"{remedy}"
    )


def _refuse_huge_values(kept: GeneSet, origin: str) -> None:
    largest = np.nanmax(np.abs(kept.values), axis=1)
    if largest.max() > _LARGEST_VALUE:
        raise AnchorrepError(
            f"{origin}: the gene {kept.genes[largest.argmax()].id} reaches {largest.max():g}, which is no "
            "level of expression. Correct it, or write NA."
        )


def _expression_pcs(config: Config, kept: GeneSet, tissue: str) -> Floats:
    """The principal components that serve as anchors, as samples × components."""
    count = config.anchors.expression_pcs
    if count == 0:
        return np.empty((kept.values.shape[1], 0))
    if count >= len(kept.genes):
        raise AnchorrepError(
            f"anchors.expression_pcs is {count}, which would leave nothing of the {len(kept.genes)} genes of "
            f"{tissue}. Lower it."
        )
    return normalize.principal_components(kept.values, count)


def _describe(
    raw: RawTissue,
    samples: Samples,
    kept: GeneSet,
    anchor_names: list[str],
    anchor_rank: int,
    warnings: list[str],
) -> TissueInfo:
    """The record of a prepared tissue, without its numbers: what was kept, and what was dropped and why."""
    n_spellings = Counter(key(name) for name in {gene.id for gene in raw.genes})
    columns = {name: [cells[i] for i in samples.columns] for name, cells in raw.samples.columns.items()}
    return TissueInfo(
        name=raw.name,
        samples=samples.names,
        donors=samples.donors,
        folds_by_donor=samples.folds_by_donor,
        sample_columns=columns,
        dropped_samples=samples.dropped,
        exclusions=samples.exclusions,
        genes=kept.ids,
        symbols=[gene.symbol for gene in kept.genes],
        other_ids=[gene.other_ids for gene in kept.genes],
        chromosomes=[gene.locus.chromosome for gene in kept.genes],
        starts=[gene.locus.start for gene in kept.genes],
        ends=[gene.locus.end for gene in kept.genes],
        exact_genes=[name for name in kept.ids if n_spellings[key(name)] > 1],
        dropped_genes={reason: len(rows) for reason, rows in kept.dropped.items()},
        dropped_rows=kept.dropped,
        renamed_rows={gene.row: gene.id for gene in raw.genes if gene.id != gene.row},
        anchor_names=anchor_names,
        anchor_rank=anchor_rank,
        absent_covariates=raw.samples.absent_covariates,
        warnings=list(dict.fromkeys(warnings)),
    )
