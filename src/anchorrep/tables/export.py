"""A table of gene pairs as a graph for Cytoscape, and any tables as a workbook for spreadsheets."""

import io
import math
from collections.abc import Mapping
from datetime import datetime
from xml.etree import ElementTree as xml

import pandas as pd
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from anchorrep.tables.tsv import printable

EXPORTED_PAIRS = 30_000  # the most that a graph or a sheet holds

_GRAPHML_TYPES = {"i": "int", "f": "double"}  # by NumPy's kind; any other is a string


def as_graphml(
    name: str,
    pairs: pd.DataFrame,
    ends: tuple[str, str],
    directed: bool,
    note: str,
    modules: Mapping[str, int] | None = None,
) -> bytes:
    """A graph with an edge for each row of `pairs`.

    `ends` names the columns of an edge's two genes, each of which also has a column ``<end>_symbol``. All
    other columns become the edge's attributes. `modules` gives the module of each gene that has one.
    """
    source, target = ends
    attributes = pairs.dtypes.drop([source, target, f"{source}_symbol", f"{target}_symbol"])
    edge_types = {column: _GRAPHML_TYPES.get(dtype.kind, "string") for column, dtype in attributes.items()}
    root = xml.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    _declare(root, "graph", {"note": "string"})
    _declare(root, "node", {"name": "string", "gene": "string"})
    if modules is not None:
        _declare(root, "node", {"module": "int"})
    _declare(root, "edge", edge_types)
    graph = xml.SubElement(root, "graph", id=name, edgedefault="directed" if directed else "undirected")
    _describe(graph, {"note": note})

    symbols: dict[str, str] = {}
    for end in ends:
        symbols.update(zip(pairs[end], pairs[f"{end}_symbol"], strict=True))
    for gene in sorted(symbols):
        node = xml.SubElement(graph, "node", id=printable(gene))
        _describe(node, {"name": symbols[gene] or gene, "gene": gene})
        if modules and gene in modules:
            _describe(node, {"module": modules[gene]})
    for pair in pairs.to_dict("records"):
        edge = xml.SubElement(graph, "edge", source=printable(pair[source]), target=printable(pair[target]))
        _describe(edge, {column: pair[column] for column in edge_types})
    xml.indent(root, space="")
    return xml.tostring(root, encoding="utf-8", xml_declaration=True)


def _declare(root: xml.Element, owner: str, types: Mapping[str, str]) -> None:
    """Declare the attributes of the graph, of its nodes or of its edges."""
    for name, kind in types.items():
        xml.SubElement(root, "key", {"id": name, "for": owner, "attr.name": name, "attr.type": kind})


def _describe(element: xml.Element, values: Mapping[str, object]) -> None:
    """Give the graph, a node or an edge its attributes. A missing number is left out."""
    for name, value in values.items():
        if not _is_nan(value):
            xml.SubElement(element, "data", key=name).text = printable(str(value))


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def as_workbook(sheets: Mapping[str, pd.DataFrame], note: str) -> bytes:
    """A sheet for each table, by its name, and a last one with the note.

    Names are typed as text here, which no TSV can do: SEPT2 stays a gene, and 007 keeps its zeros.
    """
    image = io.BytesIO()
    with xlsxwriter.Workbook(image, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same tables give the same bytes
        as_text = book.add_format()
        as_text.set_num_format("@")
        bold = book.add_format({"bold": True})
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for column, header in enumerate(table.columns):
                sheet.write_string(0, column, header, bold)
                if pd.api.types.is_numeric_dtype(table[header]):
                    _write_numbers(sheet, column, table[header].tolist())
                else:
                    _write_texts(sheet, column, table[header].tolist(), as_text)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
        book.add_worksheet("about").write_string(0, 0, note)
    return image.getvalue()


def _write_numbers(sheet: Worksheet, column: int, numbers: list[float]) -> None:
    sheet.set_column(column, column, 15)
    for row, number in enumerate(numbers, start=1):
        if not _is_nan(number):
            sheet.write_number(row, column, number)


def _write_texts(sheet: Worksheet, column: int, texts: list[str], as_text: object) -> None:
    sheet.set_column(column, column, 20)
    for row, text in enumerate(texts, start=1):
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and write it unescaped.
            sheet.write_rich_string(row, column, text[0], as_text, text[1:], as_text)
        elif text:
            sheet.write_string(row, column, text, as_text)
