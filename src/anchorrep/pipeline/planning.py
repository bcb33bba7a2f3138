"""Decide which chunks a run needs, and set aside the stored ones that no longer serve.

After this step every chunk under fits/ is current, so the fit rule runs exactly where its file is missing.
"""

import uuid
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from anchorrep.config import Config
from anchorrep.helpers.checksums import digest
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.solver import NUMERICS_VERSION
from anchorrep.store.chunk import read_chunk_header
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan
from anchorrep.study.shared import SharedGenes


def chunk_settings(config: Config, shared: SharedGenes) -> dict[str, Any]:
    """All that shapes a fit, besides the tissue, the shared genes and the values of γ."""
    gamma = config.gamma.model_dump(exclude={"exact"})
    if config.exact_ranges:  # with none, the fits that earlier releases stored still serve
        gamma["exact"] = [list(ends) for ends in config.exact_ranges]
    return config.model_dump(include={"seed", "standardize", "cv", "solver"}) | {
        "gamma": gamma,
        "numerics_version": NUMERICS_VERSION,
        "predictors": "all" if shared.predictors is None else digest(shared.predictors),
    }


def make_plan(
    config: Config, shared: SharedGenes, digests: Mapping[str, str], n_samples: Mapping[str, int]
) -> Plan:
    """`digests` and `n_samples` are of the prepared tissues, by name."""
    return Plan(
        digests=dict(digests),
        n_samples=dict(n_samples),
        n_genes=len(shared.genes),
        n_targets=len(shared.targets),
        genes_digest=shared.digest(),
        targets_per_job=config.targets_per_job,
        gammas=config.gammas,
        settings=chunk_settings(config, shared),
    )


def set_stale_chunks_aside(layout: Layout, plan: Plan, shared: SharedGenes) -> dict[str, list[str]]:
    """Return the tissues that now lack chunks, by the reason. Nothing is moved unless all can be read.

    Stale chunks are kept until a run finishes, so that undoing a slip in the config brings them back.
    """
    stale = _stale_chunks(layout, plan, shared)
    waiting = {tissue: sorted(layout.set_aside(tissue).glob("*.h5")) for tissue in plan.tissues}
    for tissue, path, _ in stale:
        layout.set_aside(tissue).mkdir(parents=True, exist_ok=True)
        path.rename(layout.set_aside(tissue) / f"{path.stem}.{uuid.uuid4().hex[:8]}.h5")
    for tissue, paths in waiting.items():
        for path in paths:
            _bring_back_if_current(layout, plan, shared, tissue, path)
    missing = set(plan.missing_chunks(layout))
    tissues: dict[str, list[str]] = defaultdict(list)
    for tissue, path, reason in stale:
        if (tissue, int(path.stem)) in missing and tissue not in tissues[reason]:
            tissues[reason].append(tissue)
    return dict(tissues)


def _stale_chunks(layout: Layout, plan: Plan, shared: SharedGenes) -> list[tuple[str, Path, str]]:
    """The tissue, the file and the reason, for each stored chunk that does not fit the plan."""
    stale = []
    for tissue in plan.tissues:
        for path in sorted(layout.fits(tissue).glob("*.h5")):
            if not path.stem.isdecimal():
                continue
            reason = plan.why_stale(shared, tissue, int(path.stem), read_chunk_header(path))
            if reason:
                stale.append((tissue, path, reason))
    return stale


def _bring_back_if_current(layout: Layout, plan: Plan, shared: SharedGenes, tissue: str, path: Path) -> None:
    """Return the chunk that was set aside at `path`, if it suits the plan and its place is free."""
    index = int(path.name.partition(".")[0])
    home = layout.chunk(tissue, index)
    with suppress(AnchorrepError):  # a damaged one is merely of no use
        if not home.exists() and plan.why_stale(shared, tissue, index, read_chunk_header(path)) is None:
            home.parent.mkdir(parents=True, exist_ok=True)
            path.rename(home)
