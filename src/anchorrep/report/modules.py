"""What the page and the summary say of the modules, and of the held-out tissues."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from anchorrep.report.embed import pack
from anchorrep.report.words import count, percent
from anchorrep.tables.catalog import SIGNIFICANT, overall_name
from anchorrep.tables.finished import Tables

MOST_CARDS = 500
_MOST_SETS, _MOST_TRAITS = 5, 8  # on one card


class Card(NamedTuple):
    """All that the page shows of one module. Each row is one of a table, as a named tuple."""

    about: Any  # its row of `module_summary`
    genes: list[str]  # the hubs first
    sets: list[Any]  # its best rows of `module_enrichment`, if they are significant
    traits: list[Any]  # likewise of `module_traits`, over all tissues
    verdicts: list[Any]  # its rows of `held_out_modules`


def held_out_tissues(tables: Tables) -> list[str]:
    return tables["held_out"]["tissue"].tolist() if "held_out" in tables.readers else []


def overall_traits(tables: Tables) -> pd.DataFrame:
    """The rows of `module_traits` that are over all tissues."""
    table = tables["module_traits"]
    return table[table["tissue"] == overall_name(tables.tissues)]


def module_facts(tables: Tables) -> dict[str, Any]:
    """What the page's section shows."""
    return {"sentences": module_findings(tables), "cards": _cards(tables)}


def _cards(tables: Tables) -> list[Card]:
    """A card for each of the largest modules."""
    members = tables["modules"]
    names = members["symbol"].where(members["symbol"] != "", members["gene"])
    genes = names.groupby(members["module"]).agg(list)
    sets = _by_module(_significant(tables["module_enrichment"]), _MOST_SETS)
    traits = _by_module(_significant(overall_traits(tables)), _MOST_TRAITS)
    verdicts = {}
    if "held_out_modules" in tables.readers:
        verdicts = _by_module(tables["held_out_modules"], len(tables.tissues))
    found = []
    for about in tables["module_summary"].head(MOST_CARDS).itertuples():
        number = about.module
        found.append(
            Card(about, genes[number], sets.get(number, []), traits.get(number, []), verdicts.get(number, []))
        )
    return found


def _significant(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["fdr"] <= SIGNIFICANT].sort_values("p", kind="stable")


def _by_module(table: pd.DataFrame, most: int) -> dict[int, list[Any]]:
    """The first rows of each module."""
    rows: dict[int, list[Any]] = {}
    for row in table.groupby("module").head(most).itertuples():
        rows.setdefault(row.module, []).append(row)
    return rows


def module_data(tables: Tables) -> dict[str, Any]:
    """What lookup.js needs to name a gene's module: 0 for none. The labels are None if none were sought."""
    genes = pd.Index(tables.network_study.shared.genes)
    module, firmness = np.zeros((2, len(genes)))
    labels = None
    if "modules" in tables.readers:
        members = tables["modules"]
        places = genes.get_indexer(members["gene"])
        module[places] = members["module"]
        firmness[places] = members["firmness"]
        labels = tables["module_summary"]["label"].tolist()
    return {"module": pack(module, "<u4"), "firmness": pack(100 * firmness, "u1"), "moduleLabels": labels}


def module_findings(tables: Tables) -> list[str]:
    """Sentences on the modules, and on their traits. There are none for a run that skipped them."""
    if "module_summary" not in tables.readers:
        return []
    assert tables.config.modules
    summary = tables["module_summary"]
    if not tables.network_counts["n_pairs"]:
        return ["With no pairs, there are no modules."]
    if summary.empty:
        return [
            f"There are no modules: no {tables.config.modules.min_size} genes hold firmly together. Lower "
            "modules.min_size or modules.min_firmness to see smaller or looser groups."
        ]
    parts = [f"{summary['size'].sum():,} genes form {count(len(summary), 'module')}"]
    n_named = np.count_nonzero(summary["label_source"] != "")
    if n_named:
        parts.append(f"{n_named:,} named by a known set")
    n_regional = np.count_nonzero(summary["region"] != "")
    if n_regional:
        parts.append(f"{n_regional:,} on one stretch of a chromosome")
    sentences = [f"{', '.join(parts)}."]
    overall = overall_traits(tables)
    if len(overall):
        n_associated = _significant(overall)["module"].nunique()
        verb = "goes" if n_associated == 1 else "go"
        sentences.append(f"{count(n_associated, 'module')} {verb} with a trait.")
    return sentences


def held_out_findings(tables: Tables) -> list[str]:
    """A sentence for each held-out tissue that could test some pairs."""
    if "held_out" not in tables.readers:
        return []
    sentences = []
    for row in tables["held_out"].itertuples():
        if not row.pairs:
            continue
        sentence = f"Held out, {row.tissue} confirms {percent(row.confirmed)} of {count(row.pairs, 'pair')}"
        if row.modules:
            sentence += f" and preserves {percent(row.modules_preserved)} of {count(row.modules, 'module')}"
        if row.shared_donors:
            sentence += ", but it shares donors with the others and is no independent test"
        sentences.append(f"{sentence}.")
    return sentences


def module_methods(tables: Tables) -> Iterator[str]:
    """The sentences for the methods paragraph."""
    settings = tables.config.modules
    if settings and "modules" in tables.readers:
        yield (
            "Modules were Leiden communities of the positive pairs (constant Potts model, resolution "
            f"{settings.resolution:g}, weights z / least z), reduced to the genes that stayed with their "
            f"community in at least {100 * settings.min_firmness:g}% of repeats with standard normal noise "
            f"added to each z, and kept if {settings.min_size} or more genes remained."
        )
        if len(tables["module_enrichment"]):
            yield "Gene sets were given a hypergeometric test, against all genes that were tested."
        if len(tables["module_traits"]):
            yield (
                "Each module's eigengene was tested against each trait in a linear model with the measured "
                "anchors, allowing for shared donors."
            )
    held_out = held_out_tissues(tables)
    if held_out:
        yield (
            f"{', '.join(held_out)} had no part in finding the network. There, pairs were tested "
            "one-sidedly by their least z over γ, and any modules against random gene sets of their size, "
            "each with the Benjamini–Hochberg procedure."
        )
