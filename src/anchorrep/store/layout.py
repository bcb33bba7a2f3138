"""Where each file lies under the results folder."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Layout:
    """The paths under one results folder, `root`."""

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
    def network_genes(self) -> Path:
        return self.root / "network_genes.json.gz"

    @property
    def plan(self) -> Path:
        return self.root / "plan.json"

    @property
    def work(self) -> Path:
        """The workflow's own bookkeeping, which is no part of the results."""
        return self.root / ".work"

    @property
    def withdrawn(self) -> "Layout":
        """Where the tables, plots and report of an earlier run wait until a new one replaces them."""
        return Layout(self.set_aside(".conclusions"))

    def set_aside(self, tissue: str = "") -> Path:
        """Where stale chunks and conclusions wait until a run has finished without them."""
        return self.work / "set-aside" / tissue

    @property
    def tables(self) -> Path:
        return self.root / "tables"

    @property
    def plots(self) -> Path:
        return self.root / "plots"

    @property
    def report(self) -> Path:
        return self.root / "report.html"

    @property
    def provenance(self) -> Path:
        return self.root / "provenance.json"

    @property
    def logs(self) -> Path:
        return self.root / "logs"
