"""The figures. To add one, write a function of `Tables`, name it here and place it on the page."""

from collections.abc import Callable

from matplotlib.figure import Figure

from anchorrep.report.figures import curves, diagnostics, tissues
from anchorrep.report.tables import Tables

# A function gives None when the run has nothing for it to show.
FIGURES: dict[str, Callable[[Tables], Figure | None]] = {
    "replication": curves.replication,
    "precision": curves.precision,
    "recovery": curves.recovery,
    "pooled": curves.pooled,
    "other_rankings": curves.other_rankings,
    "tissue_overlap": tissues.tissue_overlap,
    "shared_donors": tissues.shared_donors,
    "pair_counts": diagnostics.pair_counts,
    "cross_validation": diagnostics.cross_validation,
    "r2": diagnostics.r2,
}
