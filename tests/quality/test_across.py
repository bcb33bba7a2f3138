"""Samples that are in two tissues."""

from dataclasses import replace

import pytest

from anchorrep.quality.across import copies_across
from anchorrep.store.tissue import read_tissue_info, write_tissue
from anchorrep.study.tissue import Tissue

DISGUISES = {
    "as it is": lambda x, rng: x,
    "each gene rescaled": lambda x, rng: x * rng.uniform(0.5, 3, x.shape[1]) - 5,
    "unlogged, at other depths": lambda x, rng: 2**x * rng.lognormal(size=(len(x), 1)),
    "with noise": lambda x, rng: x + 0.2 * rng.normal(size=x.shape),
}


@pytest.mark.parametrize("disguise", DISGUISES.values(), ids=DISGUISES)
def test_a_copied_tissue_is_found_in_any_order(assessed, noise, rng, disguise):
    values, genes = noise(40, 400), [f"G{i}" for i in range(400)]
    copy = assessed(disguise(values, rng)[::-1, :99:-1], name="B", genes=genes[:99:-1])
    infos = [assessed(values), copy, assessed(noise(40, 400), name="C")]
    ((tissue, finding),) = copies_across(infos)
    assert (tissue, finding.samples) == ("B", copy.samples)
    assert "B0 = A39" in finding.text
    assert "list B under tissues.exclude" in finding.text
    assert copies_across(infos[::-1]) == [(tissue, finding)]


@pytest.mark.parametrize("form", ["SYM{0}", "ENSG{0:011}.4_2", "SYM{0}|{0}"])
def test_a_copy_is_found_in_another_system_of_ids(assessed, noise, rng, form):
    values = noise(20, 6000)
    genes, symbols, others = (list(map(f.format, range(6000))) for f in ("ENSG{:011}", "SYM{}", form))
    copy = assessed(values + 0.1 * rng.normal(size=values.shape), name="B", genes=others)
    ((_, finding),) = copies_across([assessed(values, genes=genes, symbols=symbols), copy])
    assert "B0 = A0" in finding.text


@pytest.mark.parametrize("p", [6, 40])
def test_a_copy_of_a_few_genes_is_found(assessed, noise, p):
    values = noise(30, 3000)
    whole = assessed(values)
    ((tissue, finding),) = copies_across([whole, assessed(2 * values[::-1, :p] - 1, name="B")])
    assert (tissue, len(finding.samples)) == ("B", 30)
    assert copies_across([whole, assessed(noise(30, p), name="B")]) == []


def test_ranks_have_one_skew_and_are_no_copies(assessed, noise):
    assert copies_across([assessed(noise(30, 8).argsort(axis=0) / 10, name=name) for name in "AB"]) == []


def test_one_stray_sample_is_found_in_an_unlike_tissue(assessed, noise):
    first, second = noise(50), noise(40)
    second[3] = first[8]
    ((_, finding),) = copies_across([assessed(first), assessed(second, name="B")])
    assert "B3 = A8" in finding.text
    assert 'samples: {exclude: ["B:B3"]}' in finding.text


@pytest.mark.parametrize(("n", "p"), [(30, 20), (400, 20), (60, 60), (100, 1000)])
def test_one_donors_tissues_are_no_copies(assessed, noise, rng, n, p):
    donors = noise(n, p)
    infos = [assessed(donors + 0.5 * rng.normal(size=(n, p)), name=name) for name in "ABCDE"]
    assert copies_across(infos) == []


def test_each_copy_is_reported_once(assessed, noise):
    values = noise()
    assert [name for name, _ in copies_across([assessed(values, name=name) for name in "ABCD"])] == [*"BCD"]


def test_stored_profiles_serve_and_may_be_absent(assessed, noise, tmp_path):
    values = noise()
    infos = [assessed(values, name=name) for name in "ABC"]
    infos[2] = replace(infos[2], profile=None)
    for info in infos:
        write_tissue(tmp_path / info.name, Tissue(info, values, values[:, :3]), {})
    stored = [read_tissue_info(tmp_path / name) for name in "ABC"]
    assert copies_across(stored) == copies_across(infos[:2]) != []
    assert stored[2].profile is None
