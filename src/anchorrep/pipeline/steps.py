"""The body of each job. A step imports its stage when it runs, so that no job pays for the others'."""

import shutil
from dataclasses import asdict
from functools import partial

from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.checksums import sha256
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import progress, say
from anchorrep.pipeline import example, planning
from anchorrep.pipeline.receipts import issuing, notes
from anchorrep.pipeline.run import PLOT_FORMATS, Run
from anchorrep.store import scratch
from anchorrep.store.chunk import write_chunk
from anchorrep.store.documents import write_document
from anchorrep.store.genes import read_genes, write_genes
from anchorrep.store.plan import write_plan
from anchorrep.store.study import open_study
from anchorrep.store.tissue import read_tissue, read_tissue_digest, read_tissue_info, write_tissue
from anchorrep.study.provenance import describe_files, provenance


def fetch(run: Run) -> None:
    from anchorrep.fetch.download import fetch_downloads

    example.write_if_missing(run.config)
    fetch_downloads(run.config)
    run.settle()
    write_document(run.fetch_marker, {"tissues": list(run.sources)})


def split(run: Run) -> None:
    from anchorrep.join.split import split_matrix

    with issuing(run.receipt("split"), run.split_inputs()) as receipt:
        say(f"splitting {run.config.input.expression} into {len(run.sources)} tissues")
        receipt.notes["inputs"] = describe_files(run.split_inputs())
        split_matrix(run.config, {name: part for name in run.sources if (part := run.part(name))})


def prepare(run: Run, tissue: str) -> None:
    from anchorrep.join.load import load_tissue
    from anchorrep.prepare.messages import announce
    from anchorrep.prepare.settings import prepare_settings
    from anchorrep.prepare.tissue import Dropped, prepare_tissue

    source, path, inputs = run.sources[tissue], run.layout.tissue(tissue), run.prepare_inputs(tissue)
    with issuing(run.receipt("prepare", tissue), inputs) as receipt:
        inherited = notes(run.receipt("split"))["inputs"] if source.in_matrix else []
        receipt.notes["inputs"] = inherited + describe_files(set(inputs) - {run.receipt("split")})
        prepared = prepare_tissue(run.config, load_tissue(run.config, source, run.part(tissue)))
        if isinstance(prepared, Dropped):
            receipt.notes["dropped"] = prepared.reason
            path.unlink(missing_ok=True)
        else:
            write_tissue(path, prepared, prepare_settings(run.config, source))
            receipt.products.append(path)
    announce(prepared)


def plan(run: Run) -> None:
    from anchorrep.share.genes import share_genes
    from anchorrep.share.references import read_references

    layout = run.layout
    with issuing(run.receipt("plan"), run.plan_inputs()) as receipt:
        prepared = {tissue: notes(run.receipt("prepare", tissue)) for tissue in run.sources}
        dropped = {tissue: note["dropped"] for tissue, note in prepared.items() if "dropped" in note}
        infos = {name: read_tissue_info(layout.tissue(name)) for name in prepared if name not in dropped}
        warnings: list[str] = []
        shared = share_genes(run.config, list(infos.values()), dropped, warnings.append)
        references = read_references(run.config, shared, list(infos.values()), warnings.append)
        for text in warnings:
            say(f"warning: {text}")
        planned = planning.make_plan(
            run.config,
            shared,
            digests={name: read_tissue_digest(layout.tissue(name)) for name in infos},
            n_samples={name: len(info.samples) for name, info in infos.items()},
        )
        say(f"{len(infos)} tissues share {planned.n_genes:,} genes; {planned.n_targets:,} are targets")
        run.withdraw_conclusions()
        for reason, tissues in planning.set_stale_chunks_aside(layout, planned, shared).items():
            which = "all tissues" if tissues == planned.tissues else ", ".join(tissues)
            say(f"fitting {which} again: {reason}")
        write_genes(layout.genes, shared)
        write_plan(layout.plan, planned)
        scratch.write_references(run.references, references)
        inputs = [file for note in prepared.values() for file in note["inputs"]]
        by_path = {file["path"]: file for file in inputs + describe_files(run.other_inputs())}
        described = [by_path[path] for path in sorted(by_path)]
        receipt.notes = {"inputs": described, "dropped": dropped, "warnings": warnings}
        receipt.products += [layout.genes, layout.plan, run.references]


def fit(run: Run, tissue: str, chunk: int, threads: int) -> None:
    from anchorrep.fit.job import fit_tissue

    config, layout = run.config, run.layout
    shared = read_genes(layout.genes)
    if not (targets := shared.chunk(chunk, config.targets_per_job)):
        raise AnchorrepError(f"there is no chunk {chunk}: the run has {len(shared.targets):,} targets.")
    data = read_tissue(layout.tissue(tissue))
    with progress(f"fitting {tissue}", len(targets), "targets") as advance:
        fits = fit_tissue(config, data, shared, targets, threads, advance)
    write_chunk(layout.chunk(tissue, chunk), data, shared, planning.chunk_settings(config, shared), fits)


def rank(run: Run, tissue: str, threads: int) -> None:
    from anchorrep.rank.tissue import rank_tissue

    with issuing(run.receipt("rank", tissue), run.rank_inputs(tissue)) as receipt:
        study = open_study(run.layout, run.config, run.read_plan())
        excluded = scratch.open_references(run.references).excluded
        scratch.write_lists(run.lists(tissue), rank_tissue(study, tissue, excluded, threads))
        receipt.products.append(run.lists(tissue))
    say(f"ranked {tissue}")


def whiten(run: Run, tissue: str) -> None:
    from anchorrep.evidence.tissue import whiten_tissue
    from anchorrep.store.screened import write_white

    config = run.config
    with issuing(run.receipt("whiten", tissue), [run.receipt("plan")]) as receipt:
        study = open_study(run.layout, config, run.read_plan())
        write_white(
            run.white(tissue),
            whiten_tissue(study.tissue(tissue), study.shared, config.shrinkage, config.seed),
        )
        receipt.products.append(run.white(tissue))


def screen(run: Run, chunk: int) -> None:
    from anchorrep.network.find import screen_part
    from anchorrep.store.screened import open_white, write_candidates

    n_parts, network = len(run.network_parts()), run.config.network
    if not network or chunk >= n_parts:
        raise AnchorrepError(f"there is no part {chunk}: the network of this run has {n_parts} jobs.")
    with issuing(run.receipt("screen", str(chunk)), run.screen_inputs()) as receipt:
        study = open_study(run.layout, run.config, run.read_plan())
        tissues = [open_white(run.white(name)) for name in study.tissues]
        write_candidates(
            run.candidates(chunk), screen_part(tissues, study.shared, network.fdr, chunk, n_parts)
        )
        receipt.products.append(run.candidates(chunk))
    say(f"screened part {chunk + 1} of {n_parts} of the network")


def tally(run: Run) -> None:
    from anchorrep.store.screened import open_screened
    from anchorrep.store.tables import write_table
    from anchorrep.tally import wanted_tables
    from anchorrep.tally.context import Tally

    config, layout, planned = run.config, run.layout, run.read_plan()
    with issuing(run.receipt("tally"), run.tally_inputs()) as receipt:
        say("tallying")
        run.withdraw_conclusions()
        study = open_study(layout, config, planned)
        ranked = (scratch.read_lists(run.lists(name)) for name in study.tissues)
        parts = [run.candidates(part) for part in run.network_parts()]
        screened = (
            partial(open_screened, [run.white(name) for name in study.tissues], parts) if parts else None
        )
        tallied = Tally(study, ranked, scratch.open_references(run.references), screened=screened)
        # Nothing is written until every statistic has been computed.
        for file, content in [(table.file, tallied.make(table)) for table in wanted_tables(config)]:
            write_table(layout.tables / file, content)
        stored = {"plan": asdict(planned), "tables": {path.name: sha256(path) for path in run.table_files}}
        write_document(layout.provenance, provenance(config, **notes(run.receipt("plan"))) | stored)
        receipt.products += [*run.table_files, layout.provenance]
    shutil.rmtree(layout.set_aside(), ignore_errors=True)
    if not parts:
        shutil.rmtree(run.network, ignore_errors=True)


def report(run: Run) -> None:
    from anchorrep.report.render import make_report
    from anchorrep.store.tables import open_tables

    with issuing(run.receipt("report"), [run.receipt("tally")]) as receipt:
        say("drawing the plots and the report")
        page, plots = make_report(open_tables(run.layout), PLOT_FORMATS)
        for name, content in plots.items():
            write_bytes(run.layout.plots / name, content)
        write_bytes(run.layout.report, page.encode())
        receipt.products += [*run.plot_files, run.layout.report]
