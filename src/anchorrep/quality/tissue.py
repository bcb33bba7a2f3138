"""All the checks of one tissue."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.projection import anchor_basis
from anchorrep.quality import anchors, scale
from anchorrep.quality.components import components
from anchorrep.quality.copies import copies_within, standardised
from anchorrep.quality.finding import Finding
from anchorrep.quality.groups import least_group, unexplained_groups
from anchorrep.quality.outliers import outlier_finding, outlying, refuse_empty
from anchorrep.study.gene_ids import all_keys
from anchorrep.study.ids import key, seeded_order
from anchorrep.study.tissue import Profile, Tissue, TissueInfo

# What is wrong with a sample shows in any large set of genes. They are drawn by name, so that tissues
# agree, and by every name that a gene has, so that they agree on many even in different systems of IDs.
_GENES, _PROFILE_GENES = 1000, 256
_LEAST_SAMPLES = 8
_LARGEST = 1e15  # whose square fits in single precision


class Drawn(NamedTuple):
    """The genes that the checks look at, kept from before the inverse normal transform."""

    places: Ints
    values: Floats
    skews: list[float]  # of all genes


def draw(values: Floats, genes: Sequence[str], others: Sequence[Sequence[str]] = ()) -> Drawn:
    """`others` has each gene's other names, if there are any."""
    named = [
        (name, i) for i, gene in enumerate(genes) for name in all_keys(gene, others[i] if others else ())
    ]
    order = seeded_order([name for name, _ in named], 0)
    places = np.array(list(dict.fromkeys(named[i][1] for i in order))[:_GENES])
    skews = []
    for start in range(0, len(genes), _GENES):
        scores = standardised(values[:, start : start + _GENES].clip(-_LARGEST, _LARGEST))
        skews += (np.einsum("ij,ij,ij->j", scores, scores, scores) / len(scores)).round(4).tolist()
    return Drawn(places, np.ascontiguousarray(values[:, places].clip(-_LARGEST, _LARGEST)), skews)


def assess(config: Config, tissue: Tissue, before: Drawn, origin: str) -> Tissue:
    """The same tissue, with its profile and its warnings."""
    drawn, given, skews = before
    info, tmm = tissue.info, config.normalize == "tmm_inverse_normal"
    refuse_empty(given, info.name, info.samples, origin)
    prepared = standardised(tissue.expression[:, drawn])
    measured = np.flatnonzero(scale.measured(given))
    if len(measured) < scale.LEAST_GENES or len(given) < _LEAST_SAMPLES:
        measured = measured[:0]
    values = given[:, measured]
    unlogged = tmm or (bool(measured.size) and scale.look_unlogged(values))
    with blas.one_thread():
        basis, found = anchor_basis(tissue.anchors), components(prepared)
        share = anchors.explained(basis, prepared)
        findings = [scale.wrong_scale(config.normalize, given, unlogged)]
        if measured.size:
            logs = scale.logged(values, np.median(values, axis=0)) if unlogged else values
            own = [not name.startswith("expression_PC") for name in info.anchor_names]
            covariates = anchor_basis(tissue.anchors[:, own])
            far = outlying(logs, depth_matters=not tmm)
            if not (tmm or findings[0]):
                rest = list(compress(info.samples, ~far))
                findings.append(scale.uneven_depth(logs[~far], anchor_basis(covariates[~far]), rest))
            copies = copies_within(logs[:, :_PROFILE_GENES], info.name, info.samples)
            split = unexplained_groups(found, basis, info.name, info.samples)
            if split and copies and len(set(split.samples) - set(copies.samples)) < least_group(len(given)):
                split = None  # the group is one sample and its copies
            findings += [copies, split, _outliers(far, split, covariates, info)]
        # Ranks bring back a little of what was regressed out.
        least = min(share, anchors.explained(basis, standardised(given)))
        findings.append(anchors.already_removed(least, info.anchor_rank, len(given), found.dimensions))
    kept = measured[:_PROFILE_GENES]
    profile = Profile(
        genes=[key(info.genes[i]) for i in drawn[kept]],
        values=given[:, kept].astype(np.float32),
        unlogged=unlogged,
        components=found.scores[:, :2] * np.sqrt(found.shares[:2] * len(given)),
        component_shares=found.shares[:2].tolist(),
        anchor_share=share,
        flagged={finding.flag: finding.samples for finding in findings if finding and finding.samples},
        warnings=[finding.text for finding in findings if finding],
        skews=skews,
    )
    return replace(tissue, info=replace(info, warnings=info.warnings + profile.warnings, profile=profile))


def _outliers(far: Bools, split: Finding | None, covariates: Floats, info: TissueInfo) -> Finding | None:
    """Those that are neither the smaller group of a split nor a group that a covariate marks."""
    names = list(compress(info.samples, far))
    if len(names) >= least_group(len(far)):
        if anchors.accounts_for(covariates, far):
            return None
        if split:
            names = [name for name in names if name not in split.samples]
    return outlier_finding(info.name, names) if names else None
