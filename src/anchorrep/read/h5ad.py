"""AnnData's .h5ad, read in blocks straight from HDF5 so that a large file need not fit in memory."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import limits, words
from anchorrep.read.block import Block, Gene
from anchorrep.read.files import open_seekable, plain
from anchorrep.read.orientation import Hints
from anchorrep.read.table import Table

_BLOCK_VALUES = 10_000_000
_FILTERS = {307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "Bitshuffle", 32015: "zstd", 32026: "Blosc2"}

with suppress(ImportError):
    import hdf5plugin  # noqa: F401  (importing it adds its filters to HDF5)


class _Column(NamedTuple):
    """A column of obs or var."""

    cells: list[str]
    is_categorical: bool = False


@contextmanager
def _open(path: Path) -> Iterator[h5py.File]:
    """The open file. Any fault that is met while reading it becomes a message."""
    with open_seekable(path) as content:
        try:
            with h5py.File(content, "r") as file:
                if not all(isinstance(file.get(name), h5py.Group) for name in ("obs", "var")):
                    raise AnchorrepError(
                        f"{path} is an HDF5 file, but not one of AnnData 0.7 or later. Save it as .h5ad."
                    )
                for frame in (file["obs"], file["var"]):
                    _check_sizes(path, frame)
                    _check_cells(path, frame)
                try:
                    yield file
                except OSError:
                    file.visititems(lambda _, node: _require_filters(path, node))
                    raise
        except (OSError, KeyError, ValueError, IndexError, TypeError, RuntimeError) as error:
            raise AnchorrepError(
                f"{path} is a cut-off or damaged AnnData file ({error}). Save or copy it again."
            ) from None


def _datasets(node: h5py.Dataset | h5py.Group) -> list[h5py.Dataset]:
    """The datasets at or below a node."""
    if isinstance(node, h5py.Dataset):
        return [node]
    found: list[Any] = []
    node.visititems(lambda _, inner: found.append(inner))
    return [inner for inner in found if isinstance(inner, h5py.Dataset)]


def _check_sizes(path: Path, node: h5py.Dataset | h5py.Group) -> None:
    """Refuse what would expand far beyond the file. HDF5 compresses, and does not store unwritten values."""
    n_bytes = 0
    for dataset in _datasets(node):
        n_values = max(dataset.size or 0, math.prod(dataset.chunks or ()))  # a chunk is unpacked whole
        n_bytes += n_values * dataset.dtype.itemsize
    limits.check_expansion(path, n_bytes)


def _check_cells(path: Path, frame: h5py.Group) -> None:
    """Refuse an obs or var that is too large to be held as text."""
    longest = max((dataset.size or 0 for dataset in _datasets(frame)), default=0)
    limits.check_table(path, longest, len(frame))


def _require_filters(path: Path, node: Any) -> None:
    """Refuse a dataset that is compressed in a way that this installation cannot undo."""
    if not isinstance(node, h5py.Dataset):
        return
    settings = node.id.get_create_plist()
    for i in range(settings.get_nfilters()):
        number, *_, name = settings.get_filter(i)
        if not h5py.h5z.filter_avail(number):
            name = _FILTERS.get(number) or name.decode(errors="replace") or f"number {number}"
            raise AnchorrepError(
                f"{path} is compressed with the HDF5 filter {name}, which is not installed. Run pip install "
                "hdf5plugin, or save the file with write_h5ad(..., compression='gzip')."
            )


def _texts(dataset: h5py.Dataset) -> list[str]:
    texts = []
    for value in dataset[()].tolist():
        text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
        texts.append(plain(text).strip())
    return texts


def _column(frame: h5py.Group, name: str) -> _Column:
    """A column in any of AnnData's encodings: plain, with a mask of missing values, or categorical."""
    node = frame[name]
    if isinstance(node, h5py.Group) and "codes" not in node:
        cells = zip(_texts(node["values"]), node["mask"][()], strict=True)
        return _Column(["" if is_masked else cell for cell, is_masked in cells])
    if isinstance(node, h5py.Group):
        codes, levels = node["codes"], _column(node, "categories").cells
    elif "categories" in node.attrs:  # AnnData 0.7
        codes, levels = node, _texts(frame.file[node.attrs["categories"]])
    else:
        return _Column(_texts(node))
    return _Column([levels[code] if code >= 0 else "" for code in codes[()]], is_categorical=True)


def _index(frame: h5py.Group) -> list[str]:
    return _column(frame, frame.attrs["_index"]).cells


def _columns(frame: h5py.Group) -> dict[str, _Column]:
    return {name: _column(frame, name) for name in frame.attrs["column-order"]}


def read_obs(path: Path, warn: Warn) -> Table:
    """The table of samples."""
    with _open(path) as file:
        samples = _index(file["obs"])
        columns = _columns(file["obs"])
    rows = [list(row) for row in zip(samples, *(column.cells for column in columns.values()), strict=True)]
    places = [f"obs row {i + 1}" for i in range(len(rows))]
    categorical = {name for name, column in columns.items() if column.is_categorical}
    return Table(path, ["sample", *columns], rows, places, categorical=categorical)


def read_blocks(path: Path, hints: Hints, warn: Warn) -> Iterator[Block]:
    """The values of the layer that input.measure names, or of X, in the order in which they are stored."""
    with _open(path) as file:
        X = _find_layer(path, file, hints.measure or "X")
        shape = X.shape if isinstance(X, h5py.Dataset) else X.attrs["shape"]
        n_samples, n_genes = map(int, shape)
        limits.check_matrix(path, n_genes, n_samples)
        limits.check_stored_values(path, n_genes * n_samples)
        _check_sizes(path, X)
        samples = _index(file["obs"])
        var = {name: column.cells for name, column in _columns(file["var"]).items()}
        genes = var_genes(_index(file["var"]), var)
        if (n_samples, n_genes) != (len(samples), len(genes)):
            raise ValueError("X has another size than obs and var")
        by_gene = X.attrs.get("encoding-type") in ("csc_matrix", b"csc_matrix")
        length, width = (n_genes, n_samples) if by_gene else (n_samples, n_genes)
        step = max(1, _BLOCK_VALUES // max(1, width))
        for start in range(0, length, step):
            end = min(length, start + step)
            values = X[start:end] if isinstance(X, h5py.Dataset) else _dense(X, start, end, width)
            values = values.astype(np.float64, copy=False)
            if by_gene:
                yield Block(genes[start:end], samples, values, by_gene=True, n_in_file=n_genes * n_samples)
            else:
                yield Block(genes, samples[start:end], values.T, by_gene=False, n_in_file=n_genes * n_samples)


def _find_layer(path: Path, file: h5py.File, name: str) -> h5py.Dataset | h5py.Group:
    names = list(file.get("layers", []))
    if "X" in file:
        names.insert(0, "X")
    if name not in names:
        raise AnchorrepError(
            f"{path} has no {name}. Set input.measure to one of its layers: {examples(names, 10)}."
        )
    return file["X"] if name == "X" else file["layers"][name]


def var_genes(ids: list[str], columns: dict[str, list[str]]) -> list[Gene]:
    """The genes of a table such as AnnData's var, from its index and the cells of each of its columns."""
    by_word = {words.word(name): cells for name, cells in columns.items()}
    blank = [""] * len(ids)

    def first_column(names: list[str], default: list[str] = blank) -> list[str]:
        for name in names:
            if name in by_word:
                return by_word[name]
        return default

    if words.are_positions(ids):  # the index that AnnData makes up when it is given none
        ids = first_column([*words.GENE_ID, "geneids", "gene"], default=ids)
    symbol_names = [name for name in words.SYMBOL if name != "description"]
    symbols = first_column([*symbol_names, "featurename", "description"])
    chromosomes = first_column(words.CHROMOSOME)
    starts = first_column(words.START)
    ends = first_column(words.END)
    # Where the index has symbols, as Scanpy leaves it, the IDs are beside it.
    other_ids = first_column(["geneids", *words.GENE_ID, *words.ENTREZ])
    return list(map(Gene, ids, symbols, chromosomes, starts, ends, other_ids))


def _dense(X: h5py.Group, start: int, end: int, width: int) -> np.ndarray:
    """The stored rows from `start` to `end` of a sparse matrix, as an array of (end − start) × width."""
    from scipy.sparse import csr_array

    bounds = X["indptr"][start : end + 1]
    stored = slice(bounds[0], bounds[-1])
    rows = csr_array((X["data"][stored], X["indices"][stored], bounds - bounds[0]), (end - start, width))
    rows.check_format(full_check=True)
    return rows.toarray()
