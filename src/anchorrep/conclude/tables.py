"""Make the tables that wait for every analysis of a run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from anchorrep.conclude.anchor_tissues import count_anchor_tissues
from anchorrep.conclude.known import known_table
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.network.find import Network
from anchorrep.network.tables import pair_rows
from anchorrep.study.references import References
from anchorrep.study.study import Study
from anchorrep.tables import export
from anchorrep.tables.tsv import Parts
from anchorrep.tally.context import Tally

_EXPORTED_CELLS = 720_000  # the network has a column for each tissue

# The tables that follow the network's in its workbook, if the run has them.
_SHEETS = [
    "module_summary",
    "modules",
    "module_enrichment",
    "module_traits",
    "module_scores",
    "held_out",
    "held_out_modules",
]
_SHEET_ROWS = 60_000


@dataclass(frozen=True)
class FoundNetwork:
    """A network, with the study and the references that its genes are counted in."""

    study: Study
    references: References
    network: Network
    module_tables: Mapping[str, Parts] = field(default_factory=dict)  # with those of the held-out tissues


@dataclass(frozen=True)
class Conclusion:
    """The outcome of both analyses. One that did not run is None."""

    tally: Tally | None
    found: FoundNetwork | None

    def tables(self) -> dict[str, Parts]:
        """By name: the known partners, and the network's table again if the lists add to it."""
        tables: dict[str, Parts] = {}
        if self.tally and self.found:
            tables["network"] = self._network_rows(self.found)
        if self.tally and self.tally.references.known:
            with blas.one_thread():
                tables["known"] = [known_table(self.tally, self._pairs_among_listed_genes)]
        return tables

    def exports(self) -> dict[str, bytes]:
        """The surest pairs of the network for Cytoscape and for spreadsheets, by the file's name."""
        if not self.found:
            return {}
        network = self.found.network
        first_part = next(self._network_rows(self.found))
        best = _first_rows([first_part], min(export.EXPORTED_PAIRS, _EXPORTED_CELLS // first_part.shape[1]))
        note = f"{len(best):,} of the {len(network.z):,} rows of network.tsv.gz, the surest. {network.note}"
        note = note.strip()

        tables = self.found.module_tables
        sheets = {name: _first_rows(tables[name], _SHEET_ROWS) for name in _SHEETS if name in tables}
        full = [name for name, sheet in sheets.items() if len(sheet) == _SHEET_ROWS]
        cut_notes = [
            f"The sheet {name} stops at {_SHEET_ROWS:,} rows, and its file has all." for name in full
        ]
        modules = None
        if "modules" in sheets:
            modules = dict(zip(sheets["modules"]["gene"], sheets["modules"]["module"], strict=True))
        ends = ("gene_a", "gene_b")
        return {
            "network.graphml": export.as_graphml(
                "network", best, ends, directed=False, note=note, modules=modules
            ),
            "network.xlsx": export.as_workbook({"network": best} | sheets, " ".join([note, *cut_notes])),
        }

    def _network_rows(self, found: FoundNetwork) -> Iterator[pd.DataFrame]:
        return pair_rows(found.study, found.references, found.network, self._anchor_tissues)

    @cached_property
    def _pairs_among_listed_genes(self) -> Ints | None:
        """Pairs × 2: the network, as places among the genes of the lists. None unless both were made."""
        if not (self.tally and self.found and self.found.network.n_tests):
            return None
        network = self.found.network
        return self.found.study.places_in(self.tally.study)[np.column_stack([network.gene_a, network.gene_b])]

    @cached_property
    def _anchor_tissues(self) -> Floats | None:
        pairs = self._pairs_among_listed_genes
        if self.tally is None or pairs is None:
            return None
        return count_anchor_tissues(self.tally, pairs[:, 0], pairs[:, 1])


def _first_rows(parts: Parts, count: int) -> pd.DataFrame:
    """The start of a table, ready to be exported. No more parts are read than that takes."""
    read = []
    for part in parts:
        read.append(part)
        if sum(map(len, read)) >= count:
            break
    filled = [part for part in read if len(part)] or read[:1]
    rows = pd.concat(filled, ignore_index=True).head(count)
    # By way of their text, or 0.1 in single precision would become 0.10000000149.
    return rows.assign(**rows.select_dtypes(np.float32).astype(str).astype(float))
