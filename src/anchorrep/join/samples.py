"""Make a tissue's table of samples from its sample table, its covariates and its matrix's own table."""

from collections.abc import Sequence

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.join.covariates import CovariateTable, join_covariates, pick_covariates
from anchorrep.join.donors import donor_columns, no_donor_column
from anchorrep.join.parts import TissueParts
from anchorrep.join.raw import RawSample, RawSamples
from anchorrep.join.spelling import is_unknown, without_key
from anchorrep.read.table import Table


def describe_samples(config: Config, parts: TissueParts, warn: Warn) -> RawSamples:
    """A row for each sample of the matrix, with its names, its donor and its covariates."""
    samples, wanted = parts.block.samples, config.input.donor_column
    table = _needed_covariates(config, parts, warn)
    columns = _all_columns(parts, table)
    if table is None:
        fault = no_donor_column(wanted, parts.name, []) if wanted and not _lists_donors(parts) else ""
        rows = [_listed_sample(parts, sample)._replace(fault=fault) for sample in samples]
        return RawSamples(rows, columns, confirmed=bool(parts.listed_in))

    link, adjusted = table.link, bool(config.anchors.covariates)
    picked = pick_covariates(config, table, warn)
    table_rows = table.rows_in_tissue(samples, parts.name)
    used = {table.names[i]: table.cells[i] for i in picked.anchors + picked.donors}
    faults = [
        link.contradiction(own, used, ", or leave that out of anchors.covariates") for own in table_rows
    ]
    if link.table.path != parts.listed_in:  # or else this was said of it as the sample table
        link.explain(warn)
        link.warn_of_repeats([own for own, fault in zip(table_rows, faults, strict=True) if not fault], warn)
    donors = table.donors(wanted, warn)
    if wanted and donors is None and not _lists_donors(parts):
        faults = [fault or no_donor_column(wanted, parts.name, table.names) for fault in faults]

    rows = []
    for sample, own, fault in zip(samples, table_rows, faults, strict=True):
        row = _listed_sample(parts, sample)._replace(fault=fault, lacks_covariates=adjusted and not own)
        if adjusted:
            row = row._replace(name=link.sample_name(sample))
        if own:
            row = row._replace(ids=[link.ids[own[0]], *row.ids])
        if own and donors and not row.donor:
            row = row._replace(donor=donors[own[0]])
        rows.append(row)
    return RawSamples(
        rows,
        columns,
        covariates=[table.covariate(i, table_rows, picked) for i in picked.anchors],
        covariates_path=link.table.path,
        absent_covariates=picked.absent,
        confirmed=adjusted or bool(parts.listed_in),
    )


def _listed_sample(parts: TissueParts, sample: str) -> RawSample:
    """A sample as far as the matrix and the sample table know it."""
    entry = parts.listed.get(sample)
    if entry is None:
        return RawSample(sample, sample, [sample], "", False, "")
    return RawSample(sample, entry.spelt, [entry.id, sample], entry.donor or "", False, "")


def _lists_donors(parts: TissueParts) -> bool:
    """Whether the sample table has a column of donors."""
    return any(entry.donor is not None for entry in parts.listed.values())


def _needed_covariates(config: Config, parts: TissueParts, warn: Warn) -> CovariateTable | None:
    """The covariates, matched to the samples, if they give anchors or donors."""
    table, wanted = parts.covariates, config.input.donor_column
    if table is None:
        if config.anchors.covariates not in ("all", []):
            raise AnchorrepError(
                f"anchors.covariates names some, but {parts.name} has no covariates. Give input.covariates."
            )
        return None
    donors = _listed_donors(parts)
    if not config.anchors.covariates and (donors or not _has_donors(table, wanted)):
        return None
    matrix = f"{parts.name} in {parts.origin}"
    try:
        return join_covariates(table, parts.block.samples, parts.covariates_in, matrix, donors)
    except AnchorrepError as error:
        if config.anchors.covariates or wanted:
            raise
        warn(f"The donors were not read: {error}")
        return None


def _listed_donors(parts: TissueParts) -> dict[str, str]:
    return {sample: entry.donor for sample, entry in parts.listed.items() if entry.donor}


def _has_donors(table: Table, wanted: str | None) -> bool:
    """Whether a column or a row of the table gives donors. It is not yet known which way round it is."""
    columns = [table.column(i) for i in range(len(table.header))]
    return bool(donor_columns(wanted, table.header + table.column(0), columns + table.rows))


def _all_columns(parts: TissueParts, covariates: CovariateTable | None) -> dict[str, list[str]]:
    """Each column's cell for each sample. Of two columns with one name, that of the covariates is taken."""
    samples = parts.block.samples
    own_table = _try_to_join(parts, parts.own_table, "columns")
    columns = _cells_by_sample(own_table, samples, parts.name)
    if parts.listed:
        listed = [parts.listed[sample].cells for sample in samples]
        for name in listed[0]:
            columns[name] = [cells[name] for cells in listed]
    covariates = covariates or _try_to_join(parts, parts.covariates, parts.covariates_in)
    columns |= _cells_by_sample(covariates, samples, parts.name)

    columns.pop("", None)
    for name, cells in columns.items():
        gaps = {cell for cell in set(cells) if is_unknown(without_key(cell))}
        columns[name] = ["" if cell in gaps else cell for cell in cells]
    return columns


def _try_to_join(parts: TissueParts, table: Table | None, covariates_in: str) -> CovariateTable | None:
    """A table that gives neither anchors nor donors need not match the samples."""
    if table is None:
        return None
    try:
        return join_covariates(table, parts.block.samples, covariates_in, parts.origin, _listed_donors(parts))
    except AnchorrepError:
        return None


def _cells_by_sample(
    table: CovariateTable | None, samples: Sequence[str], tissue: str
) -> dict[str, list[str]]:
    """A sample has "" where it has no row, or several that differ."""
    if table is None:
        return {}
    rows = table.rows_in_tissue(samples, tissue)
    columns = {}
    for name, cells in zip(table.names, table.cells, strict=True):
        found = [{cells[i] for i in own} for own in rows]
        columns[name] = [values.pop() if len(values) == 1 else "" for values in found]
    return columns
