"""The study of each analysis, as it lies in a results folder."""

from functools import partial

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.chunk import read_chunk_header, read_fits
from anchorrep.store.genes import read_genes
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan
from anchorrep.store.tissue import read_tissue, read_tissue_info
from anchorrep.study.fits import Fits, Needed
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import FittedStudy, Study
from anchorrep.study.tissue import Tissue, TissueInfo


def open_fitted_study(layout: Layout, config: Config, plan: Plan) -> FittedStudy:
    """The study of the lists. A chunk is checked against the plan whenever it is read."""
    shared = read_genes(layout.genes, plan.genes_digest)
    return FittedStudy(
        config,
        shared,
        sorted(plan.tissues),
        info=partial(_read_info, layout),
        tissue=partial(_read_tissue, layout),
        chunk=partial(_read_chunk, layout, plan, shared),
        part_of_chunk=partial(_read_chunk, layout, plan, shared),
    )


def open_network_study(
    layout: Layout, config: Config, tissues: list[str], genes_digest: str | None = None
) -> Study:
    """The study of the network. With `genes_digest`, the genes of any other run are refused."""
    shared = read_genes(layout.network_genes, genes_digest)
    return Study(
        config,
        shared,
        sorted(tissues),
        info=partial(_read_info, layout),
        tissue=partial(_read_tissue, layout),
    )


def _read_info(layout: Layout, name: str) -> TissueInfo:
    return read_tissue_info(layout.tissue(name))


def _read_tissue(layout: Layout, name: str) -> Tissue:
    return read_tissue(layout.tissue(name))


def _read_chunk(
    layout: Layout, plan: Plan, shared: SharedGenes, tissue: str, index: int, needed: Needed | None = None
) -> Fits:
    # A job that outlived an earlier run may have written its chunk after this run was planned.
    path = layout.chunk(tissue, index)
    reason = plan.why_stale(shared, tissue, index, read_chunk_header(path))
    if reason:
        raise AnchorrepError(
            f"{path} belongs to another run: {reason}. Delete it and run the workflow again."
        )
    return read_fits(path, needed)
