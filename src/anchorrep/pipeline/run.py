"""The files that each step of one run reads and writes. Every job imports this, so it is light."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from anchorrep._version import __version__
from anchorrep.config import Config, parse_config
from anchorrep.fetch.download import missing_downloads
from anchorrep.helpers.checksums import digest, sha256
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say
from anchorrep.join import sources
from anchorrep.network.cost import count_parts
from anchorrep.pipeline import example
from anchorrep.pipeline.receipts import why_void
from anchorrep.prepare.settings import PREPARE_VERSION, split_settings
from anchorrep.report.figures import PLOTS, Plot, wanted_plots
from anchorrep.solver import NUMERICS_VERSION
from anchorrep.store.documents import read_document
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan, read_plan
from anchorrep.tally import TABLES, wanted_tables

PLOT_FORMATS = ("png", "pdf")

# Listed by exclusion, so that a new config key errs on the side of preparing again.
_AFTER_PREPARING: dict[str, Any] = {
    **dict.fromkeys(["results", "targets", "seed", "standardize", "cv", "gamma", "rankings"], True),
    **dict.fromkeys(["top_k", "solver", "targets_per_job", "pairs", "shrinkage", "network"], True),
    "input": {"truth", "known"},
    "tissues": {"include", "exclude"},
    "genes": {"predictors"},
}


def declarable(paths: list[Path]) -> list[Path]:
    """The paths that Snakemake would not read as variables. The receipts watch the others all the same."""
    return [path for path in paths if not set(str(path)) & set("{}<>")]


class Run:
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
        self._stamps = {
            "split": digest([versions, split_settings(config), config.tissues.model_dump()]),
            "prepare": digest([versions, config.model_dump(mode="json", exclude=_AFTER_PREPARING)]),
        }
        self.parts = self.layout.work / "parts"
        self.references = self.layout.work / "references.h5"
        self.network = self.layout.work / "network"
        self.fetch_marker = self.layout.work / "fetched.json"
        self.table_files = [self.layout.tables / table.file for table in wanted_tables(config)]
        self.plot_files = self._plot_files(wanted_plots(config, [t.name for t in wanted_tables(config)]))

    def _plot_files(self, plots: list[Plot]) -> list[Path]:
        return [self.layout.plots / f"{plot.name}.{kind}" for plot in plots for kind in PLOT_FORMATS]

    def receipt(self, step: str, tissue: str = "") -> Path:
        name = f"{step}/{tissue}" if tissue else step
        return self.layout.work / f"{name}.{self._stamps.get(step, self.stamp)}.json"

    def lists(self, tissue: str) -> Path:
        return self.layout.work / "lists" / f"{tissue}.h5"

    def white(self, tissue: str) -> Path:
        return self.network / "tissues" / f"{tissue}.h5"

    def candidates(self, part: int) -> Path:
        return self.network / "candidates" / f"{part}.h5"

    def fit_marker(self, tissue: str) -> Path:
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

    def read_plan(self) -> Plan:
        return read_plan(self.layout.plan)

    def split_inputs(self) -> list[Path]:
        return sources.split_files(self.config)

    def prepare_inputs(self, tissue: str) -> list[Path]:
        source = self.sources[tissue]
        return sources.prepare_files(self.config, source) + [self.receipt("split")] * source.in_matrix

    def other_inputs(self) -> list[Path]:
        """The input files that preparation does not read, such as a list of targets."""
        read = {path for tissue in self.sources for path in self.prepare_inputs(tissue)}
        if self.receipt("split") in read:
            read.update(self.split_inputs())
        unread = [path for path in sources.input_files(self.config) if path not in read]
        return list(dict.fromkeys(unread + sources.gene_list_files(self.config)))

    def plan_inputs(self) -> list[Path]:
        return [self.receipt("prepare", tissue) for tissue in self.sources] + self.other_inputs()

    def chunks(self, tissue: str) -> list[Path]:
        files = self.read_plan().chunk_files(self.layout)
        if tissue not in files:
            raise AnchorrepError(f"there is no tissue {tissue}. The tissues are {', '.join(files)}.")
        return files[tissue]

    def rank_inputs(self, tissue: str) -> list[Path]:
        return [self.receipt("plan"), *self.chunks(tissue)]

    def network_parts(self) -> range:
        return range(count_parts(self.config, self.read_plan().n_genes))

    def screen_inputs(self) -> list[Path]:
        return [self.receipt("whiten", tissue) for tissue in self.read_plan().tissues]

    def tally_inputs(self) -> list[Path]:
        ranked = [self.receipt("rank", tissue) for tissue in self.read_plan().tissues]
        return [
            self.receipt("plan"),
            *ranked,
            *(self.receipt("screen", str(i)) for i in self.network_parts()),
        ]

    def void_receipts(self) -> Iterator[tuple[Path, list[str]]]:
        """The receipts that are missing or that the files contradict, each with its damaged products.

        They are judged one by one, in the order of the steps. Each step lists the receipts before it among
        its inputs, so removing one as it comes voids the rest.
        """
        steps: list[tuple[Path, list[Path] | None]] = []
        if any(source.in_matrix for source in self.sources.values()):
            steps.append((self.receipt("split"), self.split_inputs()))
        steps += [(self.receipt("prepare", tissue), self.prepare_inputs(tissue)) for tissue in self.sources]
        steps.append((self.receipt("plan"), self.plan_inputs()))
        steps += [
            (self.receipt(step, tissue), None) for step in ("rank", "whiten") for tissue in self.sources
        ]
        screened = self.receipt("screen", "*")  # only the plan knows how many there should be
        steps += [(receipt, None) for receipt in screened.parent.glob(screened.name)]
        steps += [(self.receipt(step), None) for step in ("tally", "report")]
        for receipt, inputs in steps:
            if (damaged := why_void(receipt, inputs)) is not None:
                yield receipt, damaged

    def settle(self) -> None:
        """Remove all that is out of date but the fits, before any job starts. Only a real run may do this."""
        for receipt, damaged in self.void_receipts():
            receipt.unlink(missing_ok=True)
            for name in damaged:
                say(f"warning: {name} was damaged or edited, and will be made again")
        planned = self.receipt("plan").exists()
        for tissue in dict(self.read_plan().missing_chunks(self.layout)) if planned else self.sources:
            self.fit_marker(tissue).unlink(missing_ok=True)
        if not self.receipt("tally").exists():
            self.withdraw_conclusions()

    def await_inputs(self) -> None:
        """Make the run go by way of the fetch step, which settles the rest once it can."""
        for path in (self.fetch_marker, *map(self.receipt, ("plan", "tally", "report"))):
            path.unlink(missing_ok=True)

    def withdraw_other_conclusions(self) -> None:
        """Those of other settings or other data are out of date, even if this run cannot start.

        Results must outlive their inputs. So an input that is merely gone changes nothing, and conclusions
        that cannot be made again come back when their config does.
        """
        layout = self.layout
        with suppress(AnchorrepError):  # with no readable provenance, the tally's receipt is void too
            place = layout if layout.provenance.exists() else layout.withdrawn
            recorded, written = read_document(place.provenance), place.provenance.stat().st_mtime
            ours = parse_config(recorded["config"] | {"results": self.config.results}) == self.config
            present = [file for file in recorded["inputs"] if Path(file["path"]).is_file()]
            if not ours or any(_differs(file, written) for file in present):
                self.withdraw_conclusions()
            elif place is not layout and present != recorded["inputs"]:
                self._move_conclusions(place, layout)

    def withdraw_conclusions(self) -> None:
        """If this run stops half way, an earlier run's tables and report must not pass for its own."""
        if self.layout.provenance.exists():
            say(f"the old tables and report wait in {self.layout.withdrawn.root} until replaced")
        self._move_conclusions(self.layout, self.layout.withdrawn)

    def _move_conclusions(self, source: Layout, target: Layout) -> None:
        layout, tables = self.layout, [self.layout.tables / table.file for table in TABLES]
        for path in (layout.provenance, layout.report, *tables, *self._plot_files(PLOTS)):
            old, new = (place.root / path.relative_to(layout.root) for place in (source, target))
            if old.exists():
                new.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(old, new)


def _differs(file: dict[str, Any], since: float) -> bool:
    status = (path := Path(file["path"])).stat()
    return status.st_size != file["bytes"] or (status.st_mtime > since and sha256(path) != file["sha256"])
