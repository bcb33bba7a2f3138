"""A prepared tissue. A field added later needs a default, so that older files still open."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.study.gene_ids import Aliases
from anchorrep.study.ids import match
from anchorrep.study.regional import RegionalSignal

# Reasons for dropping a row of a matrix, which later stages tell apart.
MISSING_VALUES = "missing values"
MERGED = "merged"  # into its gene, of which another row has a higher mean
SEVERAL_GENES = "several genes"
NO_GENE = "no gene"


@dataclass(frozen=True, eq=False)
class Profile:
    """What the quality checks keep of a tissue, to compare it with others and to draw it."""

    genes: list[str]  # the keys of a few hundred
    values: np.ndarray  # samples × those genes, before the inverse normal transform, in single precision
    unlogged: bool
    components: Floats  # samples × the first two principal components
    component_shares: list[float]  # of the variance
    anchor_share: float
    flagged: dict[str, list[str]]  # what was found: in which samples
    warnings: list[str] = field(default_factory=list)  # those of the tissue's that the checks gave
    skews: list[float] = field(default_factory=list)  # of all the tissue's genes, before that transform


@dataclass(frozen=True)
class TissueInfo:
    """All about a tissue but its numbers. Samples and genes are in key order, in the user's spelling."""

    name: str
    samples: list[str]
    donors: list[str]
    genes: list[str]  # all that this tissue keeps, shared or not
    symbols: list[str]  # "" where unknown
    anchor_names: list[str]
    anchor_rank: int  # without the intercept
    dropped_samples: dict[str, int] = field(default_factory=dict)  # reason: count
    dropped_genes: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # These match by spelling alone, since the file has another spelling of their key.
    exact_genes: list[str] = field(default_factory=list)
    exclusions: list[str] = field(default_factory=list)  # the entries of samples.exclude that matched here
    # Covariates that the config names and this tissue lacks, each with the error to give if all tissues do.
    absent_covariates: dict[str, str] = field(default_factory=dict)
    folds_by_donor: bool = False  # whether a donor has several samples, which then share a fold
    # Each of these has an entry for each gene, or none at all in an older file.
    other_ids: list[str] = field(default_factory=list)  # such as the annotation's, with spaces between them
    chromosomes: list[str] = field(default_factory=list)  # such as "1", "X" and "MT"; "" where unknown
    starts: list[int] = field(default_factory=list)  # from 1, and -1 where unknown
    ends: list[int] = field(default_factory=list)  # inclusive
    # Every column of the covariates and of the samples' table, anchor or not: a cell for each sample, as
    # text, with "" for a gap.
    sample_columns: dict[str, list[str]] = field(default_factory=dict)
    dropped_rows: dict[str, list[str]] = field(default_factory=dict)  # reason: their IDs in the matrix
    renamed_rows: dict[str, str] = field(default_factory=dict)  # the gene of each probe or former symbol
    auto_normalize: str = ""  # what `normalize: auto` chose
    regional: RegionalSignal | None = None  # None if no gene has a position
    profile: Profile | None = field(default=None, compare=False, repr=False)

    @property
    def fold_units(self) -> list[str]:
        """For each sample, the ID that decides its fold."""
        return self.donors if self.folds_by_donor else self.samples

    def other_names(self, place: int) -> list[str]:
        """The symbol and the other IDs of the gene at this place."""
        other_ids = self.other_ids[place].split() if self.other_ids else []
        return [self.symbols[place], *other_ids]

    def places(self, genes: Sequence[str]) -> Ints:
        """Where this tissue has each gene, or -1. It may know a gene by an ID of another system."""
        found = match(genes, self.genes)
        unmatched = np.flatnonzero(found < 0).tolist()
        if not unmatched:
            return found
        names = []
        for place in range(len(self.genes)):
            names += [(name, place) for name in self.other_names(place)]
        aliases = Aliases(self.genes, names)
        for i in unmatched:
            candidates = aliases.find(genes[i])
            if len(candidates) == 1:
                found[i] = candidates[0]
        return found


@dataclass(frozen=True)
class Tissue:
    """One tissue or cohort, filtered and normalised, as both analyses take it."""

    info: TissueInfo
    expression: Floats  # samples × genes, normalised
    anchors: Floats  # samples × anchors, without the intercept
    # Samples × genes: where a value was not measured, and `expression` has the gene's mean. None if nowhere.
    missing: Bools | None = None

    def columns(self, genes: Sequence[str]) -> Floats:
        """Samples × genes: the expression of these genes, in this order."""
        positions = self.info.places(genes)
        if (positions < 0).any():
            missing = genes[int(np.argmin(positions))]
            raise AnchorrepError(
                f"tissue {self.info.name} lacks the shared gene {missing}. Run the workflow again."
            )
        return self.expression[:, positions]

    def digest(self) -> str:
        """A checksum that ties fits to their data; and after a +, one of the donors if those decide folds."""
        checksum = hashlib.sha256(json.dumps([self.info.samples, self.info.genes]).encode())
        for values in (self.expression, self.anchors):
            checksum.update(np.ascontiguousarray(values, dtype=np.float64).ravel().data)
        if not self.info.folds_by_donor:
            return checksum.hexdigest()
        of_donors = hashlib.sha256(json.dumps(self.info.donors).encode())
        return f"{checksum.hexdigest()}+{of_donors.hexdigest()}"
