"""What all our HDF5 files have in common: versions, settings, checksums and one writer."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from anchorrep._version import __version__
from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.version import FORMAT_VERSION, refuse_newer


@contextmanager
def create(path: Path, kind: str, settings: Mapping[str, Any]) -> Iterator[h5py.File]:
    """Yield a new file to fill, which appears at `path` when the block ends. `kind` says what it holds."""
    # Built in memory, since HDF5 does not recover cleanly from a full disk.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v110", "v110")) as file:
        put_text(file, "kind", kind)
        put_text(file, "package_version", __version__)
        put_text(file, "settings", json.dumps(settings, sort_keys=True))
        file.attrs["format_version"] = FORMAT_VERSION
        yield file
    write_bytes(path, image.getbuffer())


@contextmanager
def read(path: Path, kind: str) -> Iterator[h5py.File]:
    """Yield the open file, if it is of this `kind`. Damage found within the block gives a user's message."""
    try:
        with h5py.File(path, "r", locking=False) as file:
            refuse_newer(path, int(file.attrs["format_version"]))
            if get_text(file, "kind") != kind:
                raise AnchorrepError(f"{path} is not a {kind} file.")
            yield file
    except FileNotFoundError:
        raise AnchorrepError(f"{path} is missing. Run the workflow again to remake it.") from None
    except (OSError, KeyError, RuntimeError) as error:
        raise AnchorrepError(f"{path} is damaged ({error}). Delete it and run the workflow again.") from None


def put(file: h5py.File, name: str, values: np.ndarray, compress: bool = False) -> None:
    """Store an array with a checksum, which HDF5 tests at each reading."""
    options: dict[str, Any] = {"fletcher32": True} if values.size else {}
    if compress and values.size:
        options |= {"compression": "gzip", "compression_opts": 1, "shuffle": True}
    file.create_dataset(name, data=values, **options)


# Text has a fixed length, because HDF5 keeps variable-length text outside its checksums.
def put_strings(file: h5py.File, name: str, strings: Sequence[str]) -> None:
    put(file, name, np.array([text.encode() for text in strings], dtype=np.bytes_), compress=True)


def get_strings(file: h5py.File, name: str) -> list[str]:
    return [text.decode() for text in file[name][:].tolist()]


def put_text(file: h5py.File, name: str, text: str) -> None:
    file.attrs[name] = np.bytes_(text.encode())


def get_text(file: h5py.File, name: str) -> str:
    return bytes(file.attrs[name]).decode()
