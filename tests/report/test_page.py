"""The page, opened from its file in headless Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

from anchorrep.report import render
from anchorrep.report.figures import PLOTS, wanted_plots
from anchorrep.study.fits import Status
from anchorrep.study.pair_set import PairSet
from anchorrep.study.references import Known

MARKUP = "</script><img src=x onerror=document.title=1>"
TISSUES = ["Liver", "Lung", "_Skin$^$皮膚<i>"]
# This small study has no positions, decoys, modules or traits, and the page has no figure of those.
NOT_SHOWN = {"regional_signal", "decoys", "module_map", "module_preservation", "module_traits"}
N_SHOWN = len([plot for plot in PLOTS if plot.name not in NOT_SHOWN])


@pytest.fixture(scope="module")
def run(make_run, tmp_path_factory):
    run = make_run(
        tissues=TISSUES,
        targets=40,
        symbols=[MARKUP, *(f"Sym{i}x" for i in range(1, 40))],
        status={("Lung", 0): Status.NOT_CONVERGED},
        input={"truth": "truth.tsv", "known": {"sets": "sets.gmt"}},
        references={
            "truth": np.array([[1, 1, 2]]),
            "known": {"sets": Known(PairSet.of(40, [np.arange(40).reshape(2, 20)]), 50, 40)},
        },
        rankings={"wide": {"gamma": [0, 16]}},
        cv={"anchors": "global"},
        targets_per_job=15,
    )
    html, run.files = render.make_report(run.results._tables, ("png", "pdf"))
    run.report = tmp_path_factory.mktemp("report") / "report.html"
    run.report.write_text(html, encoding="utf-8")
    return run


@pytest.fixture
def page(visit, run):
    return visit(run.report)


def cells(page, column):
    return page.locator(f"#pair-table tbody td:nth-child({column})").all_text_contents()


def test_each_figure_is_saved_twice(run):
    assert len(run.files) == 2 * (len(PLOTS) - 1)  # all but that of the traits
    for plot in wanted_plots(run.config, run.results._tables.readers):
        assert run.files[f"{plot.name}.png"].startswith(b"\x89PNG")
        assert run.files[f"{plot.name}.pdf"].startswith(b"%PDF")
        assert b"/FontFile2" in run.files[f"{plot.name}.pdf"]  # TrueType, so the text stays text


def test_opens_with_the_finding_and_warnings_and_shows_everything_offline(page):
    assert page.inner_text("#network-finding p").startswith("No pair of genes goes together")
    assert "top 5" in page.inner_text("#lists-finding p")
    warnings = page.inner_text("#warnings")
    for text in ("did not converge", "global leaks", "3 samples dropped", "Kidney (4 samples)", "share 56%"):
        assert text in warnings
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * N_SHOWN
    assert page.locator("#regional").count() == 0
    assert "data/<b>counts</b>.tsv" in page.text_content("#inputs")
    assert "All pairs are on this page" in page.inner_text("#left-out")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_both_findings_fit_a_laptops_screen_and_the_replication_plot_is_one_click_away(page):
    page.set_viewport_size({"width": 1280, "height": 640})
    expect(page.locator("#findings")).to_be_in_viewport(ratio=1)
    expect(page.locator("nav a").last).to_be_in_viewport(ratio=1)
    page.get_by_role("link", name="Replication plot").click()
    expect(page.locator("#figure-replication img")).to_be_in_viewport(ratio=1)


def test_search_filter_sort_and_paging(page, run):
    pairs = run.table("pairs")
    assert f"1–10 of {len(pairs)}." in page.inner_text("#position")
    page.click("#next")
    assert page.inner_text("#position").startswith("11–20")

    page.fill("#search", "SYM7X lung")
    wanted = pairs[
        (pairs[["regulator", "target"]] == "G007").any(axis=1) & pairs["tissues"].str.contains("Lung")
    ]
    assert f" of {len(wanted)}." in page.inner_text("#position")
    assert all("Sym7x" in a + b for a, b in zip(cells(page, 1), cells(page, 2), strict=True))

    page.fill("#search", "no such gene")
    assert cells(page, 1) == []
    assert page.is_hidden("#detail")

    page.fill("#search", "")
    page.select_option("#ranking", label="anchor")
    ranks = pairs.query("ranking == 'anchor'")["mean_rank"].sort_values()
    for expected in (ranks, ranks[::-1]):
        page.get_by_role("button", name="Mean rank").click()
        assert list(map(float, cells(page, 5))) == pytest.approx(expected[:10].tolist(), abs=0.051)
    page.check("#significant")
    assert f" of {(pairs['fdr'][ranks.index] <= 0.05).sum()}." in page.inner_text("#position")


def test_choosing_a_pair_shows_its_coefficients_in_each_tissue(page, run):
    page.select_option("#ranking", label="Lasso")
    pair = run.table("pairs").iloc[3]
    page.locator("#pair-table tbody tr").nth(3).click()
    assert (
        page.text_content("#detail h3")
        == f"{pair['regulator_symbol']} as a predictor of {pair['target_symbol']}"
    )
    assert page.locator("#detail .panel span").all_text_contents() == TISSUES
    assert page.locator("#detail .listed span").all_text_contents() == pair["tissues"].split(",")
    row, gene = run.shared.targets.index(int(pair["target"][1:])), int(pair["regulator"][1:])
    for t, name in enumerate(TISSUES):
        points = page.locator("#detail .panel").nth(t).locator("circle title").all_text_contents()
        shown = np.array([text[4:].replace("−", "-").split(": ") for text in points], dtype=float)
        assert shown[:, 0] == pytest.approx(run.config.gammas)
        assert shown[:, 1] == pytest.approx(run.coef[name][row, gene], rel=0.01, abs=1e-4)


def test_a_failed_fit_is_not_drawn_as_zero(page, run):
    target = run.shared.genes[run.shared.targets[0]]
    page.fill("#search", target)
    page.locator(f"#pair-table tbody tr:has(td:nth-child(2):has-text('{target}'))").first.press("Enter")
    lung = page.locator("#detail .panel").nth(1)
    assert "did not converge" in lung.text_content()
    assert lung.locator("polyline").count() == 0


def test_markup_in_a_name_stays_text(page):
    page.fill("#search", "onerror")
    assert MARKUP in page.text_content("#pair-table tbody tr")
    assert MARKUP in page.text_content("#detail h3")
    assert page.locator("img").count() == N_SHOWN
    assert TISSUES[2] in page.text_content("#tissue-table")


def test_a_page_that_runs_out_of_room_keeps_its_limit_and_says_so(make_run, page, tmp_path, monkeypatch):
    monkeypatch.setattr(render, "wanted_plots", lambda config, tables: [])
    monkeypatch.setattr(render, "PAGE_BYTES", 62_000)
    run = make_run(targets=40, rankings={"wide": {"gamma": [0, 16]}})
    run.report = tmp_path / "small.html"
    run.results.write_report(run.report)
    assert 61_000 < run.report.stat().st_size <= 62_000
    page.goto(run.report.as_uri())
    shown = page.evaluate("JSON.parse(document.getElementById('pair-data').textContent).rows.length")
    assert f"leaves out {len(run.table('pairs')) - shown} pairs" in page.inner_text("#left-out")
    assert shown < len(run.table("pairs"))
    page.get_by_role("button", name="FDR").click()
    page.locator("#pair-table tbody tr").first.click()
    assert "no room for its coefficients" in page.inner_text("#detail")
