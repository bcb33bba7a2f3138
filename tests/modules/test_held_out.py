import numpy as np
import pandas as pd
import pytest
from planted import GENES, MODULES, analyse, cohorts

from anchorrep import AnchorrepError

TRAITS = {"traits": ["age"]}


@pytest.fixture(scope="module")
def results():
    """C is like the others, D lacks a module and more, and E has its genes relabelled."""
    expression, covariates = cohorts("ABCDE")
    expression["D"] = expression["D"].drop(columns=MODULES[1] + GENES[:2] + GENES[60:90])
    expression["E"].columns = np.random.default_rng(0).permutation(GENES)
    return analyse(expression, covariates, network={"held_out": ["C", "D", "e"]}, modules=TRAITS)


def test_discovery_is_exactly_that_of_the_study_without_them(results):
    alone = analyse(*cohorts("AB"), modules=TRAITS)
    for name in ["network", "network_counts", "modules", "module_summary", "module_scores", "module_traits"]:
        table = results.table(name).drop(columns=[f"preservation_{each}" for each in "CDE"], errors="ignore")
        if "tissue" in table:
            table = table[~table["tissue"].isin(list("CDE"))].reset_index(drop=True)
        pd.testing.assert_frame_equal(table, alone.table(name), check_exact=True)


def test_a_like_cohort_confirms_and_a_relabelled_one_does_not(results):
    table = results.table("held_out").set_index("tissue")
    assert table.loc["C", "pairs"] == len(results.network) and table["modules"].tolist() == [3, 2, 3]
    assert table.loc["C", "same_sign"] > 0.9 and table.loc["C", "confirmed"] > 0.7
    assert 0.35 < table.loc["E", "same_sign"] < 0.65 and table.loc["E", "confirmed"] < 0.02
    assert table["modules_preserved"].tolist() == [1, 1, 0] and not table["shared_donors"].any()
    assert "Held out, C confirms" in results.summary()


def test_each_pair_and_module_that_a_tissue_can_test_has_a_verdict(results):
    pairs, totals = results.table("held_out_pairs"), results.table("held_out")
    np.testing.assert_allclose(pairs.groupby("tissue")["confirmed"].mean(), totals["confirmed"], atol=1e-4)
    in_d = pairs[pairs["tissue"] == "D"]
    assert len(in_d) == totals["pairs"][1] > 40 and not in_d["gene_a"].isin(MODULES[1]).any()
    modules = results.table("held_out_modules").query("tissue == 'D'")
    assert modules[["module", "genes", "preserved"]].to_numpy().tolist() == [[1, 10, True], [3, 8, True]]
    assert results.table("module_summary")["preservation_D"].isna().tolist() == [False, True, False]


def test_a_held_out_rho_is_that_of_the_tissue_in_a_network(results):
    inside = analyse(*cohorts("ABC"), modules=False).network
    both = results.table("held_out_pairs").query("tissue == 'C'").merge(inside, on=["gene_a", "gene_b"])
    assert len(both) > 50
    np.testing.assert_allclose(both["rho_x"], both["rho_C"], atol=0.0011)


def test_shared_donors_make_it_no_independent_test():
    expression, covariates = cohorts()
    same_people = dict(zip(expression["C"].index[:30], expression["A"].index[:30], strict=True))
    expression["C"], covariates["C"] = (
        expression["C"].rename(same_people),
        covariates["C"].rename(same_people),
    )
    results = analyse(expression, covariates, network={"held_out": ["C"]}, modules=False)
    assert results.table("held_out")[["shared_donors", "modules"]].to_numpy().tolist() == [[30, 0]]
    assert any("C shares 30 of its 80 donors" in text for text in results.provenance["warnings"])


def test_a_tissue_with_other_genes_tests_nothing():
    expression, covariates = cohorts()
    expression["C"] = expression["C"].add_prefix("other_")
    results = analyse(expression, covariates, network={"held_out": ["C"]}, modules=TRAITS)
    assert results.table("held_out")[["pairs", "modules"]].to_numpy().tolist() == [[0, 0]]
    assert any("C can test nothing" in text for text in results.provenance["warnings"])


@pytest.mark.parametrize(
    "held_out, message",
    [
        (["Lng"], "there is no tissue Lng. The nearest are Lung"),
        (["Lung", "Skin"], "leaves 1 of the 3 tissues"),
    ],
)
def test_a_wrong_choice_is_refused_before_any_work(held_out, message, monkeypatch):
    monkeypatch.setattr("anchorrep.analysis.prepare_tissue", lambda *_: pytest.fail("a tissue was prepared"))
    with pytest.raises(AnchorrepError, match=message):
        analyse(*cohorts(["Brain", "Lung", "Skin"]), network={"held_out": held_out})


def test_a_held_out_tissue_that_the_study_lost_is_refused_with_the_reason():
    expression, covariates = cohorts("ABC")
    with pytest.raises(AnchorrepError, match=r"names C, which is left out of the study \(by tissues.include"):
        analyse(expression, covariates, network={"held_out": ["C"]}, tissues={"exclude": ["C"]})
    expression["C"] = expression["C"].head(4)
    with pytest.raises(AnchorrepError, match=r"names C, which is left out of the study \(4 samples"):
        analyse(expression, covariates, network={"held_out": ["C"]})
