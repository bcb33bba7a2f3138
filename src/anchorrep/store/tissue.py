"""The file of a prepared tissue."""

import json
from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import h5py

from anchorrep.store import hdf5
from anchorrep.store.version import restore
from anchorrep.study.regional import RegionalSignal
from anchorrep.study.tissue import Profile, Tissue, TissueInfo

_LISTS = ("samples", "donors", "genes", "symbols", "anchor_names")
_PROFILE_ARRAYS = ("values", "components")


def write_tissue(path: Path, tissue: Tissue, settings: Mapping[str, Any]) -> None:
    """Store a tissue, with the `settings` that it was prepared under."""
    info = _fields(tissue.info)
    if tissue.info.regional:
        info["regional"] = asdict(tissue.info.regional)
    with hdf5.create(path, "tissue", settings) as file:
        for name in _LISTS:
            hdf5.put_strings(file, name, info.pop(name))
        if info.pop("profile"):
            profile = _fields(tissue.info.profile)
            for name in _PROFILE_ARRAYS:
                hdf5.put(file, f"profile_{name}", profile.pop(name))
            hdf5.put_text(file, "profile", json.dumps(profile))
        hdf5.put_text(file, "info", json.dumps(info))
        hdf5.put_text(file, "digest", tissue.digest())
        hdf5.put(file, "expression", tissue.expression)
        hdf5.put(file, "anchors", tissue.anchors)
        if tissue.missing is not None:
            hdf5.put(file, "missing", tissue.missing, compress=True)


def _fields(record: Any) -> dict[str, Any]:
    """A dataclass's fields by name. `asdict` would copy each entry of each list."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


def read_tissue_info(path: Path) -> TissueInfo:
    """All about a stored tissue, without reading its expression."""
    with hdf5.read(path, "tissue") as file:
        lists = {name: hdf5.get_strings(file, name) for name in _LISTS if name in file}
        stored = json.loads(hdf5.get_text(file, "info")) | lists | {"profile": _profile(path, file)}
        if stored.get("regional"):
            stored["regional"] = restore(path, RegionalSignal, stored["regional"])
        return restore(path, TissueInfo, stored)


def _profile(path: Path, file: h5py.File) -> Profile | None:
    """What the quality checks kept, or None in a file from before there were any."""
    if "profile" not in file.attrs:
        return None
    arrays = {name: file[f"profile_{name}"][:] for name in _PROFILE_ARRAYS}
    return restore(path, Profile, json.loads(hdf5.get_text(file, "profile")) | arrays)


def read_tissue_digest(path: Path) -> str:
    with hdf5.read(path, "tissue") as file:
        return hdf5.get_text(file, "digest")


def read_tissue(path: Path) -> Tissue:
    info = read_tissue_info(path)
    with hdf5.read(path, "tissue") as file:
        missing = file["missing"][:] if "missing" in file else None
        return Tissue(info, file["expression"][:], file["anchors"][:], missing)
