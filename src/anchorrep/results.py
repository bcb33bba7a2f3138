"""The results of an analysis, from its folder or from `analyse`."""

from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.report.figures import PLOTS, wanted_plots
from anchorrep.report.findings import summary
from anchorrep.store.layout import Layout
from anchorrep.store.tables import open_tables
from anchorrep.study.fits import Status
from anchorrep.study.ids import match
from anchorrep.study.study import Study
from anchorrep.tables.catalog import BY_NAME
from anchorrep.tables.finished import Tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results:
    """A finished analysis, as `analyse` and `load_results` return it. Files are read when first needed.

    Attributes
    ----------
    provenance : dict
        The resolved config, the inputs' checksums and the software's versions.
    tissues : list of str
        The tissues that were analysed.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        layout = Layout(Path(path).absolute())
        if not layout.provenance.is_file():
            message = (
                f"{path} holds no finished run: {layout.provenance.name} is missing. "
                "Give the config's `results` folder, once the workflow has finished."
            )
            if layout.withdrawn.provenance.exists():
                message += f" The tables and report of an earlier run are in {layout.withdrawn.root}."
            raise AnchorrepError(message)
        self._hold(open_tables(layout))

    @classmethod
    def _of(cls, tables: Tables) -> Self:
        """The results of `analyse`, which have no folder."""
        results = cls.__new__(cls)
        results._hold(tables)
        return results

    def _hold(self, tables: Tables) -> None:
        self._tables = tables
        self.tissues = tables.tissues
        self.provenance: dict[str, Any] = tables.provenance

    def __repr__(self) -> str:
        return f"<Results of {len(self.tissues)} tissues: {examples(self.tissues)}>"

    @cached_property
    def fits(self) -> pd.DataFrame:
        """λ and its cross-validation, per tissue and target."""
        return self.table("fits")

    @cached_property
    def rankings(self) -> pd.DataFrame:
        """The top genes, per tissue, target and ranking."""
        return self.table("rankings")

    @cached_property
    def replication(self) -> pd.DataFrame:
        """The overlap between tissues, per pair of rankings and K."""
        return self.table("replication")

    @cached_property
    def network(self) -> pd.DataFrame:
        """The gene pairs that go together at every γ, whichever tissue is left out, the surest first."""
        return self.table("network")

    def partners(self, gene: str) -> pd.DataFrame:
        """The rows of `network` that have a gene, given by its ID or symbol.

        The columns ``partner`` and ``partner_symbol`` are added, and name each row's other gene.
        """
        network = self.network
        study = self._tables.network_study
        genes = study.shared.genes
        place = _find_gene(study, str(gene), range(len(genes)))
        if place < 0:
            raise AnchorrepError(f"{gene!r} is not among the {len(genes):,} genes that were tested.")
        gene_id = genes[place]
        rows = network[(network["gene_a"] == gene_id) | (network["gene_b"] == gene_id)]
        is_gene_a = rows["gene_a"] == gene_id
        return rows.assign(
            partner=rows["gene_b"].where(is_gene_a, rows["gene_a"]),
            partner_symbol=rows["gene_b_symbol"].where(is_gene_a, rows["gene_a_symbol"]),
        )

    def table(self, name: str) -> pd.DataFrame:
        """Any table under ``tables/``, by its name without the extension."""
        readers = self._tables.readers
        if name not in readers:
            self._refuse_skipped(f"the table {name}", name)
            raise AnchorrepError(f"there is no table {name!r}. The tables are {', '.join(readers)}.")
        (table,) = readers[name](None)
        return table

    def figure(self, name: str = "replication") -> "Figure":
        """Draw any figure under ``plots/``, by its name without the extension. A notebook shows it."""
        from anchorrep.report.render import draw

        plots = {plot.name: plot for plot in wanted_plots(self._tables.config, self._tables.readers)}
        if name not in plots:
            for plot in PLOTS:
                if plot.name == name:
                    self._refuse_skipped(f"the figure {name}", plot.table)
            raise AnchorrepError(f"there is no figure {name!r}. The figures are {', '.join(plots)}.")
        return draw(self._tables, plots[name]).figure

    def _refuse_skipped(self, what: str, table: str) -> None:
        """Say why `what` is missing, if the run skipped the analysis that makes the table behind it."""
        step = BY_NAME[table].step if table in BY_NAME else None
        if (step == "tally" or table == "known") and not self._tables.has_lists:
            raise AnchorrepError(
                f"{what} belongs to the targets' lists, which this run skipped with targets: 0. "
                "Raise targets, and run it again."
            )
        if step in ("network", "modules") and not self._tables.config.network:
            raise AnchorrepError("this run skipped the network. Remove network: false, and run it again.")
        if step == "network" and not self._tables.has_network:
            raise AnchorrepError(
                "these results were made by a version that had no network. Rerun the workflow with the same "
                "config to add it, which fits nothing again."
            )
        if step == "modules":
            raise AnchorrepError(f"this run lacks {what}. {self._remedy_for_modules(table)}")

    def _remedy_for_modules(self, table: str) -> str:
        """How to get a table of the `modules` step, or a figure that draws it."""
        if table.startswith("held_out"):
            return "Name some tissues under network.held_out, and run it again."
        if table in self._tables.readers:
            return "Name some covariates under modules.traits, and run it again."
        if not self._tables.config.modules:
            return "Remove modules: false, and run it again."
        return "It was made by a version that had no modules. Rerun the workflow, which fits nothing again."

    def summary(self) -> str:
        """What each analysis found and the warnings, as ``anchorrep run`` prints them."""
        return summary(self._tables)

    def write_report(self, path: str | PathLike[str]) -> None:
        """Write the report, which is one HTML file that works offline."""
        from anchorrep.report.render import make_report

        page, _ = make_report(self._tables)
        write_bytes(Path(path).expanduser(), page.encode())

    def coefficient_path(self, tissue: str, target: str) -> pd.DataFrame:
        """A target's coefficients along γ.

        Parameters
        ----------
        tissue : str
            One of `tissues`.
        target : str
            The target's ID or symbol.

        Returns
        -------
        DataFrame
            A row per γ, and a column per gene that is selected at any γ. All other coefficients are 0.
            With ``gamma.exact``, the rows include each γ between the points at which a gene has its minimum,
            so ``path.abs().idxmin()`` says where the scores lie.
        """
        self._refuse_skipped("a path of coefficients", "fits")
        if tissue not in self.tissues:
            raise AnchorrepError(f"there is no tissue {tissue!r}. The tissues are {', '.join(self.tissues)}.")
        study = self._tables.lists_study
        place = _find_gene(study, str(target), study.shared.targets)
        if place < 0:
            raise AnchorrepError(f"{str(target)!r} is not a target of this run. `fits` lists the targets.")
        index, row = divmod(place, study.config.targets_per_job)
        fits = study.chunk(tissue, index)
        if fits.status[row] == Status.NOT_CONVERGED:
            raise AnchorrepError(
                f"the fit of {target} in {tissue} did not converge, and has no coefficients."
            )
        selected = fits.gene[fits.offsets[row] : fits.offsets[row + 1]]
        gammas, coef = next(islice(fits.paths(), row, None))
        path = pd.DataFrame(
            coef.T.astype(float),
            index=pd.Index(gammas, name="gamma"),
            columns=pd.Index([study.shared.genes[gene] for gene in selected], name="gene"),
        )
        wanted = path.index.isin(study.config.gammas)  # a chunk may hold more
        for low, high in study.config.exact_ranges:
            wanted |= (low <= gammas) & (gammas <= high)
        path = path.loc[wanted]
        return path.loc[:, path.any()]


def _find_gene(study: Study, name: str, among: Sequence[int]) -> int:
    """The place among these shared genes of the one with this ID or symbol, or -1."""
    genes = [study.shared.genes[gene] for gene in among]
    place = int(match([name], genes)[0])
    if place >= 0 or not name.strip():
        return place
    symbols = [study.symbols[gene] for gene in among]
    distinct = list(dict.fromkeys(symbols))
    found = int(match([name], distinct)[0])
    if found < 0:
        return -1
    namesakes = [i for i, symbol in enumerate(symbols) if symbol == distinct[found]]
    if len(namesakes) > 1:
        raise AnchorrepError(
            f"{name} is the symbol of {' and '.join(genes[i] for i in namesakes)}. Give an ID."
        )
    return namesakes[0]


def load_results(path: str | PathLike[str]) -> Results:
    """Open the results folder of a finished run."""
    return Results(path)
