import pytest

from anchorrep import AnchorrepError
from anchorrep.report.figures import PLOTS, wanted_plots
from anchorrep.study.fits import Status


def test_the_main_figure_draws_the_papers_three_curves_from_the_table(make_run):
    results = make_run().results
    tables, lines = results._tables, {line.get_label(): line for line in results.figure().axes[0].lines}
    for name in ("Lasso–Lasso", "anchor–Lasso", "anchor–anchor"):
        rows = tables.curve("replication", *name.lower().split("–"))
        assert lines[name].get_xydata().tolist() == rows[["k", "overlap"]].values.tolist()


def test_the_heat_map_puts_each_value_by_its_tissues(make_run):
    results = make_run(tissues="ABCDE").results
    tables, axes = results._tables, results.figure("tissue_overlap").axes[1]
    names = [text.get_text()[0] for text in axes.figure.axes[0].get_yticklabels()]
    assert names != sorted(names)
    for row in tables.curve("tissue_pairs", "anchor", "anchor").itertuples():
        assert (
            axes.images[0].get_array()[names.index(row.tissue), names.index(row.other_tissue)] == row.overlap
        )


@pytest.mark.parametrize(
    "options",
    [
        {"tissues": "AB", "targets": 1, "top_k": 1, "rankings": {"lasso": None, "anchor_ridge": None}},
        {
            "tissues": "AB",
            "targets": 2,
            "rankings": {"anchor_ridge": None},
            "status": {(t, i): Status.NOT_CONVERGED for t in "AB" for i in (0, 1)},
        },
    ],
    ids=["one of everything", "no fit at all"],
)
def test_every_figure_can_be_drawn_from_next_to_nothing(make_run, options):
    results = make_run(**options).results
    plots = wanted_plots(results._tables.config, results._tables.readers)
    assert {plot.name for plot in PLOTS} - {plot.name for plot in plots} == {
        "recovery",
        "other_rankings",
        "known",
        "module_traits",
    }
    for plot in plots:
        figure = results.figure(plot.name)
        assert figure.axes or figure.texts


def test_a_figure_shows_itself_in_a_notebook_and_an_unknown_one_is_refused(make_run):
    results = make_run().results
    assert results.figure("precision")._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(AnchorrepError, match=r"The figures are network, decoys, .*replication, precision"):
        results.figure("recovery")
