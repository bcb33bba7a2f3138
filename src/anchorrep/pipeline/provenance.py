"""What a result was made from."""

import platform
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from anchorrep._version import __version__
from anchorrep.config import Config
from anchorrep.store.documents import sha256, write_document
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan

_LIBRARIES = "h5py joblib llvmlite matplotlib numba numpy pandas pyarrow scikit-learn scipy snakemake"


def describe(paths: Iterable[Path]) -> list[dict[str, Any]]:
    return [{"path": str(path), "sha256": sha256(path), "bytes": path.stat().st_size} for path in paths]


def versions() -> dict[str, str]:
    found = {"anchorrep": __version__, "python": platform.python_version()}
    for name in _LIBRARIES.split():
        if distribution := next(iter(metadata.distributions(name=name)), None):
            found[name] = distribution.version
    return found


def write_provenance(config: Config, plan: Plan, notes: Mapping[str, Any], tables: Iterable[Path]) -> None:
    content = {
        "config": config.model_dump(mode="json"),
        "inputs": notes["inputs"],
        "versions": versions(),
        "dropped_tissues": notes["dropped"],
        "plan": asdict(plan),
        "tables": {path.name: sha256(path) for path in tables},
    }
    write_document(Layout(Path(config.results)).provenance, content)
