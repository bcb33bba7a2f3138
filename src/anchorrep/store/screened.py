"""What the network's jobs leave under .work/ for the next. Like `scratch`, it is no stored format."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from anchorrep.evidence.donors import Singles
from anchorrep.evidence.gaps import Gaps
from anchorrep.evidence.tissue import Layer, WhiteTissue
from anchorrep.network.find import Network
from anchorrep.network.screen import Candidates
from anchorrep.store import hdf5

_GENES_IN_CHUNK = 128


@dataclass(frozen=True)
class _StoredRows:
    """Stands in for an array of genes × samples in a file, and reads only the rows that are asked for."""

    path: Path
    name: str

    def __getitem__(self, rows: slice) -> Singles:
        with hdf5.read(self.path, "whitened") as file:
            return file[self.name][rows]


def write_white(path: Path, tissue: WhiteTissue) -> None:
    nulls = [(layer.sigma, layer.null_pairs) for layer in tissue.layers]
    about = {"name": tissue.name, "nulls": nulls, "rare": tissue.rare, "absent": tissue.absent}
    with hdf5.create(path, "whitened", about) as file:
        hdf5.put_strings(file, "donors", tissue.donors)
        if tissue.layers[0].gaps is not None:
            hdf5.put(file, "measured", tissue.layers[0].gaps.bits)
        for number, layer in enumerate(tissue.layers):
            w = layer.w[:]
            chunks = (min(_GENES_IN_CHUNK, len(w)), w.shape[1])
            file.create_dataset(f"{number}/w", data=w, chunks=chunks, fletcher32=True)
            hdf5.put(file, f"{number}/h", layer.h)
            hdf5.put(file, f"{number}/removed", layer.removed)


def open_white(path: Path) -> WhiteTissue:
    """The whitened genes stay in the file until their rows are asked for."""
    with hdf5.read(path, "whitened") as file:
        about = json.loads(hdf5.get_text(file, "settings"))
        donors = hdf5.get_strings(file, "donors")
        gaps = Gaps(file["measured"][:], len(donors)) if "measured" in file else None
        layers = []
        for number, (sigma, null_pairs) in enumerate(about["nulls"]):
            w = _StoredRows(path, f"{number}/w")
            h, removed = file[f"{number}/h"][:], file[f"{number}/removed"][:]
            layers.append(Layer(w, h, removed, sigma, null_pairs, gaps))
        return WhiteTissue(about["name"], donors, layers, about["rare"], about["absent"])


def write_candidates(path: Path, candidates: Candidates) -> None:
    with hdf5.create(path, "candidates", {}) as file:
        for name, values in vars(candidates).items():
            hdf5.put(file, name, values)


def open_screened(tissues: list[Path], parts: list[Path]) -> tuple[list[WhiteTissue], Candidates]:
    return list(map(open_white, tissues)), Candidates.join(list(map(_read_candidates, parts)))


def _read_candidates(path: Path) -> Candidates:
    with hdf5.read(path, "candidates") as file:
        return Candidates(**{name: values[:] for name, values in file.items()})


def write_network(path: Path, network: Network) -> None:
    arrays = {name: value for name, value in vars(network).items() if isinstance(value, np.ndarray)}
    others = {name: value for name, value in vars(network).items() if name not in arrays}
    with hdf5.create(path, "network", others) as file:
        for name, values in arrays.items():
            hdf5.put(file, name, values)


def read_network(path: Path) -> Network:
    with hdf5.read(path, "network") as file:
        arrays = {name: values[:] for name, values in file.items()}
        return Network(**json.loads(hdf5.get_text(file, "settings")), **arrays)
