"""A study as it lies in a results folder."""

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.solver.fits import Fits
from anchorrep.store.chunk import read_chunk_header, read_fits
from anchorrep.store.genes import read_genes
from anchorrep.store.layout import Layout
from anchorrep.store.plan import Plan
from anchorrep.store.tissue import read_tissue, read_tissue_info
from anchorrep.study.study import Study


def open_study(layout: Layout, config: Config, plan: Plan) -> Study:
    shared = read_genes(layout.genes)
    if shared.digest() != plan.genes_digest:
        raise AnchorrepError(f"{layout.genes} belongs to a later run. Let that run finish.")

    def chunk(tissue: str, index: int) -> Fits:
        # A job that outlived an earlier run may have written its chunk after this run was planned.
        path = layout.chunk(tissue, index)
        if reason := plan.why_stale(shared, tissue, index, read_chunk_header(path)):
            raise AnchorrepError(
                f"{path} belongs to another run: {reason}. Delete it and run the workflow again."
            )
        return read_fits(path)

    return Study(
        config,
        shared,
        sorted(plan.tissues),
        lambda name: read_tissue_info(layout.tissue(name)),
        lambda name: read_tissue(layout.tissue(name)),
        chunk,
    )
