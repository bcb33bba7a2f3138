"""Files that R wrote, by data/make_r_data.R."""

import gzip
from pathlib import Path

import numpy as np
import pytest

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import limits
from anchorrep.read.block import join
from anchorrep.read.expression import read_blocks
from anchorrep.read.formats import has_samples
from anchorrep.read.orientation import Hints
from anchorrep.read.table import read_table

FOLDER = Path(__file__).parent / "data" / "r"
GENES = [f"ENSG{i:011}" for i in range(1, 13)]
SAMPLES = ["007", "S-2", "Zoë", "S4", "S5"]
VALUES = np.outer(range(1, 13), range(1, 6)) % 7.0
VALUES[1, 2] = np.nan
TABLES = ["integers.rds", "uncompressed.rds", "transposed.rds", "frame.rds", "tibble.rds", "data_table.rds"]
TABLES += ["sparse.rds", "list.rds", "workspace.RData"]
EXPERIMENTS = ["eset.rds", "eset.RData", "se.rds", "older_se.rds", "exons.rds"]


def read(name, measure=None):
    return join(FOLDER / name, read_blocks(FOLDER / name, Hints(measure=measure), pytest.fail))


@pytest.mark.parametrize("name", [*TABLES, *EXPERIMENTS, "geo.rds"])
def test_every_object_gives_the_same_matrix(name):
    block = read(name)
    assert ([gene.id for gene in block.genes], block.samples) == (GENES, SAMPLES)
    np.testing.assert_array_equal(np.log1p(block.values), np.log1p(VALUES))
    assert block.genes[1].symbol == ("" if name in TABLES else "G2")
    assert has_samples(FOLDER / name) == (name not in TABLES)


@pytest.mark.parametrize("name", [*EXPERIMENTS, "ranged.rds", "pheno.rds", "list.rds", "workspace.RData"])
def test_the_table_of_samples(name):
    table = read_table(FOLDER / name, pytest.fail)
    assert table.header[1:] == ["age", "batch", "smoker", "day"]
    assert table.column(table.id_column) == SAMPLES
    assert table.rows[2:4] == [["Zoë", "", "1", "", "2020-01-03"], ["S4", "47", "", "TRUE", "2020-01-04"]]
    assert table.categorical == {"batch"}


def test_a_series_from_geoquery_keeps_its_characteristics_and_what_was_added():
    assert read_table(FOLDER / "geo.rds", pytest.fail).header == ["sample", "sample_name", "age", "mine"]


@pytest.mark.parametrize("name", ["ranged.rds", "two_matrices.RData"])
def test_measure_chooses_among_several(name):
    with pytest.raises(AnchorrepError, match=r"\(counts, tpm\). Set input.measure"):
        read(name)
    np.testing.assert_array_equal(read(name, "TPM").values, VALUES / 2)


def test_ranges_give_positions():
    assert read("ranged.rds", "counts").genes[10][:5] == (GENES[10], "G11", "chrX", "1100", "1109")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("delayed.rds", r'not a plain matrix.*readRDS\(".*delayed.rds"\); write.csv\(as.matrix\(assay'),
        ("other.rds", "no matrix, .* only model"),
        ("ascii.rds", "usual binary form.*write.csv"),
        ("unnamed.rds", "lacks column names"),
        ("sequence.rds", "which is the limit"),
    ],
)
def test_what_cannot_be_read_gets_advice(name, message):
    with pytest.raises(AnchorrepError, match=message):
        read(name)


@pytest.mark.parametrize("limit", ["R_STRINGS", "HELD_BYTES"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(AnchorrepError, match="more than 20 "):
        read("eset.rds")


@pytest.mark.parametrize("name", ["eset.rds", "frame.rds", "uncompressed.rds"])
def test_a_cut_off_file_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes((FOLDER / name).read_bytes()[:-6])
    with pytest.raises(AnchorrepError, match="cut off"):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["ranged.rds", "eset.rds", "sparse.rds", "tibble.rds"])
def test_a_changed_byte_never_gives_a_traceback(tmp_path, name):
    content = gzip.decompress((FOLDER / name).read_bytes())
    rng = np.random.default_rng(0)
    n_refused = 0
    for place in rng.integers(30, len(content), 25):
        (tmp_path / name).write_bytes(content[:place] + b"\x0d" + content[place + 1 :])
        try:
            list(read_blocks(tmp_path / name, Hints(measure="counts" if "ranged" in name else None), print))
        except AnchorrepError:
            n_refused += 1
    assert n_refused
