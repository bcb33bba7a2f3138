"""All the checks of one tissue."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.helpers.order import median
from anchorrep.projection import anchor_basis
from anchorrep.quality import anchors, scale
from anchorrep.quality.components import Components, components
from anchorrep.quality.copies import copies_within, standardised
from anchorrep.quality.finding import Finding
from anchorrep.quality.groups import least_group, unexplained_groups
from anchorrep.quality.outliers import outlier_finding, outlying, refuse_empty
from anchorrep.study.gene_ids import all_keys
from anchorrep.study.ids import key, seeded_order
from anchorrep.study.tissue import Profile, Tissue

# What is wrong with a sample shows in any large set of genes. They are drawn by name, so that tissues
# agree, and by every name that a gene has, so that they agree on many even in different systems of IDs.
_GENES, _PROFILE_GENES = 1000, 256
_LEAST_SAMPLES = 8
_FEW_GAPS, _LEAST_WHOLE = 0.1, 50
_LARGEST = 1e15  # whose square fits in single precision


class Drawn(NamedTuple):
    """The genes that the checks look at, kept from before the inverse normal transform."""

    places: Ints  # among the tissue's genes
    values: Floats  # samples × those genes
    skews: list[float]  # of all genes


def draw_genes(values: Floats, genes: Sequence[str], other_names: Sequence[Sequence[str]]) -> Drawn:
    """Draw the genes for the checks from `values`, which is samples × genes and may have gaps."""
    gap_shares = np.isnan(values).mean(axis=0)
    if gap_shares.any():
        values = np.where(np.isnan(values), np.nanmedian(values, axis=0), values)
    keys, gene_of_key = [], []
    for i, gene in enumerate(genes):
        own = all_keys(gene, other_names[i])
        keys += own
        gene_of_key += [i] * len(own)
    shuffled = dict.fromkeys(gene_of_key[i] for i in seeded_order(keys, 0))
    # Samples that share their gaps would look alike, so genes with many are drawn only for want of others.
    nearly_whole = [gene for gene in shuffled if gap_shares[gene] <= _FEW_GAPS]
    places = np.array((nearly_whole if len(nearly_whole) >= _LEAST_WHOLE else list(shuffled))[:_GENES])
    skews = []
    for start in range(0, len(genes), _GENES):
        scores = standardised(values[:, start : start + _GENES].clip(-_LARGEST, _LARGEST))
        mean_cubes = np.einsum("ij,ij,ij->j", scores, scores, scores) / len(scores)
        skews += mean_cubes.round(4).tolist()
    return Drawn(places, np.ascontiguousarray(values[:, places].clip(-_LARGEST, _LARGEST)), skews)


def assess(
    config: Config, tissue: Tissue, drawn: Drawn, origin: str, earlier: Sequence[Finding | None] = ()
) -> Tissue:
    """The same tissue, with its profile and the warnings of the checks, the `earlier` ones first."""
    info, given = tissue.info, drawn.values
    n_samples = len(given)
    refuse_empty(given, info.name, info.samples, origin)
    scaled_by_depth = (info.auto_normalize or config.normalize) == "tmm_inverse_normal"
    informative = np.flatnonzero(scale.informative_genes(given))
    can_judge_samples = len(informative) >= scale.LEAST_GENES and n_samples >= _LEAST_SAMPLES
    if not can_judge_samples:
        informative = informative[:0]
    values = given[:, informative]
    unlogged = scaled_by_depth or (can_judge_samples and scale.look_unlogged(values))

    prepared = standardised(tissue.expression[:, drawn.places])
    with blas.one_thread():
        basis, pcs = anchor_basis(tissue.anchors), components(prepared)
        anchor_share = anchors.explained(basis, prepared)
        wrong_scale = scale.wrong_scale(config.normalize, given, unlogged)
        found = [*earlier, wrong_scale]
        if can_judge_samples:
            logs = scale.logged(values, median(values, axis=0)) if unlogged else values
            far = outlying(logs, depth_matters=not scaled_by_depth)
            if not scaled_by_depth and not wrong_scale:
                found.append(_uneven_depth(tissue, logs, far))
            found += _odd_samples(tissue, logs, far, pcs, basis)
        # Ranks bring back a little of what was regressed out.
        least_share = min(anchor_share, anchors.explained(basis, standardised(given)))
        found.append(anchors.already_removed(least_share, info.anchor_rank, n_samples, pcs.dimensions))

    findings = [finding for finding in found if finding]
    in_profile = informative[:_PROFILE_GENES]
    profile = Profile(
        genes=[key(info.genes[i]) for i in drawn.places[in_profile]],
        values=given[:, in_profile].astype(np.float32),
        unlogged=unlogged,
        components=pcs.scores[:, :2] * np.sqrt(pcs.shares[:2] * n_samples),
        component_shares=pcs.shares[:2].tolist(),
        anchor_share=anchor_share,
        flagged={finding.flag: finding.samples for finding in findings if finding.samples},
        warnings=[finding.text for finding in findings],
        skews=drawn.skews,
    )
    return replace(tissue, info=replace(info, warnings=info.warnings + profile.warnings, profile=profile))


def _covariate_basis(tissue: Tissue) -> Floats:
    """The span of the measured anchors. Principal components would account for any fault."""
    is_measured = [not name.startswith("expression_PC") for name in tissue.info.anchor_names]
    return anchor_basis(tissue.anchors[:, is_measured])


def _uneven_depth(tissue: Tissue, logs: Floats, far: Bools) -> Finding | None:
    """Any finding that all genes rise and fall together, leaving out the outliers that `far` marks."""
    samples = list(compress(tissue.info.samples, ~far))
    return scale.uneven_depth(logs[~far], anchor_basis(_covariate_basis(tissue)[~far]), samples)


def _odd_samples(
    tissue: Tissue, logs: Floats, far: Bools, pcs: Components, basis: Floats
) -> list[Finding | None]:
    """Copies, a separate group and outliers, with no sample reported for what another finding explains."""
    name, samples = tissue.info.name, tissue.info.samples
    least = least_group(len(samples))
    copies = copies_within(logs[:, :_PROFILE_GENES], name, samples)
    group = unexplained_groups(pcs, basis, name, samples)
    if group and copies and len(set(group.samples) - set(copies.samples)) < least:
        group = None  # it is one sample and its copies

    outliers = list(compress(samples, far))
    if len(outliers) >= least and anchors.accounts_for(_covariate_basis(tissue), far):
        outliers = []
    elif len(outliers) >= least and group:
        outliers = [sample for sample in outliers if sample not in group.samples]
    return [copies, group, outlier_finding(name, outliers) if outliers else None]
