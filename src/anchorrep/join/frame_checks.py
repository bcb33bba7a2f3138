"""Refuse frames that are the wrong way round, or that hold several measures of each sample."""

import re
from collections.abc import Sequence

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.wording import examples
from anchorrep.join.annotate import annotation_keys
from anchorrep.join.frame_types import FrameMatrix
from anchorrep.read import words
from anchorrep.read.measures import find_kinds
from anchorrep.read.orientation import share
from anchorrep.read.table import Table
from anchorrep.study.ids import SampleIndex, key

# A sign counts if it holds for this much more of one axis than of the other.
_CLEAR_LEAD = 0.3


def require_samples_in_rows(config: Config, matrix: FrameMatrix, table: Table | None) -> None:
    """Refuse expression that is genes × samples. `table` lists the samples, if anything does."""
    if config.input.genes_in == "auto" and _is_transposed(config, matrix, table):
        raise AnchorrepError(
            f"{matrix.origin} looks transposed: its rows are {examples(matrix.samples)} and its columns are "
            f"{examples(gene.id for gene in matrix.genes)}, but it must be samples × genes. Pass its .T, or "
            "if it is right as it is, set input.genes_in to columns."
        )


def _is_transposed(config: Config, matrix: FrameMatrix, table: Table | None) -> bool:
    """Whether the rows are genes and the columns samples, by the strongest evidence that there is."""
    listed = SampleIndex(table.column(0) if table and table is not matrix.obs else [])
    known_genes = annotation_keys(config)
    rows, columns = matrix.samples, [gene.id for gene in matrix.genes]
    # Each is higher for the IDs of genes than for those of samples.
    signs = (
        lambda ids: share(ids, words.ENSEMBL.match),
        lambda ids: -float((listed.find(ids, or_donor=True) >= 0).mean()),
        lambda ids: -share(ids, words.SAMPLE_ID.match),
        lambda ids: share(ids, lambda name: key(name) in known_genes()),
    )
    for sign in signs:
        lead = sign(rows) - sign(columns)
        if abs(lead) > _CLEAR_LEAD:
            return bool(lead > 0)
    # `pd.read_csv` names the index after the file's first cell, and `.T` moves that name.
    of_rows, of_columns = (words.word(str(name)) for name in matrix.axis_names)
    if of_rows in words.GENE_AXIS or of_columns in words.SAMPLE_AXIS:
        return True
    return _rows_vary_as_genes(matrix)


def _rows_vary_as_genes(matrix: FrameMatrix) -> bool:
    """Genes differ from each other far more than samples do, both in their names and in their levels."""
    if _variety(matrix.samples) < 0.3 or _variety([gene.id for gene in matrix.genes]) > 0.1:
        return False
    n_rows = len(matrix.samples)
    values = np.nan_to_num(matrix.values(np.arange(0, n_rows, n_rows // 200 + 1)))
    among_rows = _interquartile_range(np.median(values, axis=1))
    among_columns = _interquartile_range(np.median(values, axis=0))
    return among_rows > 3 * among_columns > 0


def _variety(names: Sequence[str]) -> float:
    """The share of the names that are distinct by their letters alone."""
    return len({re.sub(r"[\W\d]", "", name) for name in names}) / len(names)


def _interquartile_range(values: Floats) -> float:
    return float(np.ptp(np.quantile(values, [0.25, 0.75])))


def require_one_kind(origin: str, samples: list[str], table: Table | None) -> None:
    """Refuse rows such as "S1 Detection Pval" beside "S1", unless the table lists them all as samples."""
    kinds, sure = find_kinds(samples, [])
    if sure and not (table and set(samples) <= set(table.column(0))):
        raise AnchorrepError(
            f"{origin} has {len(kinds)} kinds of row for a sample: "
            f"{examples((kind or 'the bare name' for kind in kinds), 12)}. Keep the rows of one kind."
        )


def require_covariates_in_columns(config: Config, table: Table, matrix: FrameMatrix) -> None:
    """Refuse covariates that have the samples in their header, and none in their index."""

    def has_samples(ids: list[str]) -> bool:
        return bool((SampleIndex(ids).find(matrix.samples, or_donor=True) >= 0).any())

    header = table.header[1:]
    if config.input.covariates_in == "auto" and has_samples(header) and not has_samples(table.column(0)):
        raise AnchorrepError(
            f"{table.path} looks transposed: its columns are {examples(header)}, but it must be samples × "
            "covariates. Pass its .T."
        )
