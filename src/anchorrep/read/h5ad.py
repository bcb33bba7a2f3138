"""AnnData's .h5ad, read in blocks straight from HDF5 so that a large file need not fit in memory."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import limits, words
from anchorrep.read.block import Block, Gene
from anchorrep.read.files import open_seekable, plain
from anchorrep.read.table import Table

_BLOCK_VALUES = 10_000_000
_FILTERS = {307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "Bitshuffle", 32015: "zstd", 32026: "Blosc2"}

with suppress(ImportError):
    import hdf5plugin  # noqa: F401  (importing it adds its filters to HDF5)


@contextmanager
def _open(path: Path) -> Iterator[h5py.File]:
    with open_seekable(path) as content:
        try:
            with h5py.File(content, "r") as file:
                if not all(isinstance(file.get(name), h5py.Group) for name in ("obs", "var")):
                    raise AnchorrepError(
                        f"{path} is an HDF5 file, but not one of AnnData 0.7 or later. Save it as .h5ad."
                    )
                try:
                    yield file
                except OSError:
                    file.visititems(lambda _, node: _require_filters(path, node))
                    raise
        except (OSError, KeyError, ValueError, IndexError, TypeError, RuntimeError) as error:
            raise AnchorrepError(
                f"{path} is a cut-off or damaged AnnData file ({error}). Save or copy it again."
            ) from None


def _require_filters(path: Path, node: Any) -> None:
    settings = node.id.get_create_plist()
    for i in range(settings.get_nfilters() if isinstance(node, h5py.Dataset) else 0):
        number, *_, name = settings.get_filter(i)
        if not h5py.h5z.filter_avail(number):
            name = _FILTERS.get(number) or name.decode(errors="replace") or f"number {number}"
            raise AnchorrepError(
                f"{path} is compressed with the HDF5 filter {name}, which is not installed. Run pip install "
                "hdf5plugin, or save the file with write_h5ad(..., compression='gzip')."
            )


def _texts(values: Any) -> list[str]:
    decoded = (v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values[()].tolist())
    return [plain(text).strip() for text in decoded]


def _column(frame: h5py.Group, name: str) -> tuple[list[str], bool]:
    """A column's cells, and whether it is declared to be categorical."""
    node = frame[name]
    if isinstance(node, h5py.Group) and "codes" not in node:
        cells = zip(_texts(node["values"]), node["mask"][()], strict=True)
        return ["" if masked else cell for cell, masked in cells], False
    if isinstance(node, h5py.Group):
        codes, levels = node["codes"], _column(node, "categories")[0]
    elif "categories" in node.attrs:  # AnnData 0.7
        codes, levels = node, _texts(frame.file[node.attrs["categories"]])
    else:
        return _texts(node), False
    return [levels[code] if code >= 0 else "" for code in codes[()]], True


def _frame(frame: h5py.Group) -> tuple[list[str], dict[str, tuple[list[str], bool]]]:
    index = _column(frame, frame.attrs["_index"])[0]
    return index, {name: _column(frame, name) for name in frame.attrs["column-order"]}


def read_obs(path: Path, warn: Warn) -> Table:
    with _open(path) as file:
        index, columns = _frame(file["obs"])
    rows = [list(row) for row in zip(index, *(cells for cells, _ in columns.values()), strict=True)]
    categorical = {name for name, (_, declared) in columns.items() if declared}
    places = [f"obs row {i + 1}" for i in range(len(rows))]
    return Table(path, ["sample", *columns], rows, places, "\t", categorical)


def read_blocks(path: Path, layer: str | None) -> Iterator[Block]:
    with _open(path) as file:
        layers = ["X"] * ("X" in file) + list(file.get("layers", []))
        if (layer := layer or "X") not in layers:
            raise AnchorrepError(
                f"{path} has no {layer}. Set input.measure to one of its layers: {examples(layers, 10)}."
            )
        X = file["X" if layer == "X" else f"layers/{layer}"]
        shape = tuple(X.shape if isinstance(X, h5py.Dataset) else X.attrs["shape"])
        limits.check_matrix(path, int(shape[1]), int(shape[0]))
        samples = _column(file["obs"], file["obs"].attrs["_index"])[0]
        ids, columns = _frame(file["var"])
        genes = var_genes(ids, {name: cells for name, (cells, _) in columns.items()})
        if shape != (len(samples), len(genes)):
            raise ValueError("X has another size than obs and var")
        by_gene = X.attrs.get("encoding-type") in ("csc_matrix", b"csc_matrix")
        length, width = shape[::-1] if by_gene else shape
        step = max(1, _BLOCK_VALUES // max(1, width))
        for start in range(0, length, step):
            end = min(length, start + step)
            values = X[start:end] if isinstance(X, h5py.Dataset) else _dense(X, start, end, width)
            values = values.astype(np.float64, copy=False)
            if by_gene:
                yield Block(genes[start:end], samples, values, True)
            else:
                yield Block(genes, samples[start:end], values.T, False)


def var_genes(ids: list[str], columns: dict[str, list[str]]) -> list[Gene]:
    by_word = {words.word(name): cells for name, cells in columns.items()}

    def first(names: list[str]) -> list[str]:
        return next((by_word[name] for name in names if name in by_word), [""] * len(ids))

    if words.are_positions(ids):  # the index that AnnData makes up when it is given none
        ids = next(
            (cells for name in [*words.GENE_ID, "geneids", "gene"] if (cells := by_word.get(name))), ids
        )
    symbols = first([*words.SYMBOL[:-1], "featurename", "description"])
    # Where the index has symbols, as Scanpy leaves it, the IDs are beside it.
    others = first(["geneids", *words.GENE_ID, *words.ENTREZ])
    return list(map(Gene, ids, symbols, *map(first, (words.CHROMOSOME, words.START, words.END)), others))


def _dense(X: h5py.Group, start: int, end: int, width: int) -> np.ndarray:
    from scipy.sparse import csr_array

    bounds = X["indptr"][start : end + 1]
    stored = slice(bounds[0], bounds[-1])
    rows = csr_array((X["data"][stored], X["indices"][stored], bounds - bounds[0]), (end - start, width))
    rows.check_format(full_check=True)
    return rows.toarray()
