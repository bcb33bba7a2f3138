"""Reading only what a stage needs of a chunk."""

import h5py
import numpy as np
import pytest
from made_up import as_fits

from anchorrep import AnchorrepError
from anchorrep.store import hdf5
from anchorrep.store.chunk import read_fits, write_chunk
from anchorrep.study.fits import Needed, rows_of_pairs

TARGETS = [7, 2, 90, *range(20, 60)]


@pytest.fixture
def stored(make_run, tmp_path):
    """The coefficients as targets × genes × γ, and their file, which has several blocks."""
    rng = np.random.default_rng(0)
    coef = rng.normal(size=(len(TARGETS), 300, 21)) * (rng.random((len(TARGETS), 300, 1)) < 0.3)
    coef = coef.astype(np.float32)
    fits = as_fits(coef, TARGETS, np.linspace(0, 1, 21), np.zeros(len(TARGETS), dtype=int))
    run = make_run()
    write_chunk(tmp_path / "0.h5", run.tissues["Lung"], run.shared, {}, fits)
    with h5py.File(tmp_path / "0.h5") as file:
        assert file["coef"].chunks[0] < len(file["coef"])
    return coef, tmp_path / "0.h5"


def test_the_coefficients_at_zero(stored):
    _, path = stored
    whole, part = read_fits(path), read_fits(path, Needed(only_at_zero=True, curves=("cv_error",)))
    assert np.array_equal(part.coef[:, 0], whole.coef[:, 0])
    assert np.array_equal(part.cv_error, whole.cv_error)
    assert not part.coef[:, -1].any()
    assert np.array_equal(read_fits(path, Needed()).coef, whole.coef)


def store_as_the_releases_did(path):
    with h5py.File(path, "r+") as file:
        coef = file["coef"][:]
        del file["coef"], file["coef_at_zero"]
        hdf5.put(file, "coef", coef, compress=True)
        assert (np.array(file["coef"].chunks) < coef.shape).all()


def test_the_coefficients_at_zero_of_an_older_file(stored):
    _, path = stored
    expected = read_fits(path).coef[:, 0]
    store_as_the_releases_did(path)
    assert np.array_equal(read_fits(path, Needed(only_at_zero=True)).coef[:, 0], expected)


def test_pairs_of_other_targets(stored):
    _, path = stored
    assert not read_fits(path, Needed(pairs=np.array([[3, 0]]))).coef.any()


@pytest.mark.parametrize("is_older", [False, True])
def test_some_pairs(stored, is_older):
    coef, path = stored
    if is_older:
        store_as_the_releases_did(path)
    pairs = np.array([(target, gene) for gene in range(0, 300, 7) for target in (59, 2, 3, 7)])
    fits = read_fits(path, Needed(pairs=pairs))
    rows, found = rows_of_pairs(pairs, fits.target, fits.offsets, fits.gene)
    paths = np.zeros((len(pairs), 21))
    paths[found] = fits.coef[rows]
    for (target, gene), values in zip(pairs, paths, strict=True):
        assert (values == (coef[TARGETS.index(target), gene] if target in TARGETS else 0)).all()
    assert 10 < len(rows) == np.count_nonzero(fits.coef.any(axis=1))


@pytest.mark.parametrize(
    ("name", "needed"),
    [
        ("coef_at_zero", Needed(only_at_zero=True)),
        ("coef", Needed(pairs=np.array([(TARGETS[0], gene) for gene in range(300)]))),
    ],
)
def test_damage_to_a_needed_block_is_found(stored, name, needed):
    _, path = stored
    with h5py.File(path) as file:
        block = file[name].id.get_chunk_info(0)
    content = bytearray(path.read_bytes())
    content[block.byte_offset + block.size // 2] ^= 1
    path.write_bytes(content)
    with pytest.raises(AnchorrepError, match="damaged"):
        read_fits(path, needed)
