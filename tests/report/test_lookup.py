"""The top of the page, in headless Chromium: the finding, and the box that looks up any gene."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from anchorrep import AnchorrepError, analyse
from anchorrep.report import lookup, render
from anchorrep.report.methods import methods

MARKUP = "</script><b>x"
GENES = [f"ENSG{i:011}.3" for i in range(150)]
SYMBOLS = ["HUB", MARKUP, *(f"Sym{i}" for i in range(2, 148)), "TWIN", "TWIN"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """HUB goes with its neighbours 1 and 2, with 20 and 21, and against 22. Only gene 99 is a target.

    The shrinkage is high, or those five would go with each other once HUB is allowed for.
    """
    folder, rng, expression = tmp_path_factory.mktemp("lookup"), np.random.default_rng(0), {}
    for tissue in ("Liver", "Lung", "Skin"):
        X = rng.normal(size=(200, 150))
        X[:, 0] = 0.5 * X[:, 0] + X[:, [1, 2, 20, 21, 22]] @ [2.2, 1.8, 1.45, 1.15, -0.85]
        expression[tissue] = pd.DataFrame(X, [f"{tissue}{i}" for i in range(200)], GENES)
    (folder / "genes.gtf").write_text(
        "".join(
            f"1\tx\tgene\t{400_000 * i + 1}\t{400_000 * i + 1000}\t.\t+\t.\t"
            f'gene_id "{gene}"; gene_name "{name}";\n'
            for i, (gene, name) in enumerate(zip(GENES, SYMBOLS, strict=True))
        )
    )
    (folder / "sets.gmt").write_text("one\tna\tHUB\tSym20\tSym99\n")
    (folder / "pairs.tsv").write_text("Sym20\tHUB\nSym22\tHUB\n")
    inputs = {
        "annotation": folder / "genes.gtf",
        "known": {"sets": folder / "sets.gmt", "links": folder / "pairs.tsv"},
    }
    settings = {"input": inputs, "targets": ["Sym99"], "gamma": {"points": 2}, "shrinkage": 100}

    def run(first_gene=0, **options):
        frames = {tissue: frame.iloc[:, first_gene:] for tissue, frame in expression.items()}
        return analyse(frames, **settings | options)

    return run


@pytest.fixture(scope="module")
def results(study):
    return study()


@pytest.fixture(scope="module")
def alone(study):
    return study(targets=0)


@pytest.fixture
def opened(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(render, "wanted_plots", lambda config, tables: [])  # test_page.py has the figures

    def opened(results):
        results.write_report(tmp_path / "report.html")
        return visit(tmp_path / "report.html")

    return opened


def rows(page):
    return [row.locator("td").all_text_contents() for row in page.locator("#partner-table tbody tr").all()]


def test_the_finding_leads_and_the_tables_say_what_is_known(results):
    assert results.summary().splitlines()[:2] == [
        "5 pairs of genes go together in two or more of the 3 tissues, at a false discovery rate of 5%.",
        "40.0% of them are neighbours within 1 Mb: treat those with care.",
    ]
    assert results.partners("HUB").known.tolist() == ["", "", "sets,links", "", "links"]
    counts = results.table("network_counts").iloc[0]
    assert (counts.known_sets, counts.chance_sets) == (1, pytest.approx(5 * 3 / (150 * 149 / 2), rel=1e-3))


@pytest.mark.parametrize("on_one_arm", [True, False])
def test_copy_number_that_joins_distant_genes_is_named_with_its_remedy(on_one_arm, tmp_path):
    rng, genes = np.random.default_rng(0), [f"G{i}" for i in range(300)]
    X = rng.normal(size=(3, 200, 300))
    X[:, :, np.arange(12) * (1 if on_one_arm else 15)] += rng.normal(size=(3, 200, 1))
    expression = {
        t: pd.DataFrame(x, [f"{t}{i}" for i in range(200)], genes) for t, x in zip("ABC", X, strict=True)
    }
    starts = [(i // 15, 1 + i % 15 * 2_000_000) for i in range(300)]
    (tmp_path / "genes.gtf").write_text(
        "".join(
            f'{c + 1}\tx\tgene\t{at}\t{at + 9}\t.\t+\t.\tgene_id "G{i}";\n'
            for i, (c, at) in enumerate(starts)
        )
    )
    settings = {"input": {"annotation": tmp_path / "genes.gtf"}, "targets": 1, "shrinkage": 100}
    settings["gamma"] = {"points": 2}  # of the lists alone
    results = analyse(expression, **settings)
    summary, counts = " ".join(results.summary().split()), results.table("network_counts").iloc[0]
    assert counts.n_pairs >= 66 and counts.n_one_chromosome == 66 * on_one_arm
    assert "None are neighbours within 1 Mb." in summary
    assert ("on one chromosome, where chance gives 4.7%" in summary) == on_one_arm
    if on_one_arm:
        assert "set regional_signal: remove" in summary
        # These chromosomes are too short for that to work, so the last resort is offered next.
        summary = " ".join(analyse(expression, **settings, regional_signal="remove").summary().split())
        remedy = yaml.safe_load(re.search(r"pairs: {.*?}", summary)[0])
        assert analyse(expression, **settings, **remedy).network.empty


def test_the_networks_known_partners_are_counted_as_a_lists_are(study):
    known = study(targets=["HUB"], top_k=5).table("known").query("ranking == 'network' and source == 'links'")
    assert known.hits.tolist() == [0, 0, 1, 1, 2]


def test_the_key_figure_has_each_tissues_effect_of_the_surest_pairs_that_are_no_neighbours(results):
    (axes,) = [axes for axes in results.figure("network").axes if axes.images]
    assert [text.get_text() for text in axes.get_yticklabels()] == [
        "HUB – Sym20",
        "HUB – Sym21",
        "HUB – Sym22",
    ]
    assert axes.images[0].get_array().tolist() == results.network.filter(like="rho_")[2:].values.tolist()


def test_a_gene_that_is_no_target_shows_its_partners_as_the_table_has_them(opened, results):
    page = opened(results)
    assert page.inner_text("#network-finding p") == results.summary().splitlines()[0]
    page.fill("#gene", " hub")
    assert "5 partners at a false discovery rate of 5%, with 2 neighbours" in page.inner_text("#about-gene")
    shown, table = rows(page), results.partners("HUB")
    assert [row[0] for row in shown] == (table.partner_symbol + table.partner).tolist()
    effects = np.array([[cell.replace("−", "-") for cell in row[2:6]] for row in shown], dtype=float)
    assert effects == pytest.approx(table.filter(like="rho").to_numpy(), abs=0.0051)
    assert [row[-1] for row in shown] == [
        "neighbour, 400 kb",
        "neighbour, 800 kb",
        "same chromosome, 8 Mbsets, links",
        "same chromosome, 8.4 Mb",
        "same chromosome, 8.8 Mblinks",
    ]
    assert page.locator("#neighbourhood text").all_text_contents() == ["HUB", *table.partner_symbol]
    assert [page.locator(f"#neighbourhood .{kind}").count() for kind in ("near", "down", "known")] == [
        2,
        1,
        2,
    ]
    assert not page.locator("#partners b").count()

    page.check("#apart")
    assert rows(page) == shown[2:]
    page.locator("#partner-table button").last.click()
    assert page.input_value("#gene") == "Sym22" and rows(page)[0][0].startswith("HUB")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_every_way_of_asking_gets_an_answer(opened, results):
    page = opened(results)
    page.fill("#gene", "ensg00000000050.12")
    assert page.inner_text("#partners h3").startswith("Sym50") and "no partner" in page.inner_text(
        "#about-gene"
    )
    page.fill("#gene", "TWIN")
    assert page.is_hidden("#partners") and page.locator("#suggestions button").count() == 2
    page.press("#gene", "Enter")
    assert GENES[148] in page.inner_text("#partners h3")
    page.fill("#gene", "NOSUCH")
    assert "No gene has this name among the 150 genes" in page.inner_text("#suggestions")


def test_with_little_room_every_gene_keeps_its_surest_partners(opened, results, monkeypatch):
    monkeypatch.setattr(lookup, "_ROWS_AT_ONCE", 2)
    monkeypatch.setattr(render, "_NETWORK_SHARE", 0)
    results._tables._computed.clear()
    page = opened(results)
    page.fill("#gene", "HUB")
    assert [row[0] for row in rows(page)] == [MARKUP + GENES[1]] and "5 partners" in page.inner_text(
        "#about-gene"
    )
    page.check("#apart")
    assert [row[0] for row in rows(page)] == ["Sym20" + GENES[20]]
    page.fill("#gene", "Sym22")
    assert len(rows(page)) == 1


def test_without_positions_or_a_network_the_page_says_so(opened, study):
    findings = opened(study(input={}, targets=1)).inner_text("#findings")
    assert findings.count("neighbours could not be checked") == 1
    page = opened(study(network=False))
    assert page.is_visible("#lists-finding")
    assert not page.locator("#network-finding, #network, #gene").count()


def test_the_network_alone_has_a_whole_page_with_nothing_of_the_lists(visit, alone, results, tmp_path):
    assert alone.summary().splitlines()[:2] == results.summary().splitlines()[:2]
    assert "target" not in alone.summary()
    alone.write_report(tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    sections = page.evaluate("[...document.querySelectorAll('section')].map(section => section.id)")
    assert sections[0] == "network" and not {"replication", "pairs", "diagnostics"} & set(sections)
    for link in page.locator("a").all():
        assert page.locator(link.get_attribute("href")).count() == 1
    page.fill("#gene", "HUB")
    assert len(rows(page)) == 5
    assert not re.search("target|Lasso|ranking", page.inner_text("main"))


def test_what_belongs_to_the_lists_names_targets_if_there_are_none(alone):
    for ask in (
        lambda: alone.replication,
        lambda: alone.table("known"),
        lambda: alone.figure(),
        lambda: alone.figure("other_rankings"),
        lambda: alone.coefficient_path("Lung", "HUB"),
    ):
        with pytest.raises(AnchorrepError, match="targets: 0"):
            ask()


def test_each_analysis_names_its_own_genes(opened, study):
    both = study(targets=["HUB"])
    fewer = study(targets=0, first_gene=1)
    tables = both._tables
    tables.network_study = fewer._tables.network_study
    tables.readers |= {name: fewer._tables.readers[name] for name in ("network", "network_counts")}
    page = opened(both)
    page.fill("#gene", "Sym50")
    assert page.inner_text("#partners h3") == "Sym50" + GENES[50]
    assert page.inner_text("#detail h3").endswith("as a predictor of HUB")
    assert "For the lists we used the 150 genes" in page.inner_text("#methods")
    assert "For the network we used the 149 genes" in page.inner_text("#methods")


def test_the_methods_paragraph_follows_the_settings(study, results):
    text = methods(results._tables)
    for part in (
        "3 tissues of 200 samples",
        "150 genes",
        "not normalised further",
        "no anchors",
        "11,175 gene pairs",
        "false discovery rate of 5%",
    ):
        assert part in text
    settings = {
        "normalize": "inverse_normal",
        "anchors": {"expression_pcs": 2},
        "samples": {"exclude": ["Lung3"]},
        "pairs": {"exclude_neighbours": True, "neighbours": 500_000},
        "network": {"fdr": 0.1},
        "cv": {"folds": 4, "rule": "1se"},
        "genes": {"max_missing": 0.5},
    }
    assert "gaps" not in text
    text = methods(study(**settings)._tables)
    for part in (
        "weighed by the samples that had both genes",
        "199 to 200 samples",
        "1 sample",
        "normal scores",
        "first 2 principal",
        "within 500 kb",
        "11,026 gene",
    ):
        assert part in text
    assert "rate of 10%" in text and "4-fold cross-validation (the one-standard-error rule" in text
    unplaced = study(input={}, targets=1, pairs={"exclude_neighbours": True}, network=False)
    assert "excluded" not in methods(unplaced._tables) and "could not be checked" in unplaced.summary()
