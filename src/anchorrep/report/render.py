"""Draw the figures, and set them in the page."""

import base64
from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from itertools import chain
from pkgutil import resolve_name
from typing import Any

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from anchorrep.helpers.arrays import ranges
from anchorrep.helpers.forks import in_forks
from anchorrep.report import findings, words
from anchorrep.report.cautions import cautions
from anchorrep.report.embed import as_json
from anchorrep.report.figures import Plot, wanted_plots
from anchorrep.report.figures.style import Captioned, house_style
from anchorrep.report.lookup import lookup_data
from anchorrep.report.pair_table import pair_table_data
from anchorrep.report.sections import wanted_sections
from anchorrep.tables.finished import Tables, label
from anchorrep.tally.pairs import FDR_LEVEL

PAGE_BYTES = 14_000_000
# The lookup may take this share of what text and figures leave. The table of listed pairs gets the rest.
_NETWORK_SHARE = 0.6
_FIGURES_A_FORK = 6  # each fork loads the fonts anew, which takes as long as saving one figure


def draw(tables: Tables, plot: Plot) -> Captioned:
    """One figure, laid out and ready to be saved or shown."""
    with house_style():
        make_figure = resolve_name(f"anchorrep.report.figures.{plot.make}")
        drawn = make_figure(tables)
        layout = drawn.figure.get_layout_engine()
        if layout is not None:
            layout.execute(drawn.figure)  # which also makes the ticks, in the style that holds now
        drawn.figure.set_layout_engine(None)  # it is laid out; with any engine, saving would draw it twice
    return drawn


def make_report(
    tables: Tables, formats: Sequence[str] = ("png",), cores: int = 1
) -> tuple[str, dict[str, bytes]]:
    """The page's HTML, and each figure in each of `formats`, by its file's name. One must be png."""
    plots = wanted_plots(tables.config, tables.readers)
    # The tables are read and drawn here. Only the saving goes to other cores.
    batches = ([draw(tables, plot) for plot in plots[some]] for some in ranges(len(plots), _FIGURES_A_FORK))
    tasks = (partial(_save, batch, formats) for batch in batches)
    saved = chain.from_iterable(in_forks(tasks, cores))
    files: dict[str, bytes] = {}
    figures = []
    for plot, (title, caption, contents) in zip(plots, saved, strict=True):
        files |= {f"{plot.name}.{kind}": content for kind, content in contents.items()}
        image = base64.b64encode(contents["png"]).decode()
        figures.append({"plot": plot, "title": title, "caption": caption, "image": image})
    return _page(tables, figures), files


def _save(batch: list[Captioned], formats: Sequence[str]) -> list[tuple[str, str, dict[str, bytes]]]:
    """Each figure's title, its caption, and its file in each format."""
    return [
        (drawn.title, drawn.caption, {kind: drawn.figure.encode(kind) for kind in formats}) for drawn in batch
    ]


def _page(tables: Tables, figures: list[dict[str, Any]]) -> str:
    """The page, with as much of the network and of the listed pairs as `PAGE_BYTES` has room for."""
    sections = wanted_sections(tables)
    context = {
        "tables": tables,
        "sections": sections,
        "facts_of": {section.name: section.facts(tables) for section in sections if section.facts},
        "lists_findings": findings.of_lists(tables),
        "network_findings": findings.of_network(tables),
        "cautions": cautions(tables),
        "figures": figures,
        "has_lookup": bool(tables.network_counts.get("n_tests")),
        "fdr_level": FDR_LEVEL,
        "network_data": "",
        "pair_data": "",
        "pairs_shown": Counter(),
    }
    template = _template()
    room = PAGE_BYTES - len(template.render(context).encode())
    if context["has_lookup"]:
        share = _NETWORK_SHARE if tables.has_lists else 1
        network_data = as_json(lookup_data(tables, int(share * room)))
        context["network_data"] = network_data
        room -= len(network_data)
    if tables.has_lists:
        pair_data = pair_table_data(tables, room)
        context["pair_data"] = as_json(pair_data)
        context["pairs_shown"] = Counter(tables.rankings[row.ranking] for row in pair_data["rows"])
    return template.render(context)


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("anchorrep.report", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        label=label,
        number=words.number,
        percent=words.percent,
        count=words.count,
        thousands="{:,}".format,
        yaml=_as_yaml,
    )
    return environment.get_template("report.html")


def _as_yaml(settings: object) -> str:
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True, default_flow_style=None)
