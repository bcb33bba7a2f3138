"""The file of one chunk of fits in one tissue."""

import json
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from anchorrep.store import hdf5
from anchorrep.store.version import restore
from anchorrep.study.fits import CURVES, Fits, Needed, rows_of_pairs
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue

# Of `coef`. The report reads a few rows here and there, and smaller blocks than these compress less well.
_BLOCK_ROWS = 64


@dataclass(frozen=True)
class ChunkHeader:
    """What a chunk was fitted to."""

    tissue_digest: str
    genes: list[str]  # the shared genes, which `Fits.target` and `Fits.gene` count in
    targets: list[int]
    gammas: list[float]
    settings: dict[str, Any]


def write_chunk(
    path: Path, tissue: Tissue, shared: SharedGenes, settings: dict[str, Any], fits: Fits
) -> None:
    """Store the fits of some targets, with all that a `ChunkHeader` needs to say what they were fitted to."""
    with hdf5.create(path, "fits", settings) as file:
        hdf5.put_text(file, "tissue", tissue.info.name)
        hdf5.put_text(file, "tissue_digest", tissue.digest())
        file.attrs["n_samples"] = len(tissue.info.samples)
        hdf5.put_strings(file, "genes", shared.genes)
        for field in fields(Fits):
            block_rows = _BLOCK_ROWS if field.name == "coef" else None
            hdf5.put(file, field.name, getattr(fits, field.name), compress=True, block_rows=block_rows)
        # The first column once more, since it has a part in every block of `coef` and is often needed alone.
        hdf5.put(file, "coef_at_zero", fits.coef[:, 0])


def read_fits(path: Path, needed: Needed | None = None) -> Fits:
    """A chunk's fits. With `needed`, the other coefficients and curves may be left at 0."""
    with hdf5.read(path, "fits") as file:
        names = [field.name for field in fields(Fits) if field.name in file]
        if needed is None:
            return restore(path, Fits, {name: file[name][:] for name in names})
        arrays = {name: file[name][:] for name in names if name not in ("coef", *CURVES)}
        for name in CURVES:
            arrays[name] = file[name][:] if name in needed.curves else np.zeros(file[name].shape)
        if needed.only_at_zero and "coef_at_zero" in file:  # version 0.2 did not store it
            arrays["coef"] = np.zeros(file["coef"].shape, np.float32, order="F")
            arrays["coef"][:, 0] = file["coef_at_zero"][:]
        elif needed.pairs is not None:
            rows, _ = rows_of_pairs(needed.pairs, arrays["target"], arrays["offsets"], arrays["gene"])
            arrays["coef"] = hdf5.get_rows(file["coef"], rows)
        else:
            arrays["coef"] = file["coef"][:]
        return restore(path, Fits, arrays)


def read_chunk_header(path: Path) -> ChunkHeader:
    """What a chunk was fitted to, without reading its coefficients."""
    with hdf5.read(path, "fits") as file:
        return ChunkHeader(
            tissue_digest=hdf5.get_text(file, "tissue_digest"),
            genes=hdf5.get_strings(file, "genes"),
            targets=file["target"][:].tolist(),
            gammas=file["gammas"][:].tolist(),
            settings=json.loads(hdf5.get_text(file, "settings")),
        )
