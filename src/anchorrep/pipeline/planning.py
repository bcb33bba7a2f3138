"""Decide which chunks a run needs, and remove the stored ones that no longer serve.

After this step every chunk on disk is current, so the fit rule runs exactly where its file is missing.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from anchorrep.config import Config
from anchorrep.fit.settings import fit_settings
from anchorrep.store.chunk import read_chunk_header
from anchorrep.store.documents import digest
from anchorrep.store.genes import SharedGenes
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan


def chunk_settings(config: Config, shared: SharedGenes) -> dict[str, Any]:
    predictors = "all" if shared.predictors is None else digest(shared.predictors)
    return fit_settings(config) | {"gamma": config.gamma.model_dump(), "predictors": predictors}


def make_plan(
    config: Config, shared: SharedGenes, digests: Mapping[str, str], n_samples: Mapping[str, int]
) -> Plan:
    return Plan(
        digests=dict(digests),
        n_samples=dict(n_samples),
        n_genes=len(shared.genes),
        n_targets=len(shared.targets),
        genes_digest=digest(asdict(shared)),
        targets_per_job=config.targets_per_job,
        gammas=config.gammas,
        settings=chunk_settings(config, shared),
    )


def remove_stale_chunks(layout: Layout, plan: Plan, shared: SharedGenes) -> dict[str, list[str]]:
    """Return the tissues that lost chunks, by the reason. Nothing is removed unless all can be read."""
    stale = [
        (tissue, path, reason)
        for tissue in plan.tissues
        for path in sorted(layout.fits(tissue).glob("*.h5"))
        if path.stem.isdecimal()
        and (reason := plan.why_stale(shared, tissue, int(path.stem), read_chunk_header(path)))
    ]
    tissues: dict[str, dict[str, None]] = defaultdict(dict)
    for tissue, path, reason in stale:
        path.unlink()
        tissues[reason][tissue] = None
    return {reason: list(names) for reason, names in tissues.items()}
