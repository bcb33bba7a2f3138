"""A table of gene pairs as a graph for Cytoscape, and any tables as a workbook for spreadsheets."""

import io
import math
from collections.abc import Mapping
from datetime import datetime

import pandas as pd
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from anchorrep.tables.tsv import printable

EXPORTED_PAIRS = 30_000  # the most that a graph or a sheet holds

_GRAPHML_TYPES = {"i": "int", "f": "double"}  # by NumPy's kind; any other is a string
_ENTITIES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)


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
    node_types = {"name": "string", "gene": "string"}
    if modules is not None:
        node_types["module"] = "int"
    lines = [
        "<?xml version='1.0' encoding='utf-8'?>",
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *_declarations("graph", {"note": "string"}),
        *_declarations("node", node_types),
        *_declarations("edge", edge_types),
        f'<graph id="{_escaped(name)}" edgedefault="{"directed" if directed else "undirected"}">',
        _data("note", note).rstrip(),
    ]

    symbols: dict[str, str] = {}
    for end in ends:
        symbols.update(zip(pairs[end].tolist(), pairs[f"{end}_symbol"].tolist(), strict=True))
    ids = {gene: _escaped(gene) for gene in symbols}
    for gene in sorted(symbols):
        data = _data("name", symbols[gene] or gene) + _data("gene", gene)
        if modules and gene in modules:
            data += _data("module", modules[gene])
        lines.append(f'<node id="{ids[gene]}">\n{data}</node>')

    columns = [_data_of_column(pairs[column]) for column in edge_types]
    for first, second, *cells in zip(pairs[source].tolist(), pairs[target].tolist(), *columns, strict=True):
        lines.append(f'<edge source="{ids[first]}" target="{ids[second]}">\n{"".join(cells)}</edge>')
    return "\n".join([*lines, "</graph>", "</graphml>"]).encode()


def _declarations(owner: str, types: Mapping[str, str]) -> list[str]:
    """The lines that declare the attributes of the graph, of its nodes or of its edges."""
    return [
        f'<key id="{_escaped(name)}" for="{owner}" attr.name="{_escaped(name)}" attr.type="{kind}" />'
        for name, kind in types.items()
    ]


def _data_of_column(column: pd.Series) -> list[str]:
    """`_data` for each cell, made once for each distinct value."""
    places, distinct = pd.factorize(column, use_na_sentinel=False)
    lines = [_data(str(column.name), value) for value in distinct.tolist()]
    return [lines[place] for place in places.tolist()]


def _data(name: str, value: object) -> str:
    """The line that gives the graph, a node or an edge an attribute. A missing number has none."""
    if _is_nan(value):
        return ""
    return f'<data key="{_escaped(name)}">{_escaped(str(value))}</data>\n'


def _escaped(text: str) -> str:
    """The text as it can stand in XML, even within quotes."""
    return printable(text).translate(_ENTITIES)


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
