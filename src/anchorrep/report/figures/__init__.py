"""Every figure. The workflow's files, `Results.figure` and the page all follow from this list."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from anchorrep.config import Config


class Plot(NamedTuple):
    """A figure under plots/. Its function is named and not imported, so that planning a run stays quick."""

    make: str  # module:function in this package, from `Tables` to `style.Captioned`; the function names it
    table: str  # which it draws; a run without that table has no such figure
    section: str  # the name by which a template of the page shows it
    wanted: Callable[[Config], object] = lambda config: True

    @property
    def name(self) -> str:
        return self.make.partition(":")[2]


def _has_traits(config: Config) -> bool:
    return bool(config.modules and config.modules.traits)


PLOTS = [
    Plot("network:network", "network", "network"),
    Plot("decoys:decoys", "network_decoys", "decoys"),
    Plot("modules:module_map", "module_summary", "modules"),
    Plot("modules:module_traits", "module_traits", "module_traits", _has_traits),
    Plot("modules:module_preservation", "module_summary", "module_preservation"),
    Plot("curves:replication", "replication", "replication"),
    Plot("curves:precision", "replication", "precision"),
    Plot("partners:known", "known", "known"),
    Plot("partners:neighbours", "neighbours", "neighbours"),
    Plot("regional:regional_signal", "regional_signal", "regional"),
    Plot("curves:recovery", "recovery", "recovery"),
    Plot("curves:pooled", "pooled", "pooled"),
    Plot("curves:other_rankings", "replication", "rankings", lambda config: len(config.active_rankings) > 2),
    Plot("tissues:tissue_overlap", "tissue_pairs", "tissues"),
    Plot("tissues:shared_donors", "tissue_pairs", "tissues"),
    Plot("diagnostics:pair_counts", "pair_counts", "pairs"),
    Plot("diagnostics:r2", "r2", "diagnostics"),
    Plot("diagnostics:cross_validation", "fits", "diagnostics"),
    Plot("samples:principal_components", "samples", "quality"),
]


def wanted_plots(config: Config, tables: Collection[str]) -> list[Plot]:
    """The figures of a run that has this config, and the tables with these names."""
    return [plot for plot in PLOTS if plot.table in tables and plot.wanted(config)]
