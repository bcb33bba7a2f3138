"""The steps of the network and its modules. Only a large study has `whiten` and `screen` jobs."""

import shutil
from dataclasses import replace

from anchorrep.evidence.tissue import whiten_study, whiten_tissue
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say
from anchorrep.network.cost import count_parts
from anchorrep.network.find import screen_part, study_network
from anchorrep.pipeline import outdated
from anchorrep.pipeline.receipts import issuing, notes
from anchorrep.pipeline.run import Run
from anchorrep.pipeline.steps.tissues import kept_tissues
from anchorrep.store import scratch, screened
from anchorrep.store.genes import write_genes
from anchorrep.store.plan import NetworkPlan, write_network_plan
from anchorrep.store.study import open_network_study
from anchorrep.study.provenance import describe_files
from anchorrep.study.study import Study


def plan_network(run: Run) -> None:
    """Choose the network's genes, and the number of its jobs."""
    from anchorrep.share.choose import genes_for_network
    from anchorrep.share.held_out import discovery_tissues
    from anchorrep.share.references import read_references

    if not run.config.network:
        raise AnchorrepError("this config skips the network. Remove network: false.")
    with issuing(run.receipt("plan_network"), run.plan_network_inputs()) as receipt:
        kept = kept_tissues(run)
        shared = genes_for_network(run.config, kept, receipt.warn)
        infos = discovery_tissues(run.config, kept)
        references = read_references(run.config, shared, infos, receipt.warn)
        planned = NetworkPlan(
            n_samples={info.name: len(info.samples) for info in infos},
            n_genes=len(shared.genes),
            n_parts=count_parts(run.config, len(shared.genes)),
        )
        outdated.withdraw(run, ["network", "modules"])
        shutil.rmtree(run.network_folder, ignore_errors=True)
        write_genes(run.layout.network_genes, shared)
        write_network_plan(run.network_plan, planned)
        scratch.write_references(run.network_references, references)
        receipt.notes["inputs"] = describe_files(run.files_of_network())
        receipt.products += [run.layout.network_genes, run.network_plan, run.network_references]


def whiten(run: Run, tissue: str) -> None:
    """Take the other genes out of each gene in one tissue, and store the result for the `screen` jobs."""
    config = run.config
    with issuing(run.receipt("whiten", tissue), [run.receipt("plan_network")]) as receipt:
        study = open_study(run)
        white = whiten_tissue(study.tissue_with_donors(tissue), study.shared, config.shrinkage, config.seed)
        screened.write_white(run.white(tissue), white)
        receipt.products.append(run.white(tissue))


def screen(run: Run, chunk: int) -> None:
    """Find which of one part of all gene pairs may belong in the network."""
    n_parts = run.read_network_plan().n_parts
    settings = run.config.network
    if not settings or chunk >= n_parts:
        raise AnchorrepError(f"there is no part {chunk}: the network of this run has {n_parts} jobs.")
    with issuing(run.receipt("screen", str(chunk)), run.screen_inputs()) as receipt:
        study = open_study(run)
        tissues = [screened.open_white(run.white(name)) for name in study.tissues]
        candidates = screen_part(tissues, study.shared, settings.fdr, chunk, n_parts)
        screened.write_candidates(run.candidates(chunk), candidates)
        receipt.products.append(run.candidates(chunk))
    say(f"screened part {chunk + 1} of {n_parts} of the network")


def network(run: Run) -> None:
    """Find the pairs that pass, and write their tables."""
    from anchorrep.network.tables import network_tables
    from anchorrep.store.tables import write_table, write_tables

    with issuing(run.receipt("network"), run.network_inputs()) as receipt:
        say("finding the network")
        outdated.withdraw(run, ["network", "modules"])
        study = open_study(run)
        references = scratch.open_references(run.network_references)
        parts = [run.candidates(part) for part in range(run.read_network_plan().n_parts)]
        if parts:
            tissues, candidates = screened.open_screened([run.white(name) for name in study.tissues], parts)
        else:
            tissues, candidates = whiten_study(study, run.config.shrinkage), None
        found = study_network(study, references, tissues, candidates)
        del tissues, candidates
        screened.write_network(run.network_pairs, found)
        tables = network_tables(study, references, found)
        write_table(run.plain_network_table, tables.pop("network"))
        write_tables(run.layout, tables)
        outdated.copy_file(run.plain_network_table, run.network_table)
        # The published table is no product of this step, since `conclude` may fill in one of its columns.
        receipt.products += [path for path in run.table_files("network") if path != run.network_table]
        receipt.products += [run.network_pairs, run.plain_network_table]


def modules(run: Run) -> None:
    """Find the network's modules, test both in any held-out tissues, and write their tables."""
    from anchorrep.modules.tables import module_tables
    from anchorrep.store.tables import write_tables

    with issuing(run.receipt("modules"), run.modules_inputs()) as receipt:
        say("finding the modules" if run.config.modules else "testing the held-out tissues")
        outdated.withdraw(run, ["modules"])
        all_tissues = list(notes(run.receipt("survey"))["n_samples"])
        references = scratch.open_references(run.network_references)
        found = screened.read_network(run.network_pairs)
        write_tables(run.layout, module_tables(open_study(run), all_tissues, references, found, receipt.warn))
        receipt.products += run.table_files("modules")


def open_study(run: Run) -> Study:
    """The prepared tissues, with the network's genes."""
    study = open_network_study(run.layout, run.config, run.read_network_plan().tissues)
    return replace(study, donor_links=scratch.read_donor_links(run.donor_links))
