"""The fits of one chunk of targets in one tissue, and their file."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from anchorrep.solver.fits import Fits
from anchorrep.store import hdf5


@dataclass(frozen=True)
class Chunk:
    tissue: str
    tissue_digest: str
    n_samples: int
    genes: list[str]  # the shared genes, which `fits.target` and `fits.gene` count in
    settings: dict[str, Any]
    fits: Fits


@dataclass(frozen=True)
class ChunkHeader:
    """What a chunk was fitted to."""

    tissue_digest: str
    genes: list[str]
    targets: list[int]
    gammas: list[float]
    settings: dict[str, Any]


def write_chunk(path: Path, chunk: Chunk) -> None:
    with hdf5.create(path, "fits", chunk.settings) as file:
        hdf5.put_text(file, "tissue", chunk.tissue)
        hdf5.put_text(file, "tissue_digest", chunk.tissue_digest)
        file.attrs["n_samples"] = chunk.n_samples
        hdf5.put_strings(file, "genes", chunk.genes)
        for field in fields(Fits):
            hdf5.put(file, field.name, getattr(chunk.fits, field.name), compress=True)


def read_chunk(path: Path) -> Chunk:
    with hdf5.read(path, "fits") as file:
        return Chunk(
            tissue=hdf5.get_text(file, "tissue"),
            tissue_digest=hdf5.get_text(file, "tissue_digest"),
            n_samples=int(file.attrs["n_samples"]),
            genes=hdf5.get_strings(file, "genes"),
            settings=json.loads(hdf5.get_text(file, "settings")),
            fits=Fits(**{field.name: file[field.name][:] for field in fields(Fits)}),
        )


def read_chunk_header(path: Path) -> ChunkHeader:
    with hdf5.read(path, "fits") as file:
        return ChunkHeader(
            tissue_digest=hdf5.get_text(file, "tissue_digest"),
            genes=hdf5.get_strings(file, "genes"),
            targets=file["target"][:].tolist(),
            gammas=file["gammas"][:].tolist(),
            settings=json.loads(hdf5.get_text(file, "settings")),
        )
