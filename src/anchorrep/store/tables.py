"""The files under tables/."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path

import pandas as pd
from isal import igzip

from anchorrep.helpers.atomic import atomic
from anchorrep.helpers.checksums import sha256
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.documents import read_document
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan
from anchorrep.store.study import open_fitted_study, open_network_study
from anchorrep.store.version import restore
from anchorrep.study.provenance import recorded_config
from anchorrep.study.study import Study
from anchorrep.tables.catalog import BY_NAME, TABLES
from anchorrep.tables.finished import Tables
from anchorrep.tables.tsv import decode, encode


def write_table(path: Path, content: Iterable[pd.DataFrame] | bytes) -> None:
    """Write a table from its parts, or an export from its bytes. A name that ends in .gz is compressed."""
    pieces = [content] if isinstance(content, bytes) else encode(content)
    with atomic(path) as scratch, scratch.open("wb") as file:
        if path.suffix == ".gz":
            # With no name or time in it, the same table gives the same bytes.
            with igzip.IGzipFile(filename="", mode="wb", compresslevel=1, fileobj=file, mtime=0) as zipped:
                zipped.writelines(pieces)
        else:
            file.writelines(pieces)


def write_tables(layout: Layout, tables: Mapping[str, Iterable[pd.DataFrame] | bytes]) -> None:
    """Write each table or export, given by its name, to its file under tables/."""
    for name, content in tables.items():
        write_table(layout.tables / BY_NAME[name].file, content)


def open_tables(layout: Layout) -> Tables:
    """The tables of a finished run. Only the provenance is read now."""
    recorded = read_document(layout.provenance)
    config = recorded_config(recorded)
    checksums = recorded["tables"]
    readers = {
        table.name: partial(_read, layout.tables / table.file, checksums[table.file], table.text)
        for table in TABLES
        if table.file in checksums and not table.is_export
    }
    tissues = recorded.get("tissues")
    open_lists = None
    if recorded["plan"] is not None:
        plan = restore(layout.provenance, Plan, recorded["plan"])
        tissues = plan.tissues
        open_lists = partial(open_fitted_study, layout, config, plan)
    open_network: Callable[[], Study] | None = None
    if recorded.get("network"):
        about = recorded["network"]
        open_network = partial(open_network_study, layout, config, about["tissues"], about["genes_digest"])
    elif "network" in readers:  # version 0.2 tested the genes of the lists
        open_network = open_lists
    return Tables(recorded, list(tissues or []), readers, open_lists, open_network)


def _read(path: Path, checksum: str, text: str, rows: int | None) -> Iterator[pd.DataFrame]:
    """A table in parts of `rows` rows, if its file is still the one that the provenance records."""
    if sha256(path) != checksum:
        raise AnchorrepError(
            f"{path} is not the table of these results. If the workflow has run since, load them anew. "
            "If not, it is damaged or was edited: delete it and run the workflow again."
        )
    return decode(path, text.split(), rows)
