"""Which genes each tissue costs, and the cause that is given."""

import pytest

from anchorrep.config import parse_config
from anchorrep.quality import lost_genes
from anchorrep.quality.lost_genes import advice_on_unshared, describe_losses, find_losses
from anchorrep.study.tissue import TissueInfo

GENES = [f"GEN{i}" for i in range(20)]


def loss_warnings(losses):
    return [*lost_genes.naming_warnings(losses), *lost_genes.odd_one_out_warnings(losses)]


def info(name, genes=GENES, symbols=None, **fields):
    return TissueInfo(name, [], [], genes, symbols or [""] * len(genes), [], 0, **fields)


@pytest.mark.parametrize(
    ("odd", "cause"),
    [
        (info("C", GENES[1:]), lost_genes.ODD_ONE_OUT),
        (info("C", ["OLD", *GENES[1:]]), lost_genes.FORMER_SYMBOLS),
        (info("C", ["Trp53", *map(str.title, GENES[1:])]), lost_genes.SPECIES),
        (info("C", ["Gen0", *GENES[1:]], exact_genes=["Gen0"]), lost_genes.LETTER_CASE),
        (info("C", [f"{i}_at" for i in range(21)], ["GEN0", *GENES]), lost_genes.PROBES),
    ],
)
def test_a_cause_that_can_be_mended_gets_a_warning(odd, cause):
    losses = find_losses([odd, info("A"), info("B")])
    assert losses == [("C", "GEN0", cause, 2)]
    (warning,) = loss_warnings(losses)
    assert "C costs the study 1 gene that other tissues keep (GEN0)" in warning


def test_filters_are_counted_but_no_fault():
    dropped = {"constant": ["GEN0", "GEN1"], "missing values": ["GEN2"]}
    losses = find_losses([info("A"), info("B"), info("C", GENES[3:], dropped_rows=dropped)])
    assert describe_losses(losses) == {
        "C": "costs the study 3 genes. Constant: 2 (GEN0, GEN1). Missing values: 1 (GEN2)."
    }
    assert loss_warnings(losses) == []


def test_tissues_that_were_filtered_beforehand_are_no_fault():
    genes = [f"GEN{i}" for i in range(200)]
    losses = find_losses([info("A", genes[20:]), info("B", genes[:-30]), info("C", genes[5:-15])])
    assert {loss.cause for loss in losses} == {lost_genes.ABSENT}


def test_another_study_beside_two_of_one_source_has_no_former_symbols():
    genes = [f"GEN{i}" for i in range(300)]
    losses = find_losses([info("A", genes[:200]), info("B", genes[:200]), info("C", genes[20:])])
    assert (len(losses), loss_warnings(losses)) == (20, [])


def test_each_tissue_may_lack_a_gene_of_its_own():
    losses = find_losses([info("A", GENES[1:]), info("B", GENES[:-1]), info("C"), info("D")])
    first, second = loss_warnings(losses)
    assert first.startswith("A costs") and "(GEN0)" in first and "network.min_tissues" in first
    assert second.startswith("B costs") and "(GEN19)" in second


def test_two_tissues_with_no_gene_in_common():
    human, mouse = ([f"{prefix}{i:011}" for i in range(9)] for prefix in ("ENSG", "ENSMUSG"))
    assert "orthologues" in advice_on_unshared([info("A", human), info("B", mouse)])
    assert "platform" in advice_on_unshared([info("A"), info("B", [f"{i}_at" for i in range(9)])])


def test_a_few_provisional_symbols_among_a_tissues_own_are_chance():
    genes = [f"GEN{i}" for i in range(300)]
    own = [*(f"C1orf{i}" for i in range(4)), *(f"OWN{i}" for i in range(10))]
    losses = find_losses([info("A", genes), info("B", genes[:-30]), info("C", genes[46:] + own)])
    assert loss_warnings(losses) == []


@pytest.mark.parametrize(
    ("settings", "verb"),
    [
        ({"targets": 0, "network": {"held_out": ["C"]}}, "lacks"),
        ({"targets": 0, "network": {"min_tissues": 2}}, "lacks"),
        ({"targets": 0, "network": {"held_out": ["A"]}}, "costs the study"),
        ({"targets": 5, "network": {"held_out": ["C"]}}, "costs the study"),
    ],
)
def test_a_tissue_costs_no_gene_that_the_analyses_keep_without_it(settings, verb):
    losses = find_losses([info("A"), info("B"), info("C", ["OLD", *GENES[1:]])])
    spared = lost_genes.spared_tissues(parse_config(settings), ["A", "B", "C"])
    assert describe_losses(losses, spared)["C"].startswith(f"{verb} 1 gene.")
    assert next(lost_genes.naming_warnings(losses, spared)).startswith(f"C {verb} 1 gene")
