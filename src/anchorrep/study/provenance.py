"""What a result was made from."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from anchorrep._version import __version__
from anchorrep.config import Config, parse_config
from anchorrep.helpers.checksums import sha256

_LIBRARIES = (
    "graspologic-native h5py joblib llvmlite matplotlib numba numpy pandas pyarrow scikit-learn scipy "
    "snakemake"
)


def provenance(
    config: Config,
    inputs: Sequence[object],
    tissues: Sequence[str],
    dropped: Mapping[str, str],
    warnings: Sequence[str],
) -> dict[str, Any]:
    """The record of a run. `inputs` are from `describe_files`, and `warnings` are about the whole study."""
    return {
        "config": config.model_dump(mode="json"),
        "inputs": inputs,
        "versions": dict(_versions()),
        "tissues": list(tissues),
        "dropped_tissues": dropped,
        "warnings": list(dict.fromkeys([*config.doubts(), *warnings])),
    }


@cache
def _versions() -> dict[str, str]:
    versions = {"anchorrep": __version__, "python": platform.python_version()}
    for name in _LIBRARIES.split():
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def describe_files(paths: Iterable[Path]) -> list[dict[str, Any]]:
    """The path, checksum and size of each input file."""
    return [{"path": str(path), "sha256": sha256(path), "bytes": path.stat().st_size} for path in paths]


def recorded_config(recorded: Mapping[str, Any]) -> Config:
    """The config of a finished run, without the rankings that have become defaults since."""
    given = recorded["config"]
    no_defaults = dict.fromkeys(Config().rankings, None)
    return parse_config(given | {"rankings": no_defaults | given["rankings"]})
