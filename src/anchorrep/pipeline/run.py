"""The files that each step of one run reads and writes. Every job imports this, so it is light."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from anchorrep.config import Config
from anchorrep.fetch.download import missing_downloads
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.join import sources
from anchorrep.pipeline import example
from anchorrep.pipeline.stamps import step_stamps
from anchorrep.report.figures import Plot, wanted_plots
from anchorrep.store.layout import Layout
from anchorrep.store.plan import NetworkPlan, Plan, read_network_plan, read_plan
from anchorrep.tables.catalog import wanted_tables

PLOT_FORMATS = ("png", "pdf")


def safe_for_snakemake(paths: list[Path]) -> list[Path]:
    """The paths that Snakemake would not read as variables. The receipts watch the others all the same."""
    return [path for path in paths if not set(str(path)) & set("{}<>")]


class Run:
    """The names of all files under one config. Nothing here changes a file.

    `STEP_inputs` gives the files that a step rests on. Its rule takes them as inputs, and its receipt lists
    them. Most are the receipts of earlier steps.
    """

    def __init__(self, config: Config) -> None:
        if not safe_for_snakemake([Path(config.results)]):
            raise AnchorrepError(
                f"results: {config.results} has a brace or an angle bracket, which Snakemake reads as a "
                "variable. Choose another folder."
            )
        if Path(config.results).is_file():
            raise AnchorrepError(f"results: {config.results} is a file. Name a folder.")
        self.config = config
        self.layout = Layout(Path(config.results))
        self.stamps = step_stamps(config)
        self.stamp = self.stamps["conclude"]  # that of the whole config

        # The jobs read this copy, so that editing the config cannot reach a run that is under way.
        self.job_config = Path(".snakemake", "anchorrep", f"{self.stamp}.json")

        work = self.layout.work
        self.fetch_marker = work / "fetched.json"
        self.parts = work / "parts"
        self.donor_links = work / "donors.json"
        self.references = work / "references.h5"  # in terms of the genes of the lists
        self.network_folder = work / "network"
        self.network_plan = self.network_folder / "plan.json"
        self.network_references = self.network_folder / "references.h5"
        self.network_pairs = self.network_folder / "pairs.h5"
        self.network_table = self.layout.tables / "network.tsv.gz"
        # The same table as the network alone gives it, before the lists fill in `anchor_tissues`.
        self.plain_network_table = self.network_folder / "network.tsv.gz"

    def receipt(self, step: str, job: str = "") -> Path:
        """`job` is the tissue or the part, for a step that has several jobs."""
        name = f"{step}/{job}" if job else step
        return self.layout.work / f"{name}.{self.stamps[step]}.json"

    def table_files(self, step: str | None = None) -> list[Path]:
        """The files under tables/ that one step writes under this config, or that all steps do."""
        tables = [table for table in wanted_tables(self.config) if step in (None, table.step)]
        return [self.layout.tables / table.file for table in tables]

    def plot_files(self, plots: Iterable[Plot] | None = None) -> list[Path]:
        """The files of these figures, or of those that this config gives."""
        if plots is None:
            plots = wanted_plots(self.config, [table.name for table in wanted_tables(self.config)])
        return [self.layout.plots / f"{plot.name}.{kind}" for plot in plots for kind in PLOT_FORMATS]

    # Getting the data in

    @cached_property
    def sources(self) -> dict[str, sources.Source]:
        """Where each tissue's data lie, by the tissue's name."""
        return sources.find_tissues(self.config)

    def must_fetch(self) -> bool:
        """Whether inputs are still to be downloaded or simulated. Until then the tissues are unknown."""
        return bool(missing_downloads(self.config)) or example.is_missing(self.config)

    def part(self, tissue: str) -> Path | None:
        """The tissue's share of one matrix of all samples, or None if it has a file of its own."""
        return self.parts / f"{tissue}.part" if self.sources[tissue].in_matrix else None

    def split_inputs(self) -> list[Path]:
        return sources.split_files(self.config)

    def prepare_inputs(self, tissue: str) -> list[Path]:
        source = self.sources[tissue]
        files = sources.prepare_files(self.config, source)
        return [*files, self.receipt("split")] if source.in_matrix else files

    def sheet_files(self) -> list[Path]:
        return _as_paths([self.config.input.sheet])

    def survey_inputs(self) -> list[Path]:
        return [self.receipt("prepare", tissue) for tissue in self.sources] + self.sheet_files()

    # The lists

    def files_of_lists(self) -> list[Path]:
        """The user's files that the planning of the lists reads."""
        own = _as_paths([_file_of_genes(self.config.targets), self.config.input.truth])
        return list(dict.fromkeys(own + self.files_of_network()))

    def plan_inputs(self) -> list[Path]:
        return [self.receipt("survey"), *self.files_of_lists()]

    def read_plan(self) -> Plan:
        return read_plan(self.layout.plan)

    def chunks(self, tissue: str) -> list[Path]:
        """The files of fits that the plan expects of this tissue."""
        files = self.read_plan().chunk_files(self.layout)
        if tissue not in files:
            raise AnchorrepError(f"there is no tissue {tissue}. The tissues are {', '.join(files)}.")
        return files[tissue]

    def fit_marker(self, tissue: str) -> Path:
        """The target that stands for one tissue's fits."""
        return self.layout.fits(f"{tissue}.done")

    def fit_log(self, tissue: str, chunk: int | str) -> Path:
        return self.layout.logs / "fit" / tissue / f"{chunk}.log"

    def rank_inputs(self, tissue: str) -> list[Path]:
        return [self.receipt("plan"), *self.chunks(tissue)]

    def lists(self, tissue: str) -> Path:
        """The file in which `rank` leaves a tissue's lists for `tally`."""
        return self.layout.work / "lists" / f"{tissue}.h5"

    def tally_inputs(self) -> list[Path]:
        return [self.receipt("plan"), *(self.receipt("rank", name) for name in self.read_plan().tissues)]

    # The network

    def files_of_network(self) -> list[Path]:
        """The user's files that the planning of the network reads."""
        config = self.config
        predictors = _file_of_genes(config.genes.predictors)
        return _as_paths([predictors, config.pairs.exclude, *config.input.known.values()])

    def plan_network_inputs(self) -> list[Path]:
        return [self.receipt("survey"), *self.files_of_network()]

    def read_network_plan(self) -> NetworkPlan:
        return read_network_plan(self.network_plan)

    def white(self, tissue: str) -> Path:
        """The file in which `whiten` leaves a tissue for `screen`."""
        return self.network_folder / "tissues" / f"{tissue}.h5"

    def screen_inputs(self) -> list[Path]:
        return [self.receipt("whiten", name) for name in self.read_network_plan().tissues]

    def candidates(self, part: int) -> Path:
        """The file in which `screen` leaves the pairs of one part for `network`."""
        return self.network_folder / "candidates" / f"{part}.h5"

    def network_inputs(self) -> list[Path]:
        parts = range(self.read_network_plan().n_parts)
        return [self.receipt("plan_network"), *(self.receipt("screen", str(part)) for part in parts)]

    def modules_inputs(self) -> list[Path]:
        return [self.receipt("network")]

    # Both

    def conclude_inputs(self) -> list[Path]:
        steps = ["survey"]
        if self.config.makes_lists:
            steps.append("tally")
        if self.config.network:
            steps.append("network")
        if self.table_files("modules"):
            steps.append("modules")
        return [self.receipt(step) for step in steps]


def _file_of_genes(choice: object) -> str | None:
    """The path, if `targets` or `genes.predictors` names a file."""
    return choice if isinstance(choice, str) and choice != "all" else None


def _as_paths(names: Iterable[str | None]) -> list[Path]:
    return list(dict.fromkeys(Path(name) for name in names if name))
