"""Draw the figures, and set them in the page."""

import base64
from collections import Counter
from collections.abc import Sequence
from pkgutil import resolve_name

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from anchorrep.report import findings, words
from anchorrep.report.browser import as_json, browser_data
from anchorrep.report.cautions import cautions
from anchorrep.report.comparisons import comparisons
from anchorrep.report.figures import Plot, wanted_plots
from anchorrep.report.figures.style import Captioned, house_style
from anchorrep.report.lookup import lookup_data
from anchorrep.report.methods import methods
from anchorrep.tables.finished import Tables, label
from anchorrep.tally.pairs import FDR_LEVEL

# The network takes up to its share of what the rest of the page leaves, and the table of pairs the remainder.
PAGE_BYTES = 14_000_000
_NETWORK_SHARE = 0.6


def draw(tables: Tables, plot: Plot) -> Captioned:
    with house_style():
        drawn = resolve_name(f"anchorrep.report.figures.{plot.make}")(tables)
        drawn.figure.draw_without_rendering()  # ticks take the style that holds when they are first drawn
        drawn.figure.set_layout_engine(None)  # it is laid out; with any engine, saving would draw it twice
    return drawn


def make_report(tables: Tables, formats: Sequence[str] = ("png",)) -> tuple[str, dict[str, bytes]]:
    """The page, and each figure's file in these formats, by its name."""
    files: dict[str, bytes] = {}
    figures = []
    for plot in wanted_plots(tables.config, tables.readers):
        figure, title, caption = draw(tables, plot)
        files |= {f"{plot.name}.{kind}": figure.encode(kind) for kind in formats}
        image = base64.b64encode(files[f"{plot.name}.png"]).decode()
        figures.append({"plot": plot, "title": title, "caption": caption, "image": image})
    environment = Environment(
        loader=PackageLoader("anchorrep.report", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(label=label, number=words.number, percent=words.percent, count=words.count)
    environment.filters.update(thousands="{:,}".format)
    study = tables.study
    template = environment.get_template("report.html")
    context = {
        "tables": tables,
        "settings": yaml.safe_dump(
            tables.provenance["config"], sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        "findings": [findings.headline(tables), *findings.neighbours(tables)],
        "known": list(findings.known(tables)),
        "comparisons": comparisons(tables),
        "methods": methods(tables),
        "names": as_json({"genes": study.shared.genes, "symbols": study.symbols, "tissues": tables.tissues}),
        "cautions": cautions(tables),
        "figures": figures,
        "fdr_level": FDR_LEVEL,
    }
    room = PAGE_BYTES - len(template.render(context, network=" ", pairs="", shown=Counter()).encode())
    tested = tables.network_counts.get("n_tests")
    network = as_json(lookup_data(tables, int(_NETWORK_SHARE * room))) if tested else ""
    pairs = browser_data(tables, room - len(network))
    shown = Counter(tables.rankings[row[0]] for row in pairs["rows"])
    return template.render(context, network=network, pairs=as_json(pairs), shown=shown), files
