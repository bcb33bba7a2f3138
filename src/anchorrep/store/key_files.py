"""The files to open first, as the end of a run names them in the terminal."""

from anchorrep.config import Config
from anchorrep.store.layout import Layout
from anchorrep.tables.catalog import wanted_tables

# What to call each of the main tables, by its name. A run names those that it has.
_MAIN_TABLES = {
    "rankings": "Each target's lists",
    "pairs": "Pairs that replicate",
    "network": "Network",
    "network.graphml": "Network, for Cytoscape",
    "module_summary": "Modules",
    "held_out": "Held-out tissues",
}


def key_files(layout: Layout, config: Config) -> str:
    """A line for each file: what it is, and its path."""
    paths = {"Report": layout.report}
    if config.makes_lists:
        paths["Replication plot"] = layout.plots / "replication.png"
    written = {table.name: table.file for table in wanted_tables(config)}
    for name, title in _MAIN_TABLES.items():
        if name in written:
            paths[title] = layout.tables / written[name]
    width = max(map(len, paths)) + 2
    return "\n".join(f"{title + ':':{width}}{path}" for title, path in paths.items())
