"""The files that each step of one run reads and writes. Every job imports this, so it is light."""

from functools import cached_property
from pathlib import Path
from typing import Any

from anchorrep._version import __version__
from anchorrep.config import Config
from anchorrep.errors import AnchorrepError
from anchorrep.pipeline import example
from anchorrep.pipeline.receipts import withdraw_if_void
from anchorrep.prepare import sources
from anchorrep.prepare.download import missing_downloads
from anchorrep.prepare.settings import PREPARE_VERSION, split_settings
from anchorrep.solver import NUMERICS_VERSION
from anchorrep.store.documents import digest
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan, read_plan

# Listed by exclusion, so that a new config key errs on the side of preparing again.
_AFTER_PREPARING: dict[str, Any] = {
    **dict.fromkeys(["results", "targets", "seed", "standardize", "cv", "gamma", "rankings"], True),
    **dict.fromkeys(["top_k", "solver", "targets_per_job"], True),
    "input": {"truth"},
    "tissues": {"include", "exclude"},
    "genes": {"predictors"},
}


def declarable(paths: list[Path]) -> list[Path]:
    """The paths that Snakemake would not read as variables. The receipts watch the others all the same."""
    return [path for path in paths if not set(str(path)) & set("{}<>")]


class Study:
    def __init__(self, config: Config) -> None:
        if not declarable([Path(config.results)]):
            raise AnchorrepError(
                f"results: {config.results} has a brace or an angle bracket, which Snakemake reads as a "
                "variable. Choose another folder."
            )
        if Path(config.results).is_file():
            raise AnchorrepError(f"results: {config.results} is a file. Name a folder.")
        self.config = config
        self.layout = Layout(Path(config.results))
        versions = [__version__, PREPARE_VERSION]
        self.stamp = digest([versions, NUMERICS_VERSION, config.model_dump(mode="json")])
        self.split_stamp = digest([versions, split_settings(config), config.tissues.model_dump()])
        self.prepare_stamp = digest([versions, config.model_dump(mode="json", exclude=_AFTER_PREPARING)])
        work = self.layout.work
        self.fetched = work / "fetched.json"
        self.parts = work / "parts"
        self.split = work / f"split.{self.split_stamp}.json"
        self.planned = work / f"plan.{self.stamp}.json"
        self.tallied = work / f"tally.{self.stamp}.json"
        self.reported = work / f"report.{self.stamp}.json"

    @property
    def tables(self) -> list[Path]:
        return self.layout.table_files(truth=bool(self.config.input.truth))

    @property
    def plots(self) -> list[Path]:
        return self.layout.plot_files(bool(self.config.input.truth), len(self.config.active_rankings))

    def prepared(self, tissue: str) -> Path:
        return self.layout.work / "prepared" / f"{tissue}.{self.prepare_stamp}.json"

    def fitted(self, tissue: str) -> Path:
        """The target that stands for one tissue's fits."""
        return self.layout.fits(f"{tissue}.done")

    def fit_log(self, tissue: str, chunk: int | str) -> Path:
        return self.layout.logs / "fit" / tissue / f"{chunk}.log"

    def part(self, tissue: str) -> Path | None:
        return self.parts / f"{tissue}.part" if self.sources[tissue].in_matrix else None

    @cached_property
    def sources(self) -> dict[str, sources.Source]:
        return sources.find_tissues(self.config)

    def must_fetch(self) -> bool:
        return bool(missing_downloads(self.config)) or example.is_missing(self.config)

    def plan(self) -> Plan:
        return read_plan(self.layout.plan)

    def split_inputs(self) -> list[Path]:
        return sources.split_files(self.config)

    def prepare_inputs(self, tissue: str) -> list[Path]:
        source = self.sources[tissue]
        return sources.prepare_files(self.config, source) + ([self.split] if source.in_matrix else [])

    def other_inputs(self) -> list[Path]:
        """The input files that preparation does not read, such as a list of targets."""
        read = {path for tissue in self.sources for path in self.prepare_inputs(tissue)}
        if self.split in read:
            read.update(self.split_inputs())
        unread = [path for path in sources.input_files(self.config) if path not in read]
        return list(dict.fromkeys(unread + sources.gene_list_files(self.config)))

    def plan_inputs(self) -> list[Path]:
        return [self.prepared(tissue) for tissue in self.sources] + self.other_inputs()

    def chunks(self, tissue: str) -> list[Path]:
        files = self.plan().chunk_files(self.layout)
        if tissue not in files:
            raise AnchorrepError(f"there is no tissue {tissue}. The tissues are {', '.join(files)}.")
        return files[tissue]

    def tally_inputs(self) -> list[Path]:
        chunks = self.plan().chunk_files(self.layout).values()
        return [self.planned, *(path for paths in chunks for path in paths)]

    def await_inputs(self) -> None:
        """Make the run go by way of the fetch step, which looks at the other receipts once it can."""
        for path in (self.fetched, self.planned, self.tallied, self.reported):
            path.unlink(missing_ok=True)

    def withdraw_void_receipts(self) -> None:
        """Each step lists the receipts before it among its inputs, so one void receipt voids the rest."""
        if self.split.exists():
            withdraw_if_void(self.split, self.split_inputs())
        for tissue in self.sources:
            withdraw_if_void(self.prepared(tissue), self.prepare_inputs(tissue))
        withdraw_if_void(self.planned, self.plan_inputs())
        withdraw_if_void(self.tallied)
        withdraw_if_void(self.reported)
        unfitted = dict(self.plan().missing_chunks(self.layout)) if self.planned.exists() else self.sources
        for tissue in unfitted:
            self.fitted(tissue).unlink(missing_ok=True)
