"""The files under tables/."""

import gzip
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import pandas as pd

from anchorrep.helpers.atomic import atomic
from anchorrep.helpers.checksums import sha256
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.documents import read_document
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan
from anchorrep.store.study import open_study
from anchorrep.store.version import restore
from anchorrep.study.provenance import recorded_config
from anchorrep.study.tables import Tables
from anchorrep.study.tsv import decode, encode
from anchorrep.tally import TABLES


def write_table(path: Path, content: Iterable[pd.DataFrame] | bytes) -> None:
    with (
        atomic(path) as scratch,
        scratch.open("wb") as raw,
        gzip.GzipFile("", "wb", 2, raw, mtime=0) if path.suffix == ".gz" else nullcontext(raw) as out,
    ):
        for piece in [content] if isinstance(content, bytes) else encode(content):
            out.write(piece)


def open_tables(layout: Layout) -> Tables:
    """Only the provenance is read now."""
    recorded = read_document(layout.provenance)
    plan = restore(layout.provenance, Plan, recorded["plan"])
    stored = [table for table in TABLES if table.file in recorded["tables"] and ".tsv" in table.file]
    readers = {
        table.name: partial(_read, layout.tables / table.file, recorded["tables"][table.file], table.text)
        for table in stored
    }
    return Tables(
        recorded, plan.tissues, readers, partial(open_study, layout, recorded_config(recorded), plan)
    )


def _read(path: Path, checksum: str, text: str, rows: int | None) -> Iterator[pd.DataFrame]:
    if sha256(path) != checksum:
        raise AnchorrepError(
            f"{path} is not the table of these results. If the workflow has run since, load them anew. "
            "If not, it is damaged or was edited: delete it and run the workflow again."
        )
    return decode(path, text.split(), rows)
