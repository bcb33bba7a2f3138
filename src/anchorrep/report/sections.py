"""Every section of the page, in its order. The links at the top follow from this list too."""

from collections.abc import Callable
from typing import Any, NamedTuple

from anchorrep.quality.lost_genes import Loss, describe_losses, spared_tissues
from anchorrep.report import findings
from anchorrep.report.comparisons import comparisons
from anchorrep.report.methods import methods
from anchorrep.report.modules import module_facts
from anchorrep.tables.finished import Tables


class PageSection(NamedTuple):
    """A section of the page, whose template is page/sections/<name>.html.

    The template sees `tables`, and as `facts` whatever that function returns. With ``show("<name>")`` it
    places the figures that `PLOTS` lists for it.
    """

    name: str  # also its ID in the page
    link: str  # its label at the top of the page, or "" for none
    table: str | None  # a run without this table has no such section; None if every run has it
    facts: Callable[[Tables], Any] | None = None
    has_content: Callable[[Tables], bool] = lambda tables: True  # asked only if the run has the table


def _has_regional_signal(tables: Tables) -> bool:
    return bool(tables["regional_signal"]["signal"].notna().any())


def lost_genes(tables: Tables) -> dict[str, str]:
    """What each tissue costs the study, in words. Older results have no such table."""
    if "lost_genes" not in tables.readers:
        return {}
    losses = [Loss(*row) for row in tables["lost_genes"].itertuples(index=False)]
    return describe_losses(losses, spared_tissues(tables.config, list(tables.infos)))


SECTIONS = [
    PageSection("replication", "Replication", "replication", comparisons),
    PageSection("network", "Network", "network", findings.known_pairs),
    PageSection("modules", "Modules", "module_summary", module_facts),
    PageSection("held_out", "Held out", "held_out"),
    PageSection("rankings", "Rankings", "replication"),
    PageSection("known", "Known", "known"),
    PageSection("neighbours", "Neighbours", "neighbours"),
    PageSection("regional", "Copy number", "regional_signal", findings.like_tumours, _has_regional_signal),
    PageSection("recovery", "True network", "recovery"),
    PageSection("pooled", "", "pooled"),
    PageSection("tissues", "Tissues", "tissue_pairs"),
    PageSection("pairs", "Listed pairs", "pairs"),
    PageSection("diagnostics", "Fits", "r2"),
    PageSection("quality", "Samples", "samples"),
    PageSection("methods", "Methods", None, methods),
    PageSection("inputs", "Inputs", None, lost_genes),
]


def wanted_sections(tables: Tables) -> list[PageSection]:
    """The sections that this run has something to show in."""
    possible = [section for section in SECTIONS if section.table is None or section.table in tables.readers]
    return [section for section in possible if section.has_content(tables)]
