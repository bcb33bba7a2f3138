"""The same people under other IDs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from anchorrep import analyse
from anchorrep.share.donors.find import find_shared_donors
from anchorrep.share.donors.likeness import Fingerprints
from anchorrep.share.donors.pairings import DonorLabels, proposed_pairings, without_affixes
from anchorrep.study.donor_links import DonorLink, linked_donors


def people(studies, **changes):
    """Tissues of the same donors, which the tests then rename."""
    return list(replace(studies.Setting(tissues=2, samples=60), **changes).tissues_of(0))


def renamed(tissue, names, **columns):
    """The samples' IDs keep the true donors, so that the links can be checked."""
    info = replace(tissue.info, samples=tissue.info.donors, donors=list(names), sample_columns=columns)
    return replace(tissue, info=info)


def anonymous(tissue, **columns):
    return renamed(tissue, [f"{tissue.info.name}-{i}" for i in range(len(tissue.info.donors))], **columns)


def search(tissues):
    warnings = []
    return find_shared_donors([Fingerprints.of(tissue) for tissue in tissues], warnings.append), warnings


def assert_all_linked(links, found_by, count=60):
    assert len(links) == count
    assert all(link.sample == link.other_sample and link.found_by == found_by for link in links)


@pytest.mark.parametrize(
    "forms", [("{}_D0", "{}_D7"), ("LIVER-{}", "LUNG-{}"), ("{}T", "{}N"), ("{}", "RNA_{}_RUN2")]
)
def test_ids_that_differ_by_an_affix_link_donors_who_own_too_little_to_be_matched(studies, forms):
    tissues = people(studies, donor_share=0.1)
    links, (warning,) = search(
        [renamed(t, map(form.format, t.info.donors)) for t, form in zip(tissues, forms, strict=True)]
    )
    assert_all_linked(links, "IDs")
    assert "60 in T00 and T01" in warning and "prefix or suffix" in warning and "match_donors" in warning


@pytest.mark.parametrize(
    "name",
    [
        lambda tissue, donor, place: f"{tissue + 1}{donor:03}",
        lambda tissue, donor, place: f"{chr(65 + donor // 8)}{chr(65 + donor % 8)}{'TN'[tissue]}",
        lambda tissue, donor, place: f"P{donor}_D{7 * tissue}_S{place + 60 * tissue}",
        lambda tissue, donor, place: f"RUN{place % 3}-{'TN'[tissue]}{donor}",
    ],
)
def test_an_affix_may_be_glued_on_or_vary_within_a_tissue(studies, name):
    tissues = []
    for number, tissue in enumerate(people(studies, donor_share=0.1)):
        donors = [int(donor.removeprefix("D")) for donor in tissue.info.donors]
        tissues.append(renamed(tissue, [name(number, donor, i) for i, donor in enumerate(donors)]))
    assert_all_linked(search(tissues)[0], "IDs")


def test_affixes_are_whole_words_and_numbers():
    assert without_affixes(["S100_A", "S101_A"]) == ["100", "101"]
    assert without_affixes(["P01D7", "P2D7"]) == ["1", "2"]
    assert without_affixes(["ONLY", "ONLY"]) == ["", ""]


def test_a_column_that_pairs_the_samples_is_found_among_others(studies):
    tissues = people(studies, donor_share=0.1)
    order = [str(i) for i in range(60)]
    links, (warning,) = search(
        [anonymous(t, order=order, tube=t.info.donors, sex=["F", "M"] * 30) for t in tissues]
    )
    assert_all_linked(links, "column tube")
    assert "The column tube pairs them" in warning


def test_a_column_may_have_another_name_or_list_the_other_tissues_ids(studies):
    first, second = people(studies, donor_share=0.1)
    with_tubes = anonymous(second, tube=second.info.donors)
    assert_all_linked(search([anonymous(first, vial=first.info.donors), with_tubes])[0], "column vial")
    assert_all_linked(search([renamed(first, first.info.donors), with_tubes])[0], "column tube")


def test_a_measurement_pairs_no_samples(studies):
    bmi = [f"{20 + i}.5" for i in range(60)]
    first, second = (DonorLabels.of(anonymous(tissue, bmi=bmi).info) for tissue in people(studies))
    assert {pairing.found_by for pairing in proposed_pairings(first, second)} == {"IDs"}


def test_the_data_alone_match_donors(studies):
    links, (warning,) = search([anonymous(tissue) for tissue in people(studies)])
    assert_all_linked(links, "data")
    assert "The data match them" in warning


def test_the_data_overrule_ids_that_were_reused(studies):
    tissues = [renamed(tissue, [f"S{i}" for i in range(60)]) for tissue in people(studies)]
    links, warnings = search(tissues)
    assert "Samples with one ID are not one donor's in T00 and T01" in warnings[1]
    donors = linked_donors({tissue.info.name: tissue.info for tissue in tissues}, links)
    first, second = (dict(zip(t.info.samples, donors[t.info.name], strict=True)) for t in tissues)
    assert first == second
    assert len(set(first.values())) == 60


def test_strangers_who_are_numbered_and_sorted_alike_are_not_linked(studies):
    tissues = people(studies, donor_share=0, genes=2000)
    of_cases = np.random.default_rng(1).normal(size=2000)
    for tissue in tissues:
        tissue.expression[:30] += of_cases
    assert search([anonymous(tissue, age=[str(20 + i) for i in range(60)]) for tissue in tissues]) == ([], [])


def test_donors_with_their_right_ids_need_no_link_and_no_warning(studies):
    assert search(people(studies, tissues=3, repeats=2)) == ([], [])


def test_swapped_samples_are_named_first(studies):
    tissues = people(studies, tissues=3)
    tissues[1].expression[[3, 8]] = tissues[1].expression[[8, 3]]
    links, (warning,) = search(tissues)
    assert links == []
    assert sorted(warning.removeprefix("Some samples may be swapped: ").split(", ")[:2]) == [
        "T01:S0003",
        "T01:S0008",
    ]


def test_no_person_gets_two_donors_of_one_tissue_and_other_tissues_links_do_not_count(studies):
    infos = {t.info.name: anonymous(t).info for t in people(studies, tissues=3)}
    links = [
        DonorLink("T00", "D1", "T01", "D1", "data", 9.0),
        DonorLink("T01", "D1", "T02", "D1", "data", 8.0),
        DonorLink("T00", "D2", "T02", "D1", "data", 6.0),
    ]
    donors = linked_donors(infos, links)
    assert len(set(donors["T00"])) == 60
    assert len(set(donors["T00"]) & set(donors["T02"])) == 1
    del infos["T01"]
    assert linked_donors(infos, links[:2]) == {name: info.donors for name, info in infos.items()}


def test_a_run_allows_for_the_donors_unless_told_not_to(studies):
    tissues = people(studies, tissues=6, donor_share=0.8, genes=100)
    frames = {
        t.info.name: pd.DataFrame(t.expression, [f"{t.info.name}x{i}" for i in range(60)], t.info.genes)
        for t in tissues
    }
    results = analyse(frames, targets=0)
    assert results.network.empty
    assert len(results.table("donors")) == 15 * 60
    assert "the same donors under other IDs" in " ".join(results.summary().split())
    assert analyse(frames, targets=0, match_donors=False).table("donors").empty


@pytest.fixture(scope="module")
def colon(shared):
    """RNA and proteins of the same tumours, and proteins of the normal tissue beside them."""
    files = {
        "RNA": "tumours/COAD",
        "protein": "proteins/COAD.protein",
        "normal": "proteins/COAD.normal_protein",
    }
    tables = {
        name: pd.read_csv(shared / f"data/{file}.tsv.gz", sep="\t", index_col=0)
        for name, file in files.items()
    }
    return {name: table.dropna().T for name, table in tables.items()}


def donors_of(frames):
    settings = {"normalize": "inverse_normal", "anchors": {"expression_pcs": 10}, "targets": 0}
    predictors = list(frames["protein"].columns[:3])  # which keeps the network quick
    return analyse(frames, genes={"predictors": predictors}, **settings)


def test_real_rna_and_protein_match_under_scrambled_ids(colon):
    protein = colon["protein"]
    codes = [f"tube{i}" for i in np.random.default_rng(0).permutation(len(protein))]
    links = donors_of({"RNA": colon["RNA"], "protein": protein.set_axis(codes)}).table("donors")
    assert len(links) >= 90
    assert (
        links.other_sample.map(dict(zip(codes, protein.index, strict=True))).tolist()
        == links["sample"].tolist()
    )


def test_real_tumours_and_their_normal_tissue_give_no_false_alarm(colon):
    results = donors_of({name: colon[name] for name in ("protein", "normal")})
    assert results.table("donors").empty
    assert "swapped" not in results.summary()
