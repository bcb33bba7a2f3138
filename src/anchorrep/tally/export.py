"""The surest pairs as a network for Cytoscape, and as a workbook for spreadsheets."""

import io
from datetime import datetime
from typing import NamedTuple
from xml.etree import ElementTree as xml

import numpy as np
import pandas as pd
import xlsxwriter

from anchorrep.study.tsv import printable
from anchorrep.tally.context import Tally
from anchorrep.tally.network import network_of, network_table
from anchorrep.tally.pairs import pair_rows, pairs_by_ranking

EXPORTED_PAIRS = 30_000  # the most that either file holds, of all rankings together
_EXPORTED_CELLS = 720_000  # the network has a column for each tissue


class _Export(NamedTuple):
    name: str
    rows: pd.DataFrame
    ends: tuple[str, str]  # the columns of an edge's genes; each has a column of symbols
    directed: bool
    note: str


def pair_graph(tally: Tally) -> bytes:
    return _graph(tally.once(_surest_pairs))


def pair_workbook(tally: Tally) -> bytes:
    return _workbook(tally.once(_surest_pairs))


def network_graph(tally: Tally) -> bytes:
    return _graph(tally.once(_surest_of_network))


def network_workbook(tally: Tally) -> bytes:
    return _workbook(tally.once(_surest_of_network))


def _surest_pairs(tally: Tally) -> _Export:
    """Every ranking is cut at the same depth, so room that one does not need goes to the others."""
    best = pd.concat([next(pair_rows(tally, name)).head(EXPORTED_PAIRS) for name in tally.rankings])
    best = best.iloc[np.sort(np.argsort(best.index, kind="stable")[:EXPORTED_PAIRS])]
    total = sum(len(found.gene) for found in tally.once(pairs_by_ranking).values())
    note = f"{len(best):,} of the {total:,} rows of pairs.tsv, those with the lowest FDR in each ranking."
    return _Export("pairs", best, ("regulator", "target"), True, note)


def _surest_of_network(tally: Tally) -> _Export:
    network, first = tally.once(network_of), next(network_table(tally))
    best = first.head(min(EXPORTED_PAIRS, _EXPORTED_CELLS // first.shape[1]))
    # By way of their text, or 0.1 in single precision would become 0.10000000149.
    best = best.assign(**best.select_dtypes(np.float32).astype(str).astype(float))
    note = f"{len(best):,} of the {len(network.z):,} rows of network.tsv.gz, the surest. {network.note}"
    return _Export("network", best, ("gene_a", "gene_b"), False, note.strip())


def _graph(export: _Export) -> bytes:
    """An edge for each row, with the other columns as its attributes."""
    pairs, (source, target) = export.rows, export.ends
    others = pairs.dtypes.drop([source, target, f"{source}_symbol", f"{target}_symbol"])
    edge_types = {
        name: {"i": "int", "f": "double"}.get(dtype.kind, "string") for name, dtype in others.items()
    }
    root = xml.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    keys = {"graph": {"note": "string"}, "node": {"name": "string", "gene": "string"}, "edge": edge_types}
    for owner, types in keys.items():
        for name, kind in types.items():
            xml.SubElement(root, "key", {"id": name, "for": owner, "attr.name": name, "attr.type": kind})
    graph = xml.SubElement(
        root, "graph", id=export.name, edgedefault="directed" if export.directed else "undirected"
    )

    def describe(element: xml.Element, **values: object) -> None:
        for name, value in values.items():
            if value == value:
                xml.SubElement(element, "data", key=name).text = printable(str(value))

    describe(graph, note=export.note)
    symbols = {
        gene: symbol
        for role in export.ends
        for gene, symbol in zip(pairs[role], pairs[f"{role}_symbol"], strict=True)
    }
    for gene in sorted(symbols):
        describe(xml.SubElement(graph, "node", id=printable(gene)), name=symbols[gene] or gene, gene=gene)
    for pair in pairs.to_dict("records"):
        ends = {"source": printable(pair[source]), "target": printable(pair[target])}
        describe(xml.SubElement(graph, "edge", ends), **{name: pair[name] for name in edge_types})
    xml.indent(root, space="")
    return xml.tostring(root, encoding="utf-8", xml_declaration=True)


def _workbook(export: _Export) -> bytes:
    """Names are typed as text here, which no TSV can do: SEPT2 stays a gene, and 007 keeps its zeros."""
    pairs, image = export.rows, io.BytesIO()
    with xlsxwriter.Workbook(image, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same pairs give the same bytes
        sheet, text, bold = (
            book.add_worksheet(export.name),
            book.add_format(),
            book.add_format({"bold": True}),
        )
        text.set_num_format("@")
        for column, name in enumerate(pairs.columns):
            sheet.write_string(0, column, name, bold)
            numeric = pd.api.types.is_numeric_dtype(pairs[name])
            sheet.set_column(column, column, 15 if numeric else 20)
            for row, value in enumerate(pairs[name].tolist(), start=1):
                if numeric:
                    if value == value:
                        sheet.write_number(row, column, value)
                elif value.startswith("<r>") and value.endswith("</r>"):
                    # XlsxWriter would take this for its own markup, and write it unescaped.
                    sheet.write_rich_string(row, column, value[0], text, value[1:], text)
                elif value:
                    sheet.write_string(row, column, value, text)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(pairs), len(pairs.columns) - 1)
        book.add_worksheet("about").write_string(0, 0, export.note)
    return image.getvalue()
