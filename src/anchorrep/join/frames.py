"""Load tissues from DataFrames or an AnnData, just as the same data would be loaded from files."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api import types

from anchorrep.config import Config
from anchorrep.helpers.arrays import Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.join import frame_checks
from anchorrep.join.assemble import assemble_tissue
from anchorrep.join.frame_labels import from_polars, is_polars
from anchorrep.join.frame_types import FrameMatrix, as_matrix, as_table
from anchorrep.join.link import with_distinct_id_header
from anchorrep.join.parts import TissueParts
from anchorrep.join.raw import RawTissue
from anchorrep.join.sample_table import SampleTable
from anchorrep.join.tissues import choose_tissues, tissue_names
from anchorrep.join.traits import require_traits
from anchorrep.read.block import Block
from anchorrep.read.table import Table


class _Entry(NamedTuple):
    """One tissue's value in a mapping, and what to call it in messages."""

    data: Any
    origin: str


class _GivenCovariates:
    """The argument `covariates`: nothing, one frame for all tissues, or a mapping with one for each."""

    def __init__(self, given: Any) -> None:
        self.by_tissue = _by_tissue(given, "covariates") if isinstance(given, Mapping) else None
        self.common = None
        if self.by_tissue is None and given is not None:
            self.common = as_table(given, "covariates")

    def tables(self, names: Iterable[str]) -> Iterator[Table]:
        """The tables of covariates that serve these tissues: the common one, and each tissue's own."""
        if self.common:
            yield self.common
        for name in names:
            entry = self.by_tissue.get(name) if self.by_tissue else None
            if entry and entry.data is not None:
                yield as_table(entry.data, entry.origin)

    def of_tissue(self, name: str, matrix: FrameMatrix, too_small: bool) -> Table | None:
        """An AnnData's obs is the default. A tissue that is too small to be used needs no entry."""
        if self.by_tissue is None:
            return self.common or matrix.obs
        if name in self.by_tissue:
            entry = self.by_tissue[name]
            return None if entry.data is None else as_table(entry.data, entry.origin)
        if too_small:
            return matrix.obs
        raise AnchorrepError(
            f"covariates has no entry for {name}, only for {examples(self.by_tissue)}. "
            "Add one, which may be None, or list the tissue under tissues.exclude."
        )


def frame_tissues(
    config: Config, expression: Any, covariates: Any = None, by: Any = None
) -> Iterator[RawTissue]:
    """The tissues that the config chooses, one at a time. The arguments are those of `analyse`."""
    given = _GivenCovariates(covariates)
    if not isinstance(expression, Mapping):
        return _from_one_matrix(config, expression, given, by)
    if by is not None:
        raise AnchorrepError("by is for one DataFrame or AnnData, but expression is a mapping. Remove it.")
    return _from_mapping(config, expression, given)


def _from_mapping(
    config: Config, expression: Mapping[Any, Any], given: _GivenCovariates
) -> Iterator[RawTissue]:
    entries = _by_tissue(expression, "expression")
    names = choose_tissues(config, sorted(entries))
    own_tables = (as_matrix(config, entries[name].data, entries[name].origin).obs for name in names)
    require_traits(config, chain(given.tables(names), filter(None, own_tables)))
    for name in names:
        matrix = as_matrix(config, entries[name].data, entries[name].origin)
        n_samples = len(matrix.samples)
        table = given.of_tissue(name, matrix, too_small=n_samples < config.tissues.min_samples)
        frame_checks.require_samples_in_rows(config, matrix, table)
        yield assemble_tissue(config, _parts(config, name, matrix, np.arange(n_samples), table))


def _from_one_matrix(
    config: Config, expression: Any, given: _GivenCovariates, by: Any
) -> Iterator[RawTissue]:
    """The chosen tissues of a matrix of all samples, one at a time. `by` says which sample is in which."""
    matrix, listing = _matrix_and_tissues(config, expression, given.common, by)
    frame_checks.require_samples_in_rows(config, matrix, listing.table)
    warnings: list[str] = []
    listed = listing.look_up(matrix.samples, matrix.origin, warnings.append)
    matrix = matrix._replace(samples=[entry.name for entry in listed])

    def parts_of(name: str) -> TissueParts:
        rows = np.flatnonzero([entry.tissue == name for entry in listed])
        table = given.of_tissue(name, matrix, too_small=len(rows) < config.tissues.min_samples)
        parts = _parts(config, name, matrix, rows, table)
        parts.warnings = warnings
        parts.listed_in = listing.table.path
        parts.listed = {listed[i].name: listed[i] for i in rows}
        return parts

    names = choose_tissues(config, listing.tissues)
    require_traits(config, chain(given.tables(names), filter(None, [listing.table, matrix.obs])))
    for name in names:
        yield assemble_tissue(config, parts_of(name))


def _parts(
    config: Config, name: str, matrix: FrameMatrix, rows: Ints, covariates: Table | None
) -> TissueParts:
    """The tissue that is made of these rows of the matrix."""
    samples = [matrix.samples[i] for i in rows]
    frame_checks.require_one_kind(matrix.origin, samples, covariates)
    if covariates and config.anchors.covariates:
        frame_checks.require_covariates_in_columns(config, covariates, matrix)
    return TissueParts(
        name,
        matrix.origin,
        Block(matrix.genes, samples, matrix.values(rows).T, False),
        covariates=covariates,
        covariates_in="rows" if config.input.covariates_in == "rows" else "index",
        own_table=None if covariates is matrix.obs else matrix.obs,
        numbered=matrix.numbered,
    )


def _by_tissue(given: Mapping[Any, Any], argument: str) -> dict[str, _Entry]:
    names = tissue_names(map(str, given), argument)
    for name, count in Counter(names[str(label)] for label in given).items():
        if count > 1:
            raise AnchorrepError(
                f"{argument} has two entries for the tissue {name}. Join them, or rename one."
            )
    return {names[str(label)]: _Entry(data, f"{argument}[{label!r}]") for label, data in given.items()}


def _matrix_and_tissues(
    config: Config, expression: Any, covariates: Table | None, by: Any
) -> tuple[FrameMatrix, SampleTable]:
    """The matrix of all samples, and the table of their tissues, from whichever form `by` has."""
    if by is None:
        by = config.input.tissue_column
    if is_polars(by):
        by = by.to_list()
    if is_polars(expression):
        expression = from_polars(expression, not_ids=by if isinstance(by, str) else "")
    if types.is_list_like(by):
        matrix = as_matrix(config, expression, "expression")
        return matrix, _table_of_labels(by, matrix.samples)
    if isinstance(expression, pd.DataFrame) and by in expression.columns:
        matrix = as_matrix(config, expression.drop(columns=by), "expression")
        return matrix, _table_of_labels(expression[by], matrix.samples)

    matrix = as_matrix(config, expression, "expression")
    remedy = "Set by to a column of covariates or obs, or to a Series of each sample's tissue."
    tables = [table for table in (matrix.obs, covariates) if table]
    if not tables:
        raise AnchorrepError(f"expression is one DataFrame, and no column {by} gives the tissues. {remedy}")
    with_column = (table for table in tables if with_distinct_id_header(table).find(str(by)) is not None)
    return matrix, SampleTable(next(with_column, tables[0]), str(by), config.input.donor_column, remedy)


def _table_of_labels(by: Any, samples: list[str]) -> SampleTable:
    """A Series or a mapping gives tissues by sample ID, and any other sequence gives them in order."""
    if not isinstance(by, pd.Series | Mapping):
        is_sequence = not isinstance(by, set) and getattr(by, "ndim", 1) == 1
        if is_sequence:
            by = list(by)
        if not is_sequence or len(by) != len(samples):
            raise AnchorrepError(
                f"by must give one tissue for each of the {len(samples)} rows of expression, but has "
                f"{len(by)} entries. If those rows are genes, pass expression.T."
            )
        by = pd.Series(by, samples)
    return SampleTable(as_table(pd.Series(by, name="tissue"), "by"), "tissue", None)
