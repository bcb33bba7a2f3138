"""Input far beyond any study, with the limits lowered so that it is small.

benchmarks/oversized_input.py has the same kinds at full size.
"""

import gzip
import io
import lzma

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import limits
from anchorrep.read.block import join
from anchorrep.read.config_file import read_config
from anchorrep.read.expression import read_blocks
from anchorrep.read.gene_list import read_gene_list
from anchorrep.read.gene_table import read_gene_table
from anchorrep.read.gmt import read_gmt
from anchorrep.read.gtf import read_gtf
from anchorrep.read.orientation import Hints
from anchorrep.read.pairs import read_pairs
from anchorrep.read.table import read_table

READERS = {
    "matrix": lambda path: join(path, read_blocks(path, Hints("rows"), print)),
    "table": lambda path: read_table(path, print),
    "gene table": lambda path: read_gene_table(path, print),
    "pairs": lambda path: list(read_pairs(path, print).other_rows()),
    "gene list": lambda path: read_gene_list(path, print),
    "gene sets": read_gmt,
    "annotation": read_gtf,
    "config": read_config,
}
ROWS = "gene\ta\tb\n" + "".join(f"G{i}\t{i}\t2\n" for i in range(150))


@pytest.fixture
def refuse(tmp_path, monkeypatch):
    def refuse(reader, content, message="which is the limit", **lowered):
        for name, limit in lowered.items():
            monkeypatch.setattr(limits, name, limit)
        path = tmp_path / "file"
        content(path) if callable(content) else path.write_bytes(content)
        with pytest.raises(AnchorrepError, match=message):
            READERS[reader](path)

    return refuse


@pytest.mark.parametrize("line", ["\n", "\t\t\n", "# note\n"])
@pytest.mark.parametrize("reader", READERS)
def test_endless_lines_with_no_data(refuse, reader, line):
    sizes = dict.fromkeys(["CONFIG", "GENE_LIST", "GENE_SETS"], limits.TextSize(500, 10**6))
    refuse(reader, gzip.compress(line.encode() * 1000), SKIPPED_LINES=500, **sizes)


@pytest.mark.parametrize("reader", ["matrix", "table", "gene table", "pairs"])
def test_endless_blank_lines_below_the_rows(refuse, reader):
    refuse(reader, (ROWS + "\n" * 1000).encode(), "blank lines", SKIPPED_LINES=500)


@pytest.mark.parametrize("reader", READERS)
def test_a_file_that_expands_beyond_all_data(refuse, reader):
    refuse(reader, lzma.compress(b" " * 10**6), "200 times its size", FREE_BYTES=1000)


@pytest.mark.parametrize("limit", ["TABLE_ROWS", "TABLE_CELLS", "TABLE_CHARACTERS", "COLUMNS"])
def test_a_large_table(refuse, limit):
    refuse("table", ROWS.encode(), **{limit: 2})


def test_a_declared_size_is_refused_before_the_values_are_read(refuse):
    refuse("matrix", f"#1.2\n9000\t2\n{ROWS}".encode(), "values in one tissue", TISSUE_VALUES=1000)


def test_many_pairs(refuse):
    refuse("pairs", ROWS.encode(), "100 pairs", PAIRS=100)


@pytest.mark.parametrize("form", ["[{0}, {0}, {0}, {0}]", "{{<<: [{0}, {0}, {0}, {0}]}}"])
def test_aliases_that_multiply(refuse, form):
    lines = ["k0: &k0 {a: 1}"] + [f"k{i}: &k{i} " + form.format(f"*k{i - 1}") for i in range(1, 40)]
    refuse("config", "\n".join(lines).encode(), r"line \d+: more than 200,000 values")


def test_an_alias_within_itself_is_refused_and_a_sound_one_is_not(refuse, tmp_path):
    refuse("config", b"targets: &a [*a]\n")
    (tmp_path / "file").write_text("targets: &a [A, B]\ngenes: {predictors: *a}\n")
    assert read_config(tmp_path / "file")["genes"] == {"predictors": ["A", "B"]}


def anndata(n_samples, n_genes, written=0):
    """A file that declares this size, with only its first samples stored."""
    content = io.BytesIO()
    with h5py.File(content, "w") as file:
        file.create_dataset("X", (n_samples, n_genes), "f4", chunks=(1, n_genes))[:written] = 0
        for name, size in (("obs", n_samples), ("var", n_genes)):
            file.create_dataset(f"{name}/i", (size,), "S4", chunks=(1,))
            file[name].attrs.update({"_index": "i", "column-order": []})
    return content.getvalue()


def test_hdf5(refuse):
    refuse("matrix", anndata(30_000, 30_000), "200 times its size")
    refuse("table", anndata(5_000_000, 1), "2,000,000 rows")
    refuse("matrix", gzip.compress(anndata(100, 1000, 100)), "Decompress it first", HELD_BYTES=10**5)


@pytest.mark.parametrize("method", ["to_parquet", "to_feather"])
def test_constant_columns(refuse, method):
    frame = pd.DataFrame(np.zeros((500_000, 2)), columns=["a", "b"])
    refuse("matrix", lambda path: getattr(frame, method)(path, compression="zstd"), FREE_BYTES=1000)


def test_one_long_text_in_every_row_of_parquet(refuse):
    column = pa.DictionaryArray.from_arrays([0] * 5000, [np.random.default_rng(0).bytes(500).hex()])
    table = pa.table({"sample": column})
    refuse("table", lambda path: pq.write_table(table, path, store_schema=False), FREE_BYTES=1000)


@pytest.mark.parametrize("limit", ["SHEET_CELLS", "TABLE_ROWS", "HELD_BYTES"])
def test_a_large_workbook(refuse, limit):
    frame = pd.DataFrame(np.eye(3))
    refuse("matrix", lambda path: frame.to_excel(path, engine="openpyxl"), **{limit: 2})
