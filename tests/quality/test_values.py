"""Zeros that mark gaps, and single cells."""

import numpy as np
import pytest

from anchorrep.quality.values import single_cells, zeros_as_gaps

SAMPLES = [f"S{i}" for i in range(40)]


@pytest.mark.parametrize(
    "scale",
    [
        lambda x: x + 15,
        lambda x: 2 ** (x / 2 + 3),
        lambda x: np.rint(2 ** (x + 15)),
        lambda x: x - x.mean(axis=0),
    ],
)
def test_zeros_among_intensities_or_ratios_are_gaps(noise, rng, scale):
    values = scale(noise())
    assert zeros_as_gaps(values) is None
    values[rng.random(values.shape) < 0.1] = 0
    assert "input.missing_values: [0]" in zeros_as_gaps(values).text


@pytest.mark.parametrize(
    "scale",
    [
        lambda x: x,
        lambda x: np.log2(x + 1),
        lambda x: 1e6 * x / x.sum(axis=1, keepdims=True),
        lambda x: x - np.median(x, axis=0),
    ],
)
def test_true_zeros_are_not(noise, rng, scale):
    counts = rng.poisson(2 ** (2 * noise(41, 2000) - 11)).astype(float)
    assert np.mean(counts == 0) > 0.1
    assert zeros_as_gaps(scale(counts)) is None


def test_cells_are_told_by_their_names_their_table_or_their_counts(noise, rng):
    bulk, cells = rng.poisson(2 ** noise()), rng.poisson(2 ** (noise() - 9))
    barcodes = ["".join(rng.choice(list("ACGT"), 16)) + "-1" for _ in SAMPLES]
    assert "barcodes" in single_cells(np.log1p(cells), barcodes, []).text
    assert "nCount_RNA" in single_cells(np.log1p(cells), SAMPLES, ["nCount_RNA"]).text
    assert "Add up the counts by donor" in single_cells(cells, SAMPLES, []).text
    scaled = np.log1p(1e4 * cells / cells.sum(axis=1, keepdims=True))
    assert "1 to 3 reads" in single_cells(scaled, SAMPLES, []).text
    assert single_cells(bulk, barcodes, ["orig.ident"]) is None
