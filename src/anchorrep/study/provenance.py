"""What a result was made from."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from anchorrep._version import __version__
from anchorrep.config import Config, parse_config
from anchorrep.helpers.checksums import sha256

_LIBRARIES = "h5py joblib llvmlite matplotlib numba numpy pandas pyarrow scikit-learn scipy snakemake"


def provenance(
    config: Config, inputs: Sequence[object], dropped: Mapping[str, str], warnings: Sequence[str]
) -> dict[str, Any]:
    versions = {"anchorrep": __version__, "python": platform.python_version()}
    for name in _LIBRARIES.split():
        if distribution := next(iter(metadata.distributions(name=name)), None):
            versions[name] = distribution.version
    return {
        "config": config.model_dump(mode="json"),
        "inputs": inputs,
        "versions": versions,
        "dropped_tissues": dropped,
        "warnings": warnings,
    }


def describe_files(paths: Iterable[Path]) -> list[dict[str, Any]]:
    return [{"path": str(path), "sha256": sha256(path), "bytes": path.stat().st_size} for path in paths]


def recorded_config(recorded: Mapping[str, Any]) -> Config:
    """The config of a finished run, without the rankings that have become defaults since."""
    given = recorded["config"]
    return parse_config(given | {"rankings": dict.fromkeys(Config().rankings) | given["rankings"]})
