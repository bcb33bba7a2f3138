"""The whole analysis in one process. The workflow runs the same stages as jobs, with files between them."""

import io
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from joblib import cpu_count

from anchorrep.conclude.tables import Conclusion, FoundNetwork
from anchorrep.config import Config, parse_config
from anchorrep.evidence.tissue import whiten_study
from anchorrep.fetch.download import missing_downloads
from anchorrep.fit.job import fit_tissue
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn, progress, say
from anchorrep.join.frames import frame_tissues
from anchorrep.join.load import load_tissues
from anchorrep.join.sources import as_target_list, gene_list_files, input_files, reference_files
from anchorrep.modules.tables import module_tables
from anchorrep.network.find import study_network
from anchorrep.network.tables import network_tables
from anchorrep.prepare.messages import announce
from anchorrep.prepare.tissue import Dropped, RawTissue, prepare_tissue
from anchorrep.quality.table import input_tables
from anchorrep.rank.tissue import rank_tissue
from anchorrep.results import Results
from anchorrep.share.choose import genes_for_lists, genes_for_network
from anchorrep.share.donors.find import donor_table, find_shared_donors, take_fingerprints
from anchorrep.share.held_out import discovery_tissues
from anchorrep.share.references import read_references
from anchorrep.share.survey import survey_tissues
from anchorrep.study.donor_links import DonorLink
from anchorrep.study.fits import Fits
from anchorrep.study.provenance import describe_files, provenance
from anchorrep.study.references import References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import FittedStudy, Study
from anchorrep.study.tissue import Tissue, TissueInfo
from anchorrep.tables.catalog import TABLES
from anchorrep.tables.finished import Tables
from anchorrep.tables.tsv import Parts, decode, encode
from anchorrep.tally.context import Tally
from anchorrep.tally.tables import tally_tables


def analyse(
    expression: Any, covariates: Any = None, *, by: Any = None, cores: int | None = None, **config: Any
) -> Results:
    """Run the whole analysis in this process. It writes no file, and gives the tables of the workflow.

    Parameters
    ----------
    expression : dict of DataFrame, DataFrame, AnnData or None
        Samples × genes: one table for each tissue, by its name, or one for all samples. With None, the
        files that ``input`` names are read. A frame of polars has the samples' IDs in a column. Of columns
        with several levels, one gives the genes' IDs and another may give their symbols.
    covariates : dict of DataFrame or DataFrame, optional
        Samples × covariates, joined to the expression by index. An AnnData's ``obs`` is the default.
    by : str, Series or sequence, optional
        With one table for all samples: each sample's tissue, or the column of the covariates that has it.
    cores : int, optional
        How many to use. The default is all. Results do not depend on it.
    **config
        The keys of a config file, such as ``normalize="inverse_normal"`` or ``cv={"folds": 5}``.

    Returns
    -------
    Results

    Raises
    ------
    AnchorrepError
        For a fault in the data or the config, with the message that ``anchorrep run`` would give.
    """
    if "targets" in config:
        config["targets"] = as_target_list(config["targets"])
    settings = parse_config(config)
    if cores is not None and (isinstance(cores, bool) or not isinstance(cores, Integral) or cores < 1):
        raise AnchorrepError(f"cores is {cores!r}: expected a whole number from 1, or None for all.")
    threads = int(cores or cpu_count())
    warnings: list[str] = []

    def warn(text: str) -> None:
        if text not in warnings:  # both analyses may give it
            warnings.append(text)
            say(f"warning: {text}")

    for doubt in settings.doubts():
        warn(doubt)

    if expression is None:
        if covariates is not None or by is not None:
            raise AnchorrepError("covariates and by go with expression. For files, name them under input.")
        missing = missing_downloads(settings)
        if missing:
            raise AnchorrepError(
                f"{missing[0].to} is missing, and analyse fetches nothing: run `anchorrep check`."
            )
        raw = load_tissues(settings, warn)
    else:
        for key in ("expression", "samples", "covariates", "sheet"):
            if getattr(settings.input, key):
                warn(f"input.{key} is not read, since the data were given as arguments.")
        raw = frame_tissues(settings, expression, covariates, by)
    tissues, dropped = _prepare(settings, raw)
    infos = {name: tissues[name].info for name in sorted(tissues)}
    survey_tissues(settings, list(infos.values()), dropped, warn)
    links = find_shared_donors(take_fingerprints(settings, tissues.values()), warn)

    # Both analyses are planned before either starts, so that a fault in the config costs nothing.
    lists_plan = network_plan = None
    if settings.makes_lists:
        shared = genes_for_lists(settings, list(infos.values()), warn)
        lists_plan = _plan(settings, tissues, list(infos), links, shared, warn)
    if settings.network:
        shared = genes_for_network(settings, list(infos.values()), warn)
        discovery = [info.name for info in discovery_tissues(settings, list(infos.values()))]
        network_plan = _plan(settings, tissues, discovery, links, shared, warn, earlier=lists_plan)

    tally = found = None
    if lists_plan:
        tally = rank_study(_fit(lists_plan.study, threads), lists_plan.references, threads)
    if network_plan:
        found = network_of(network_plan.study, network_plan.references, threads)
        found = with_modules(found, list(infos), warn)

    paths = [settings.input.annotation, *settings.input.gene_maps, *reference_files(settings).values()]
    named = [Path(path) for path in paths if path]
    files = describe_files(input_files(settings) if expression is None else named + gene_list_files(settings))
    recorded = provenance(settings, files, list(infos), dropped, warnings)
    return as_results(Conclusion(tally, found), list(infos.values()), recorded, links)


def _prepare(config: Config, raw: Iterable[RawTissue]) -> tuple[dict[str, Tissue], dict[str, str]]:
    """The kept tissues, and the reason for dropping each of the others, both by name."""
    tissues, dropped = {}, {}
    for prepared in map(partial(prepare_tissue, config), raw):
        announce(prepared)
        if isinstance(prepared, Dropped):
            dropped[prepared.name] = prepared.reason
        else:
            tissues[prepared.info.name] = prepared
    return tissues, dropped


class _Plan(NamedTuple):
    """What one analysis will run on."""

    study: Study
    references: References


def _plan(
    config: Config,
    tissues: dict[str, Tissue],
    names: list[str],
    links: list[DonorLink],
    shared: SharedGenes,
    warn: Warn,
    earlier: _Plan | None = None,
) -> _Plan:
    """The analysis runs on the tissues `names`. An `earlier` plan of the same study lends its references."""
    infos = {name: tissues[name].info for name in sorted(tissues)}
    # No lambda, here or below, so that the results can be pickled.
    study = Study(config, shared, names, infos.__getitem__, tissues.__getitem__, donor_links=links)
    if earlier and earlier.study.shared.genes == shared.genes and earlier.study.tissues == names:
        return _Plan(study, earlier.references)
    return _Plan(study, read_references(config, shared, list(study.infos.values()), warn))


def _fit(study: Study, threads: int) -> FittedStudy:
    """Fit every target in every tissue, in the chunks that the workflow's jobs would have."""
    config, shared = study.config, study.shared
    chunks = {}
    with progress("fitting", len(study.tissues) * len(shared.targets), "targets") as advance:
        for name in study.tissues:
            for index in range(shared.chunk_count(config.targets_per_job)):
                targets = shared.chunk(index, config.targets_per_job)
                chunks[name, index] = fit_tissue(
                    config, study.tissue(name), shared, targets, threads, advance
                )
    return FittedStudy(
        config,
        shared,
        study.tissues,
        study.info,
        study.tissue,
        partial(_chunk, chunks),
        donor_links=study.donor_links,
    )


def _chunk(chunks: dict[tuple[str, int], Fits], tissue: str, index: int) -> Fits:
    return chunks[tissue, index]


def rank_study(study: FittedStudy, references: References, threads: int = 1) -> Tally:
    """Make every tissue's lists."""
    ranked = []
    with progress("ranking", len(study.tissues), "tissues") as advance:
        for name in study.tissues:
            ranked.append(rank_tissue(study, name, references.excluded, threads))
            advance(1)
    return Tally(study, ranked, references, threads)


def network_of(study: Study, references: References, threads: int = 1) -> FoundNetwork:
    """Find the network of a study whose config asks for one."""
    with progress("finding the network", 2, "steps") as advance:
        tissues = whiten_study(study, study.config.shrinkage, threads=threads)
        advance(1)
        network = study_network(study, references, tissues, threads=threads)
        advance(1)
    return FoundNetwork(study, references, network)


def with_modules(found: FoundNetwork, all_tissues: Sequence[str], warn: Warn) -> FoundNetwork:
    """Add the tables of the modules and of the held-out tissues, as far as the config asks for them."""
    tables = module_tables(found.study, all_tissues, found.references, found.network, warn)
    return replace(found, module_tables={name: list(parts) for name, parts in tables.items()})


def all_tables(
    conclusion: Conclusion, infos: Sequence[TissueInfo], links: Sequence[DonorLink] = ()
) -> dict[str, Parts]:
    """Every table of a run but the exports, by name."""
    tables: dict[str, Parts] = {**input_tables(infos), "donors": [donor_table(links)]}
    if conclusion.tally:
        tables |= tally_tables(conclusion.tally)
    if conclusion.found:
        found = conclusion.found
        tables |= network_tables(found.study, found.references, found.network)
        tables |= found.module_tables
    return tables | conclusion.tables()


def as_results(
    conclusion: Conclusion,
    infos: Sequence[TissueInfo],
    recorded: dict[str, Any],
    links: Sequence[DonorLink] = (),
) -> Results:
    """Make the tables, and hold them in memory. `recorded` is the provenance."""
    tables = all_tables(conclusion, infos, links)
    readers = {
        table.name: partial(_as_if_stored, table.text, list(tables[table.name]))
        for table in TABLES
        if table.name in tables
    }
    open_lists = partial(copy, conclusion.tally.study) if conclusion.tally else None
    open_network = partial(copy, conclusion.found.study) if conclusion.found else None
    return Results._of(Tables(recorded, [info.name for info in infos], readers, open_lists, open_network))


def _as_if_stored(text: str, parts: list[Any], rows: int | None) -> Iterator[pd.DataFrame]:
    """A table written as text and read back, so that it has the digits and types of `load_results`."""
    return decode(io.BytesIO(b"".join(encode(parts))), text.split(), rows)
