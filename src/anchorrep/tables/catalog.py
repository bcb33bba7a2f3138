"""Every file under tables/. The workflow's outputs and `Results.table` both follow from this list."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from anchorrep.config import Config


def _always(config: Config) -> bool:
    return True


def _with_lists(config: Config) -> bool:
    return config.makes_lists


def _with_network(config: Config) -> bool:
    return bool(config.network)


def _with_modules(config: Config) -> bool:
    return config.makes_modules


def _with_held_out(config: Config) -> bool:
    return config.holds_out


def _with_known_partners(config: Config) -> bool:
    return config.makes_lists and bool(config.input.known)


def _with_true_network(config: Config) -> bool:
    return config.makes_lists and bool(config.input.truth)


class TableFile(NamedTuple):
    """A file under tables/."""

    file: str
    step: str  # of the workflow, which writes it
    is_wanted: Callable[[Config], bool]
    text: str = ""  # the columns that hold text, with spaces between them

    @property
    def is_export(self) -> bool:
        """Whether it is for another program, such as Cytoscape. Only the others are read back."""
        return ".tsv" not in self.file

    @property
    def name(self) -> str:
        """What `Results.table` and the stages call it. An export goes by its whole file name."""
        return self.file if self.is_export else self.file.partition(".")[0]


_RANKINGS = "discovery validation"

TABLES = [
    TableFile("replication.tsv", "tally", _with_lists, _RANKINGS),
    TableFile("differences.tsv", "tally", _with_lists, _RANKINGS),
    TableFile("pooled.tsv", "tally", _with_lists, _RANKINGS),
    TableFile("tissue_pairs.tsv", "tally", _with_lists, f"{_RANKINGS} tissue other_tissue"),
    TableFile("fits.tsv", "tally", _with_lists, "tissue target status"),
    TableFile("r2.tsv", "tally", _with_lists, "tissue other_tissue"),
    TableFile(
        "rankings.tsv.gz", "tally", _with_lists, "tissue target ranking gene target_symbol gene_symbol"
    ),
    TableFile("list_lengths.tsv", "tally", _with_lists, "ranking tissue"),
    TableFile(
        "pairs.tsv", "tally", _with_lists, "ranking regulator target regulator_symbol target_symbol tissues"
    ),
    TableFile("pair_counts.tsv", "tally", _with_lists, "ranking"),
    TableFile("pairs.graphml", "tally", _with_lists),
    TableFile("pairs.xlsx", "tally", _with_lists),
    TableFile("neighbours.tsv", "tally", _with_lists, "ranking"),
    TableFile("recovery.tsv", "tally", _with_true_network, "ranking"),
    TableFile("samples.tsv", "survey", _always, "tissue sample flags"),
    TableFile("gene_map.tsv", "survey", _always, "tissue row gene fate"),
    TableFile("lost_genes.tsv", "survey", _always, "tissue gene cause"),
    TableFile("donors.tsv", "survey", _always, "tissue sample other_tissue other_sample found_by"),
    TableFile("regional_signal.tsv", "survey", _always, "tissue"),
    TableFile("network.tsv.gz", "network", _with_network, "gene_a gene_b gene_a_symbol gene_b_symbol known"),
    TableFile("network_counts.tsv", "network", _with_network, "note"),
    TableFile("network_decoys.tsv", "network", _with_network),
    TableFile("modules.tsv", "modules", _with_modules, "gene symbol"),
    TableFile("module_summary.tsv", "modules", _with_modules, "hubs label label_source region"),
    TableFile("module_enrichment.tsv", "modules", _with_modules, "source set genes"),
    TableFile("module_traits.tsv", "modules", _with_modules, "trait tissue group"),
    TableFile("module_scores.tsv.gz", "modules", _with_modules, "tissue sample"),
    TableFile("module_links.tsv", "modules", _with_modules),
    TableFile("held_out.tsv", "modules", _with_held_out, "tissue"),
    TableFile("held_out_modules.tsv", "modules", _with_held_out, "tissue"),
    TableFile("held_out_pairs.tsv.gz", "modules", _with_held_out, "tissue gene_a gene_b"),
    TableFile("network.graphml", "conclude", _with_network),
    TableFile("network.xlsx", "conclude", _with_network),
    TableFile("known.tsv", "conclude", _with_known_partners, "source ranking"),
]

BY_NAME = {table.name: table for table in TABLES}

# The false discovery rate at which a set names a module, and a trait is said to go with it.
SIGNIFICANT = 0.05


def wanted_tables(config: Config) -> list[TableFile]:
    """The files that a run with this config writes."""
    return [table for table in TABLES if table.is_wanted(config)]


def overall_name(tissues: Collection[str]) -> str:
    """What stands in a column of tissues for all of them together. A tissue keeps its own name."""
    return "(all)" if "all" in tissues else "all"
