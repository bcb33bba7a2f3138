"""A tissue before it is prepared: a matrix, a table of its samples and a table of its genes.

Files, DataFrames and AnnData all come to this. Nothing in it is filtered yet.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.join.loci import Locus


class RawGene(NamedTuple):
    """What is known of one row of the matrix."""

    id: str  # of its gene. Rows that are one gene, such as its probes, have the same.
    row: str  # its own ID in the matrix
    symbol: str  # "" if unknown
    other_ids: str  # in other systems, with spaces between them
    locus: Locus
    types: frozenset[str]  # in lower case; empty if the annotation lacks the gene
    unfit: str = ""  # why the row is to be left out, such as "decoy" or "several genes"


class RawSample(NamedTuple):
    """What is known of one column of the matrix."""

    name: str  # as in the results
    spelt: str  # as in the matrix
    ids: list[str]  # by which each table, and lastly the matrix, knows it
    donor: str  # as a table lists it, or ""
    lacks_covariates: bool  # whether the table that gives the anchors has no row for it
    fault: str  # the error to give if the sample is used, such as two rows that contradict each other


@dataclass(frozen=True)
class Covariate:
    """A column that the config picks as an anchor, still as text."""

    name: str
    path: Path  # of its table
    cells: list[str]  # of each sample of the matrix
    places: list[str]  # of those cells, for messages, such as "line 3, covariate age of S1"
    whole_column: list[str]  # with the cells of other tissues, so that all agree on what it holds
    delimiter: str  # of its table, which hints at the decimal mark
    listed_as_labels: bool  # by anchors.categorical
    typed_as_labels: bool  # by the table itself, as pandas does with a category
    is_donor: bool


@dataclass(frozen=True)
class RawSamples:
    """The table of samples, in the order of the matrix's columns."""

    rows: list[RawSample] = field(default_factory=list)
    # Every column of every table about the samples, as text, with "" for a gap.
    columns: dict[str, list[str]] = field(default_factory=dict)
    covariates: list[Covariate] = field(default_factory=list)  # in key order
    covariates_path: Path | None = None
    # Covariates that the config names and this tissue lacks, each with the error to give if all tissues do.
    absent_covariates: dict[str, str] = field(default_factory=dict)
    confirmed: bool = False  # whether a table confirms that each sample in use is one
    numbered: bool = False  # whether their IDs are only the numbers of a frame's rows


@dataclass
class RawTissue:
    """One tissue as it was given. One that is `left_out` has no values."""

    name: str
    origin: str  # where the expression came from, for messages
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))  # genes × samples, NaN where missing
    samples: RawSamples = field(default_factory=RawSamples)
    genes: list[RawGene] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: str = ""  # why, if that is known from the start

    def take_values(self) -> Floats:
        """Hand the matrix over, so that its memory can be freed while a caller still holds this object."""
        values, self.values = self.values, np.empty((0, 0))
        return values


@dataclass(frozen=True)
class Dropped:
    """A tissue that the study goes on without."""

    name: str
    reason: str
