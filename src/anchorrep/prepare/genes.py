"""Which of a tissue's genes are kept, and why the others are not."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.prepare.loci import Locus
from anchorrep.read import words
from anchorrep.read.block import Gene
from anchorrep.study.gene_ids import parts
from anchorrep.study.ids import key, renamed_copies

_MONTH = "(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_DATE = re.compile(
    rf"X?\d\d?[-./] ?{_MONTH}\.?([-./]\d+)?|{_MONTH}[-/ ]\d\d"
    r"|\d{4}-\d\d-\d\d([ T].*)?|\d\d?[./]\d\d?[./]\d{2,4}",
    re.IGNORECASE,
)
# HTSeq and STAR list the reads that they could not assign as if they were genes.
_SUMMARY = re.compile(
    r"__[a-z_]+|N_(unmapped|multimapping|noFeature|ambiguous)|(grand )?totals?:?|sum|mean|average",
    re.IGNORECASE,
)


class GeneSet:
    """Genes and their values (genes × samples), with a count of those dropped for each reason."""

    def __init__(self, genes: list[Gene], values: Floats) -> None:
        self.genes, self.values = genes, values
        self.dropped: dict[str, int] = {}
        self.loci: dict[str, Locus] = {}  # by ID, once they are annotated

    def labels(self) -> dict[str, Any]:
        """The fields of a `TissueInfo` that have an entry for each gene."""
        loci = [self.loci[gene.id] for gene in self.genes]
        return {
            "genes": [gene.id for gene in self.genes],
            "symbols": [gene.symbol for gene in self.genes],
            "other_ids": [gene.other_id for gene in self.genes],
            "chromosomes": [locus.chromosome for locus in loci],
            "starts": [locus.start for locus in loci],
            "ends": [locus.end for locus in loci],
        }

    def drop(self, unwanted: Bools | Iterable[bool], reason: str) -> list[str]:
        """Drop these genes, and return their IDs."""
        mask = np.fromiter(unwanted, dtype=bool, count=len(self.genes))
        ids = [self.genes[i].id for i in np.flatnonzero(mask)]
        if ids:
            self.dropped[reason] = self.dropped.get(reason, 0) + len(ids)
            self.genes = [self.genes[i] for i in np.flatnonzero(~mask)]
            self.values = self.values[~mask]
        return ids

    def drop_constant(self) -> None:
        self.drop((spread == 0 for spread in np.ptp(self.values, axis=1)), "constant")


def clean(kept: GeneSet, path: str, warn: Warn) -> None:
    """Leave one whole row for each gene. No rule here depends on the order of the rows."""
    kept.drop((not gene.id for gene in kept.genes), "no ID")
    if ids := kept.drop((bool(_SUMMARY.fullmatch(gene.id)) for gene in kept.genes), "summary, not a gene"):
        warn(f"{path}: rows that sum up others were dropped: {examples(ids)}.")
    _warn_of_odd_ids([gene.id for gene in kept.genes], path, warn)
    if dates := _dates([gene.id for gene in kept.genes]):
        # MARC1 and MARCH1 both become 1-Mar, so such rows are not copies of one gene.
        ids = kept.drop((dates[gene.id] > 1 for gene in kept.genes), "ambiguous date as ID")
        warn(
            f"{path}: {dates.total()} gene IDs are dates ({examples(dates)}), as Excel makes of symbols "
            "such as SEPT2. They match only the same spelling in other tissues"
            + (f", and {len(ids)} that share a date were dropped" if ids else "")
            + ". Export the file again without Excel to restore them."
        )
    if ids := kept.drop((not np.isfinite(row).all() for row in kept.values), "missing values"):
        warn(f"{path}: {len(ids)} genes with missing or infinite values were dropped: {examples(ids)}.")
    if ids := kept.drop(_duplicates(kept), "duplicated ID"):
        warn(
            f"{path}: {len(set(ids))} gene IDs are duplicated ({examples(dict.fromkeys(ids))}). "
            "Of each, the row with the highest mean was kept."
        )
    kept.drop(_par_copies(kept), "_PAR_Y copy")
    _warn_of_code(kept, path, warn)


def _warn_of_code(kept: GeneSet, path: str, warn: Warn) -> None:
    low = kept.values.min(initial=0)
    if low in (-99, -999, -9999, -99999) and kept.values.min(initial=0, where=kept.values > low) > low / 2:
        ids = (kept.genes[i].id for i in np.flatnonzero((kept.values == low).any(axis=1)))
        warn(
            f"{path} has the value {low:g} in {examples(ids)}, far below all others, and it was used as "
            "expression. If that is a code for missing, write NA."
        )


def _warn_of_odd_ids(ids: list[str], path: str, warn: Warn) -> None:
    if ids and words.are_positions(ids):
        warn(
            f"{path}: the gene IDs are only row numbers, so genes are paired across tissues by position. "
            "If the file has other IDs, head their column gene_id."
        )
    odd = [name for name in ids if not words.ENSEMBL.match(name)]
    if 0 < len(odd) <= len(ids) / 10:
        warn(
            f"{path}: {examples(odd)} were read as genes but are named unlike the rest. "
            "Delete any that is not."
        )
    elif traits := [name for name in odd if words.is_trait(name)]:
        warn(
            f"{path}: {examples(traits, 10)} were read as genes but are named as covariates are. "
            "Delete any that is not a gene."
        )
    # The first copy always ends in .1, whereas RP11-174G17.3 is a gene beside RP11-174G17.
    if pairs := [pair for pair in renamed_copies(ids) if pair[1].endswith(".1") or "..." in pair[1]]:
        warn(
            f"{path}: {examples(map(' and '.join, pairs))} were read as different genes, but R and pandas "
            "rename a duplicate so. Delete any that is one."
        )


def _dates(ids: list[str]) -> Counter[str]:
    # Excel's own number for a day, which a few IDs among many symbols can only be.
    numbers = [name for name in ids if name.isdecimal()]
    days = [name for name in numbers if 36_000 < int(name[:9]) < 55_000 and len(numbers) < len(ids) / 10]
    return Counter([*filter(_DATE.fullmatch, ids), *days])


def _duplicates(kept: GeneSet) -> Bools:
    rows = defaultdict(list)
    for i, gene in enumerate(kept.genes):
        rows[gene.id].append(i)
    unwanted = np.zeros(len(kept.genes), dtype=bool)
    for copies in (copies for copies in rows.values() if len(copies) > 1):
        best = max(copies, key=lambda i: (kept.values[i].mean(), kept.values[i].tolist(), kept.genes[i]))
        unwanted[copies] = True
        unwanted[best] = False
    return unwanted


def _par_copies(kept: GeneSet) -> Bools:
    """The rows of the Y chromosome that only repeat their gene on X, and would predict it perfectly."""
    keys = [parts(gene.id).ensembl or key(gene.id) for gene in kept.genes]
    rows = {name: i for i, name in enumerate(keys)}
    unwanted = np.zeros(len(keys), dtype=bool)
    for i, name in enumerate(keys):
        if name.endswith("_PAR_Y") and (original := rows.get(name.removesuffix("_PAR_Y"))) is not None:
            unwanted[i] = np.array_equal(kept.values[i], kept.values[original])
    return unwanted
