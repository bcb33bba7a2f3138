"""The steps that both analyses start from: getting the tissues in, and judging them together."""

from anchorrep.helpers.progress import say
from anchorrep.pipeline import example, outdated
from anchorrep.pipeline.receipts import issuing, notes
from anchorrep.pipeline.run import Run
from anchorrep.store.documents import write_document
from anchorrep.store.tissue import read_tissue, read_tissue_info, write_tissue
from anchorrep.study.provenance import describe_files
from anchorrep.study.tissue import TissueInfo


def fetch(run: Run) -> None:
    """Download or simulate the missing inputs. Only then can the old results be judged against them."""
    from anchorrep.fetch.download import fetch_downloads

    example.write_if_missing(run.config)
    fetch_downloads(run.config)
    outdated.clear_outdated(run)
    write_document(run.fetch_marker, {"tissues": list(run.sources)})


def split(run: Run) -> None:
    """Read the one matrix of all samples, and write each tissue's part of it."""
    from anchorrep.join.split import split_matrix

    with issuing(run.receipt("split"), run.split_inputs()) as receipt:
        say(f"splitting {run.config.input.expression} into {len(run.sources)} tissues")
        receipt.notes["inputs"] = describe_files(run.split_inputs())
        parts = {}
        for tissue in run.sources:
            part = run.part(tissue)
            if part is not None:
                parts[tissue] = part
        split_matrix(run.config, parts)


def prepare(run: Run, tissue: str) -> None:
    """Write one tissue, filtered and normalised, or note in the receipt why it is dropped."""
    from anchorrep.join.load import load_tissue
    from anchorrep.prepare.messages import announce
    from anchorrep.prepare.settings import prepare_settings
    from anchorrep.prepare.tissue import Dropped, prepare_tissue

    source = run.sources[tissue]
    path = run.layout.tissue(tissue)
    inputs = run.prepare_inputs(tissue)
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


def survey(run: Run) -> None:
    """Check the study as a whole. Its notes tell later steps which tissues were kept."""
    from anchorrep.quality.table import input_tables
    from anchorrep.share.donors.find import donor_table, find_shared_donors, take_fingerprints
    from anchorrep.share.survey import survey_tissues
    from anchorrep.store.scratch import write_donor_links
    from anchorrep.store.tables import write_tables

    with issuing(run.receipt("survey"), run.survey_inputs()) as receipt:
        prepared = {tissue: notes(run.receipt("prepare", tissue)) for tissue in run.sources}
        dropped = {tissue: note["dropped"] for tissue, note in prepared.items() if "dropped" in note}
        kept = sorted(set(prepared) - set(dropped))
        infos = [read_tissue_info(run.layout.tissue(name)) for name in kept]
        survey_tissues(run.config, infos, dropped, receipt.warn)
        tissues = (read_tissue(run.layout.tissue(name)) for name in kept)
        links = find_shared_donors(take_fingerprints(run.config, tissues), receipt.warn)
        outdated.withdraw(run, outdated.STEPS_WITH_TABLES)
        write_donor_links(run.donor_links, links)
        write_tables(run.layout, input_tables(infos) | {"donors": [donor_table(links)]})
        inputs = [file for note in prepared.values() for file in note["inputs"]]
        receipt.notes["inputs"] = inputs + describe_files(run.sheet_files())
        receipt.notes["dropped"] = dropped
        receipt.notes["n_samples"] = {info.name: len(info.samples) for info in infos}
        receipt.notes["most_genes"] = max(len(info.genes) for info in infos)
        receipt.products += [*run.table_files("survey"), run.donor_links]


def kept_tissues(run: Run) -> list[TissueInfo]:
    """The tissues that the survey kept, in the order of their names."""
    names = notes(run.receipt("survey"))["n_samples"]
    return [read_tissue_info(run.layout.tissue(name)) for name in names]
