"""A prepared tissue, and its file."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from anchorrep.arrays import Floats
from anchorrep.errors import AnchorrepError
from anchorrep.ids import match
from anchorrep.store import hdf5


@dataclass(frozen=True)
class TissueInfo:
    """All about a tissue but its numbers. Samples and genes are in key order, in the user's spelling."""

    name: str
    samples: list[str]
    donors: list[str]
    genes: list[str]  # all that this tissue keeps, shared or not
    symbols: list[str]  # "" where unknown
    anchor_names: list[str]
    anchor_rank: int  # without the intercept
    dropped_samples: dict[str, int] = field(default_factory=dict)  # reason: count
    dropped_genes: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # These match by spelling alone, since the file has another spelling of their key.
    exact_genes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Tissue:
    info: TissueInfo
    expression: Floats  # samples × genes, normalised
    anchors: Floats  # samples × anchors, without the intercept

    def columns(self, genes: Sequence[str]) -> Floats:
        """The expression of these genes, in this order."""
        positions = match(genes, self.info.genes)
        if (positions < 0).any():
            missing = genes[int(np.argmin(positions))]
            raise AnchorrepError(
                f"tissue {self.info.name} lacks the shared gene {missing}. Run the workflow again."
            )
        return self.expression[:, positions]

    def digest(self) -> str:
        """A checksum of all that a fit reads, which ties fits to the data that they came from."""
        checksum = hashlib.sha256(json.dumps([self.info.samples, self.info.genes]).encode())
        for values in (self.expression, self.anchors):
            checksum.update(np.ascontiguousarray(values, dtype=np.float64).ravel().data)
        return checksum.hexdigest()


_LISTS = ("samples", "donors", "genes", "symbols", "anchor_names")


def write_tissue(path: Path, tissue: Tissue, settings: Mapping[str, Any]) -> None:
    info = asdict(tissue.info)
    with hdf5.create(path, "tissue", settings) as file:
        for name in _LISTS:
            hdf5.put_strings(file, name, info.pop(name))
        hdf5.put_text(file, "info", json.dumps(info))
        hdf5.put_text(file, "digest", tissue.digest())
        hdf5.put(file, "expression", tissue.expression)
        hdf5.put(file, "anchors", tissue.anchors)


def read_tissue_info(path: Path) -> TissueInfo:
    with hdf5.read(path, "tissue") as file:
        lists = {name: hdf5.get_strings(file, name) for name in _LISTS}
        return TissueInfo(**(json.loads(hdf5.get_text(file, "info")) | lists))


def read_tissue_digest(path: Path) -> str:
    with hdf5.read(path, "tissue") as file:
        return hdf5.get_text(file, "digest")


def read_tissue(path: Path) -> Tissue:
    info = read_tissue_info(path)
    with hdf5.read(path, "tissue") as file:
        return Tissue(info, file["expression"][:], file["anchors"][:])
