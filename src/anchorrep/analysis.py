"""The whole analysis in one process. The workflow runs the same stages as jobs, with files between them."""

import io
from collections.abc import Iterable, Iterator
from copy import copy
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import cpu_count

from anchorrep.config import Config, parse_config
from anchorrep.fetch.download import missing_downloads
from anchorrep.fit.job import fit_tissue
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import progress, say
from anchorrep.join.frames import frame_tissues
from anchorrep.join.load import load_tissues
from anchorrep.join.sources import gene_list_files, input_files, reference_files
from anchorrep.prepare.messages import announce
from anchorrep.prepare.tissue import Dropped, RawTissue, prepare_tissue
from anchorrep.rank.tissue import rank_tissue
from anchorrep.results import Results
from anchorrep.share.genes import share_genes
from anchorrep.share.references import read_references
from anchorrep.solver.fits import Fits
from anchorrep.study.provenance import describe_files, provenance
from anchorrep.study.references import References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import Study
from anchorrep.study.tables import Tables
from anchorrep.study.tissue import Tissue
from anchorrep.study.tsv import decode, encode
from anchorrep.tally import wanted_tables
from anchorrep.tally.context import Tally


def analyse(
    expression: Any, covariates: Any = None, *, by: Any = None, cores: int | None = None, **config: Any
) -> Results:
    """Run the whole analysis in this process. It writes no file, and gives the tables of the workflow.

    Parameters
    ----------
    expression : dict of DataFrame, DataFrame, AnnData or None
        Samples × genes: one table for each tissue, by its name, or one for all samples. With None, the
        files that ``input`` names are read.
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
    settings = parse_config(config)
    if cores is not None and (isinstance(cores, bool) or not isinstance(cores, Integral) or cores < 1):
        raise AnchorrepError(f"cores is {cores!r}: expected a whole number from 1, or None for all.")
    threads = int(cores or cpu_count())
    warnings: list[str] = []

    def warn(text: str) -> None:
        warnings.append(text)
        say(f"warning: {text}")

    if expression is None:
        if covariates is not None or by is not None:
            raise AnchorrepError("covariates and by go with expression. For files, name them under input.")
        if missing := missing_downloads(settings):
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
    infos = [tissue.info for tissue in tissues.values()]
    shared = share_genes(settings, infos, dropped, warn)
    references = read_references(settings, shared, infos, warn)
    study = _fit(settings, tissues, shared, threads)
    named = [Path(path) for path in (settings.input.annotation, *reference_files(settings).values()) if path]
    files = describe_files(input_files(settings) if expression is None else named + gene_list_files(settings))
    return conclude(study, references, provenance(settings, files, dropped, warnings), threads)


def _prepare(config: Config, raw: Iterable[RawTissue]) -> tuple[dict[str, Tissue], dict[str, str]]:
    tissues, dropped = {}, {}
    for prepared in map(partial(prepare_tissue, config), raw):
        announce(prepared)
        if isinstance(prepared, Dropped):
            dropped[prepared.name] = prepared.reason
        else:
            tissues[prepared.info.name] = prepared
    return tissues, dropped


def _fit(config: Config, tissues: dict[str, Tissue], shared: SharedGenes, threads: int) -> Study:
    size = config.targets_per_job
    with progress("fitting", len(tissues) * len(shared.targets), "targets") as advance:
        chunks = {
            (name, index): fit_tissue(config, tissue, shared, shared.chunk(index, size), threads, advance)
            for name, tissue in tissues.items()
            for index in range(shared.chunk_count(size))
        }
    # No lambda, here or below, so that the results can be pickled.
    infos = {name: tissue.info for name, tissue in tissues.items()}
    return Study(
        config, shared, sorted(tissues), infos.__getitem__, tissues.__getitem__, partial(_chunk, chunks)
    )


def _chunk(chunks: dict[tuple[str, int], Fits], tissue: str, index: int) -> Fits:
    return chunks[tissue, index]


def conclude(study: Study, references: References, recorded: dict[str, Any], threads: int = 1) -> Results:
    """Rank and tally a fitted study."""
    ranked = []
    with progress("ranking", len(study.tissues), "tissues") as advance:
        for name in study.tissues:
            ranked.append(rank_tissue(study, name, references.excluded, threads))
            advance(1)
    tally = Tally(study, ranked, references, threads)
    tables = [table for table in wanted_tables(study.config) if ".tsv" in table.file]
    readers = {table.name: partial(_as_if_stored, table.text, list(tally.make(table))) for table in tables}
    return Results._of(Tables(recorded, study.tissues, readers, partial(copy, study)))


def _as_if_stored(text: str, parts: list[Any], rows: int | None) -> Iterator[pd.DataFrame]:
    """By way of its text, so that a table has the digits and the types that `load_results` gives it."""
    return decode(io.BytesIO(b"".join(encode(parts))), text.split(), rows)
