"""Prepare one tissue: its samples, genes, normalised values and anchors.

Samples, genes and anchors are put in key order before any arithmetic, so that the result has the same bits
whatever their order in the files. Nothing here depends on another tissue.
"""

from collections import Counter

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers import blas
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.join.raw import Dropped, RawTissue
from anchorrep.prepare import normalize
from anchorrep.prepare.annotate import annotate
from anchorrep.prepare.genes import GeneSet, clean
from anchorrep.prepare.samples import choose_samples
from anchorrep.projection import anchor_basis
from anchorrep.quality.scale import check_counts
from anchorrep.quality.tissue import Drawn, assess, draw
from anchorrep.study.ids import key, key_order
from anchorrep.study.tissue import Tissue, TissueInfo


def prepare_tissue(config: Config, raw: RawTissue) -> Tissue | Dropped:
    block, warnings = raw.block, list(raw.warnings)
    del raw.block
    warn = warnings.append
    chosen = choose_samples(config, raw, block, warn)
    if isinstance(chosen, Dropped):
        return chosen
    samples, names, anchors = chosen.names, chosen.anchor_names, chosen.anchors

    spellings = Counter(key(name) for name in {gene.id for gene in block.genes})
    genes = key_order([gene.id for gene in block.genes])
    kept = GeneSet([block.genes[i] for i in genes], block.values[np.ix_(genes, chosen.columns)])
    del block
    drawn = _filter_and_normalize(config, kept, samples, raw, warn)
    if config.anchors.expression_pcs:
        scores = normalize.principal_components(kept.values, config.anchors.expression_pcs)
        if config.anchors.expression_pcs >= len(kept.genes):
            raise AnchorrepError(
                f"anchors.expression_pcs is {config.anchors.expression_pcs}, which would leave nothing "
                f"of the {len(kept.genes)} genes of {raw.name}. Lower it."
            )
        names = names + [f"expression_PC{i + 1}" for i in range(scores.shape[1])]
        anchors = np.column_stack([anchors, scores])
    anchors = np.ascontiguousarray(anchors)
    with blas.one_thread():
        rank = anchor_basis(anchors).shape[1] - 1
    if rank == 0:
        warn(
            "There are no anchors that vary, so every γ gives the same fit. "
            "Give input.covariates or anchors.expression_pcs."
        )
    info = TissueInfo(
        name=raw.name,
        samples=samples,
        donors=chosen.donors,
        folds_by_donor=chosen.folds_by_donor,
        **kept.labels(),
        anchor_names=names,
        anchor_rank=rank,
        dropped_samples=chosen.dropped,
        dropped_genes=kept.dropped,
        sample_columns=chosen.cells,
        exclusions=chosen.exclusions,
        absent_covariates=chosen.absent_covariates,
        warnings=list(dict.fromkeys(warnings)),
        exact_genes=[gene.id for gene in kept.genes if spellings[key(gene.id)] > 1],
    )
    return assess(config, Tissue(info, np.ascontiguousarray(kept.values.T), anchors), drawn, raw.origin)


def _filter_and_normalize(
    config: Config, kept: GeneSet, samples: list[str], raw: RawTissue, warn: Warn
) -> Drawn:
    path = raw.origin
    kept.values += 0.0  # which makes −0 and 0 the same bits
    clean(kept, path, warn)
    if (least := config.genes.min_value) is not None:
        share = (kept.values >= least).sum(axis=1) / len(samples)
        kept.drop(share < config.genes.min_fraction, "below genes.min_value")
    kept.drop_constant()
    if config.normalize == "tmm_inverse_normal" and kept.genes:
        check_counts(kept.values.T, raw.name, [gene.id for gene in kept.genes], samples, path, warn)
        kept.values /= kept.values.sum(axis=0) * normalize.tmm_factors(kept.values)
        kept.drop_constant()
    annotate(config, raw.annotation, kept, path, warn)
    if not kept.genes:
        why = ", ".join(f"{count} {reason}" for reason, count in kept.dropped.items())
        raise AnchorrepError(
            f"{raw.name} has no genes left, so there are no shared genes. Dropped from {path}: {why}. "
            "Loosen the settings under genes."
        )
    others = [[gene.symbol, *gene.other_id.split()] for gene in kept.genes]
    drawn = draw(kept.values.T, [gene.id for gene in kept.genes], others)
    if config.normalize != "none":
        kept.values = normalize.inverse_normal(kept.values)
    elif (largest := np.abs(kept.values).max(axis=1)).max() > 1e15:
        raise AnchorrepError(
            f"{path}: the gene {kept.genes[largest.argmax()].id} reaches {largest.max():g}, which is no "
            "level of expression. Correct it, or write NA."
        )
    return drawn
