"""The steps of the paper's analysis: plan, fit, rank and tally."""

from dataclasses import replace

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import progress, say
from anchorrep.pipeline import outdated, planning
from anchorrep.pipeline.receipts import issuing
from anchorrep.pipeline.run import Run
from anchorrep.pipeline.steps.tissues import kept_tissues
from anchorrep.store import scratch
from anchorrep.store.chunk import write_chunk
from anchorrep.store.genes import read_genes, write_genes
from anchorrep.store.plan import write_plan
from anchorrep.store.study import open_fitted_study
from anchorrep.store.tissue import read_tissue, read_tissue_digest
from anchorrep.study.provenance import describe_files
from anchorrep.tally.context import Tally


def plan(run: Run) -> None:
    """Choose the genes and the targets, and set aside the chunks that no longer fit them."""
    from anchorrep.share.choose import genes_for_lists
    from anchorrep.share.references import read_references

    layout = run.layout
    if not run.config.makes_lists:
        raise AnchorrepError("targets is 0, so there is nothing to fit. Raise it.")
    with issuing(run.receipt("plan"), run.plan_inputs()) as receipt:
        infos = kept_tissues(run)
        shared = genes_for_lists(run.config, infos, receipt.warn)
        references = read_references(run.config, shared, infos, receipt.warn)
        planned = planning.make_plan(
            run.config,
            shared,
            digests={info.name: read_tissue_digest(layout.tissue(info.name)) for info in infos},
            n_samples={info.name: len(info.samples) for info in infos},
        )
        say(f"{len(infos)} tissues share {planned.n_genes:,} genes; {planned.n_targets:,} are targets")
        outdated.withdraw(run, ["tally"])
        for reason, tissues in planning.set_stale_chunks_aside(layout, planned, shared).items():
            which = "all tissues" if tissues == planned.tissues else ", ".join(tissues)
            say(f"fitting {which} again: {reason}")
        write_genes(layout.genes, shared)
        write_plan(layout.plan, planned)
        scratch.write_references(run.references, references)
        receipt.notes["inputs"] = describe_files(run.files_of_lists())
        receipt.products += [layout.genes, layout.plan, run.references]


def fit(run: Run, tissue: str, chunk: int, threads: int) -> None:
    """Fit one chunk of targets in one tissue. The chunk records what it rests on, so there is no receipt."""
    from anchorrep.fit.job import fit_tissue

    config, layout = run.config, run.layout
    shared = read_genes(layout.genes)
    targets = shared.chunk(chunk, config.targets_per_job)
    if not targets:
        raise AnchorrepError(f"there is no chunk {chunk}: the run has {len(shared.targets):,} targets.")
    data = read_tissue(layout.tissue(tissue))
    with progress(f"fitting {tissue}", len(targets), "targets") as advance:
        fits = fit_tissue(config, data, shared, targets, threads, advance)
    write_chunk(layout.chunk(tissue, chunk), data, shared, planning.chunk_settings(config, shared), fits)


def rank(run: Run, tissue: str, threads: int) -> None:
    """List each target's best genes in one tissue, under every ranking."""
    from anchorrep.rank.tissue import rank_tissue

    with issuing(run.receipt("rank", tissue), run.rank_inputs(tissue)) as receipt:
        study = open_fitted_study(run.layout, run.config, run.read_plan())
        excluded = scratch.open_references(run.references).excluded
        scratch.write_lists(run.lists(tissue), rank_tissue(study, tissue, excluded, threads))
        receipt.products.append(run.lists(tissue))
    say(f"ranked {tissue}")


def tally(run: Run) -> None:
    """Count how often the lists replicate, and write their tables."""
    from anchorrep.store.tables import write_tables
    from anchorrep.tally.export import pair_exports
    from anchorrep.tally.tables import tally_tables

    with issuing(run.receipt("tally"), run.tally_inputs()) as receipt:
        say("tallying")
        outdated.withdraw(run, ["tally"])
        tallied = open_tally(run)
        # Nothing is written until every statistic has been computed.
        write_tables(run.layout, {**tally_tables(tallied), **pair_exports(tallied)})
        receipt.products += run.table_files("tally")


def open_tally(run: Run) -> Tally:
    """The fitted study with the lists that the rank jobs made."""
    study = open_fitted_study(run.layout, run.config, run.read_plan())
    study = replace(study, donor_links=scratch.read_donor_links(run.donor_links))
    ranked = (scratch.read_lists(run.lists(name)) for name in study.tissues)
    return Tally(study, ranked, scratch.open_references(run.references))
