"""Where each file lies under the results folder."""

from dataclasses import dataclass
from pathlib import Path

# Snakemake has to know these before any job has run. A test compares them with what a run writes.
_TABLES = [
    *("replication.tsv", "fits.tsv", "rankings.tsv.gz", "differences.tsv", "list_lengths.tsv", "pooled.tsv"),
    *("tissue_pairs.tsv", "r2.tsv", "pair_counts.tsv", "pairs.tsv", "pairs.graphml", "pairs.xlsx"),
]
_PLOTS = [
    *("replication", "precision", "pooled", "tissue_overlap", "shared_donors", "pair_counts"),
    *("cross_validation", "r2"),
]


@dataclass(frozen=True)
class Layout:
    root: Path

    def tissue(self, tissue: str) -> Path:
        return self.root / "tissues" / f"{tissue}.h5"

    def fits(self, tissue: str) -> Path:
        return self.root / "fits" / tissue

    def chunk(self, tissue: str, chunk: int | str) -> Path:
        return self.fits(tissue) / f"{chunk}.h5"

    @property
    def genes(self) -> Path:
        return self.root / "genes.json.gz"

    @property
    def plan(self) -> Path:
        return self.root / "plan.json"

    @property
    def work(self) -> Path:
        """The workflow's own bookkeeping, which is no part of the results."""
        return self.root / ".work"

    def set_aside(self, tissue: str = "") -> Path:
        """Where stale chunks wait until a run has finished without them."""
        return self.work / "set-aside" / tissue

    @property
    def tables(self) -> Path:
        return self.root / "tables"

    @property
    def plots(self) -> Path:
        return self.root / "plots"

    def table_files(self, truth: bool) -> list[Path]:
        return [self.tables / name for name in _TABLES + ["recovery.tsv"] * truth]

    def plot_files(self, truth: bool, rankings: int) -> list[Path]:
        names = _PLOTS + ["recovery"] * truth + ["other_rankings"] * (rankings > 2)
        return [self.plots / f"{name}.{kind}" for name in names for kind in ("png", "pdf")]

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def provenance(self) -> Path:
        return self.root / "provenance.json"

    @property
    def logs(self) -> Path:
        return self.root / "logs"
