"""The steps that see both analyses."""

import shutil
from dataclasses import asdict
from typing import Any

from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.checksums import sha256
from anchorrep.helpers.progress import say
from anchorrep.pipeline import outdated
from anchorrep.pipeline.receipts import issuing, notes
from anchorrep.pipeline.run import PLOT_FORMATS, Run
from anchorrep.store.documents import write_document
from anchorrep.store.tables import open_tables, write_table, write_tables
from anchorrep.study.provenance import provenance
from anchorrep.tables.catalog import wanted_tables
from anchorrep.tables.tsv import Parts, decode


def conclude(run: Run) -> None:
    """Write the tables that need both analyses, and then the provenance, which marks the run as complete."""
    from anchorrep.conclude.tables import Conclusion, FoundNetwork
    from anchorrep.pipeline.steps import lists, networks
    from anchorrep.store import scratch, screened

    config, layout = run.config, run.layout
    with issuing(run.receipt("conclude"), run.conclude_inputs()) as receipt:
        outdated.withdraw(run)
        tally = lists.open_tally(run) if config.makes_lists else None
        found = None
        if config.network:
            references = scratch.open_references(run.network_references)
            network = screened.read_network(run.network_pairs)
            found = FoundNetwork(networks.open_study(run), references, network, _module_tables(run))
        conclusion = Conclusion(tally, found)
        tables = conclusion.tables()
        if "network" in tables:
            filled = run.network_folder / "filled.tsv.gz"
            write_table(filled, tables.pop("network"))
            if not outdated.is_same_file(filled, run.network_table):
                outdated.copy_file(filled, run.network_table)
            filled.unlink()
        write_tables(layout, {**tables, **conclusion.exports()})

        recorded = _provenance(run)
        recorded["plan"] = asdict(run.read_plan()) if tally else None
        recorded["network"] = None
        if found:
            recorded["network"] = {
                "tissues": found.study.tissues,
                "genes_digest": found.study.shared.digest(),
            }
        recorded["tables"] = {path.name: sha256(path) for path in run.table_files()}
        write_document(layout.provenance, recorded)
        receipt.products += [*run.table_files("conclude"), layout.provenance]
        if found:
            receipt.products.append(run.network_table)
    shutil.rmtree(layout.set_aside(), ignore_errors=True)
    if not found:
        shutil.rmtree(run.network_folder, ignore_errors=True)
        layout.network_genes.unlink(missing_ok=True)


def _module_tables(run: Run) -> dict[str, Parts]:
    """The tables that the `modules` step wrote, by name. Each is read only as far as it is needed."""
    tables = [table for table in wanted_tables(run.config) if table.step == "modules"]
    return {
        table.name: decode(run.layout.tables / table.file, table.text.split(), 20_000) for table in tables
    }


def _provenance(run: Run) -> dict[str, Any]:
    """The content of provenance.json, from the notes of the steps that read the user's files."""
    survey = notes(run.receipt("survey"))
    all_notes = [survey]
    if run.config.makes_lists:
        all_notes.append(notes(run.receipt("plan")))
    if run.config.network:
        all_notes.append(notes(run.receipt("plan_network")))
    by_path = {file["path"]: file for each in all_notes for file in each["inputs"]}
    inputs = [by_path[path] for path in sorted(by_path)]
    warnings = [text for each in all_notes for text in each["warnings"]]
    if run.table_files("modules"):
        warnings += notes(run.receipt("modules"))["warnings"]
    return provenance(run.config, inputs, list(survey["n_samples"]), survey["dropped"], warnings)


def report(run: Run, threads: int = 1) -> None:
    """Draw the plots and write report.html, from the tables alone."""
    import matplotlib.backends.backend_pdf  # noqa: F401  once, and not in each fork that saves a figure

    from anchorrep.report.findings import summary
    from anchorrep.report.render import make_report

    with issuing(run.receipt("report"), [run.receipt("conclude")]) as receipt:
        say("drawing the plots and the report")
        tables = open_tables(run.layout)
        page, plots = make_report(tables, PLOT_FORMATS, threads)
        for name, content in plots.items():
            write_bytes(run.layout.plots / name, content)
        write_bytes(run.layout.report, page.encode())
        receipt.notes["summary"] = summary(tables)  # for `anchorrep run` to print
        receipt.products += [*run.plot_files(), run.layout.report]
