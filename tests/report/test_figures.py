import pytest

from anchorrep.report.figures import FIGURES
from anchorrep.report.figures.style import house_style
from anchorrep.report.tables import Tables
from anchorrep.solver.fits import Status
from anchorrep.tally import write_tables


def tables_of(run):
    write_tables(*run.arguments)
    return Tables(run.config)


def test_the_main_figure_draws_the_papers_three_curves_from_the_table(make_run, tmp_path):
    tables = tables_of(make_run(tmp_path))
    with house_style():
        lines = {line.get_label(): line for line in FIGURES["replication"](tables).axes[0].lines}
    for name in ("Lasso–Lasso", "anchor–Lasso", "anchor–anchor"):
        rows = tables.curve("replication", *name.lower().split("–"))
        assert lines[name].get_xydata().tolist() == rows[["k", "overlap"]].values.tolist()


def test_the_heat_map_puts_each_value_by_its_tissues(make_run, tmp_path):
    tables = tables_of(make_run(tmp_path, tissues="ABCDE"))
    with house_style():
        axes = FIGURES["tissue_overlap"](tables).axes[1]
    names = [text.get_text()[0] for text in axes.figure.axes[0].get_yticklabels()]
    assert names != sorted(names)
    for row in tables.curve("tissue_pairs", "anchor", "anchor").itertuples():
        assert (
            axes.images[0].get_array()[names.index(row.tissue), names.index(row.other_tissue)] == row.overlap
        )


@pytest.mark.parametrize(
    "options",
    [
        {"tissues": "AB", "targets": 1, "top_k": 1, "rankings": {"lasso": None}},
        {
            "tissues": "AB",
            "targets": 2,
            "status": {(t, i): Status.NOT_CONVERGED for t in "AB" for i in (0, 1)},
        },
    ],
    ids=["one of everything", "no fit at all"],
)
def test_every_figure_can_be_drawn_from_next_to_nothing(make_run, tmp_path, options):
    tables = tables_of(make_run(tmp_path, **options))
    with house_style():
        figures = {name: draw(tables) for name, draw in FIGURES.items()}
        assert [name for name, figure in figures.items() if figure is None] == ["recovery", "other_rankings"]
        for figure in filter(None, figures.values()):
            figure.draw_without_rendering()
