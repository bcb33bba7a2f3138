import numpy as np
import planted
import pytest

from anchorrep.report.figures import PLOTS
from anchorrep.report.figures.modules import _pack_circles, _short_label

MARKUP = "<img src=x onerror=alert(1)>$\\frac$"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    expression, covariates = planted.cohorts()
    covariates = {name: frame.rename(columns={"age": MARKUP}) for name, frame in covariates.items()}
    references = planted.write_references(tmp_path_factory.mktemp("references"), first_set=MARKUP)
    settings = {"network": {"held_out": ["C"]}, "modules": {"traits": [MARKUP, "status", "site"]}}
    return planted.analyse(expression, covariates, input=references, **settings)


def test_the_page_shows_each_module_and_a_gene_leads_to_its_own(results, visit, tmp_path):
    results.write_report(tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    figures = [plot.name for plot in PLOTS if plot.name.startswith("module_")]
    assert len(figures) == 3 and all(page.is_visible(f"#figure-{name} img") for name in figures)
    first = page.inner_text("#module-1")
    assert first.count(MARKUP) == 3 and "preserved in C" in first  # as its label, its set and its trait
    assert all(gene in first for gene in planted.MODULES[0]) and not page.query_selector("#module-cards img")
    assert "none known to be shared" in page.inner_text("#held-out-table")

    page.fill("#gene", "G003")
    assert f"It is in module 1, {MARKUP}" in page.inner_text("#gene-module")
    page.fill("#gene", "G045")
    assert not page.is_visible("#module-2 p")
    page.click("#gene-module a")
    assert page.is_visible("#module-2 p") and "chr9:" in page.inner_text("#module-2")
    page.fill("#gene", "G020")
    assert page.inner_text("#gene-module") == "It is in no module."


def test_the_heat_map_has_the_effects_over_all_tissues(results):
    table = results.table("module_traits").query("tissue == 'all'")
    axes = results.figure("module_traits").axes[0]
    np.testing.assert_allclose(axes.images[0].get_array().ravel(), table["effect"])
    assert axes.get_xticklabels()[1].get_text() == "status: control"
    assert len(axes.texts) == (table["fdr"] <= 0.05).sum()


def test_the_circles_of_the_map_keep_apart_and_linked_ones_lie_close():
    radii, pairs = np.linspace(9, 2, 30), np.zeros((30, 30))
    pairs[29, 20] = 50
    centres = _pack_circles(radii, pairs)
    gaps = np.linalg.norm(centres[:, None] - centres, axis=2) - radii - radii[:, None]
    assert gaps[np.triu_indices(30, 1)].min() > 0 and gaps[29, 20] < 2


def test_a_figure_keeps_the_start_of_a_sets_name():
    assert _short_label("REACTOME_DNA_STRAND_ELONGATION", 12) == "DNA STRAND …"
    assert _short_label("my_set", 12) == "my_set"
