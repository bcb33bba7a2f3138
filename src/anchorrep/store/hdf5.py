"""What all our HDF5 files have in common: versions, settings, checksums and one writer."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from isal import isal_zlib

from anchorrep._version import __version__
from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.version import FORMAT_VERSION, refuse_newer

_PACKED = [h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_FLETCHER32]
_FLETCHER_BYTES = 4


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
    except (OSError, KeyError, RuntimeError, isal_zlib.error) as error:  # type: ignore[misc]
        raise AnchorrepError(f"{path} is damaged ({error}). Delete it and run the workflow again.") from None


def put(
    file: h5py.File, name: str, values: np.ndarray, compress: bool = False, block_rows: int | None = None
) -> None:
    """Store an array with a checksum, which HDF5 tests at each reading.

    HDF5 reads whole blocks. With `block_rows`, each has so many whole rows; without, HDF5 chooses.
    """
    options: dict[str, Any] = {"fletcher32": True} if values.size else {}
    if compress and values.size:
        options |= {"compression": "gzip", "compression_opts": 1, "shuffle": True}
    if block_rows and values.size:
        options["chunks"] = (min(block_rows, len(values)), *values.shape[1:])
    file.create_dataset(name, data=values, **options)


def get_rows(dataset: h5py.Dataset, rows: Ints) -> np.ndarray:
    """A matrix that `put` compressed, in which only these `rows` are sure to be filled.

    It unpacks HDF5's blocks itself, which is faster. Each has the checksum of zlib.
    """
    if not dataset.size or _filters(dataset) != _PACKED:
        return dataset[:]
    n_rows, width = dataset.shape
    block_rows, block_columns = dataset.chunks
    row_in_block = rows % block_rows
    tops, block = np.unique(rows - row_in_block, return_inverse=True)
    values = np.zeros(dataset.shape, dataset.dtype)
    value_bytes = values.view(np.uint8).reshape(n_rows, width, values.itemsize)
    read_block = dataset.id.read_direct_chunk
    for left in range(0, width, block_columns):
        right = min(left + block_columns, width)
        unpacked = bytearray()
        for top in tops.tolist():
            skipped_filters, stored = read_block((top, left))
            if skipped_filters:
                return dataset[:]
            unpacked += isal_zlib.decompress(stored[:-_FLETCHER_BYTES])
        # A block has the first bytes of all its values, then their second bytes, and so on.
        planes = np.frombuffer(unpacked, np.uint8).reshape(-1, values.itemsize, block_rows, block_columns)
        for byte in range(values.itemsize):
            value_bytes[rows, left:right, byte] = planes[block, byte, row_in_block, : right - left]
    return values


def _filters(dataset: h5py.Dataset) -> list[int]:
    """What HDF5 did to the dataset's blocks, in its order."""
    properties = dataset.id.get_create_plist()
    return [properties.get_filter(i)[0] for i in range(properties.get_nfilters())]


# Text has a fixed length, because HDF5 keeps variable-length text outside its checksums.
def put_strings(file: h5py.File, name: str, strings: Sequence[str]) -> None:
    put(file, name, np.array([text.encode() for text in strings], dtype=np.bytes_), compress=True)


def get_strings(file: h5py.File, name: str) -> list[str]:
    stored = file[name][:]
    return list(_decoded(stored.tobytes(), stored.dtype.str))


@lru_cache(maxsize=1)  # every chunk of a run has the same genes
def _decoded(content: bytes, dtype: str) -> tuple[str, ...]:
    return tuple(text.decode() for text in np.frombuffer(content, dtype).tolist())


def put_text(file: h5py.File, name: str, text: str) -> None:
    file.attrs[name] = np.bytes_(text.encode())


def get_text(file: h5py.File, name: str) -> str:
    return bytes(file.attrs[name]).decode()
