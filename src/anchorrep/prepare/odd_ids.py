"""Gene IDs that may not name a gene: totals, dates, row numbers, covariates and renamed duplicates."""

import re
from collections import Counter

from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import words
from anchorrep.study.ids import renamed_copies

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


def is_summary(name: str) -> bool:
    return bool(_SUMMARY.fullmatch(name))


def count_dates(ids: list[str]) -> Counter[str]:
    """The IDs that Excel has turned into dates, each with its number of rows."""
    dates = [name for name in ids if _DATE.fullmatch(name)]
    numbers = [name for name in ids if name.isdecimal()]
    # A few numbers among many symbols can only be Excel's own numbers for days.
    if len(numbers) < len(ids) / 10:
        dates += [name for name in numbers if 36_000 < int(name[:9]) < 55_000]
    return Counter(dates)


def warn_of_odd_ids(ids: list[str], origin: str, warn: Warn) -> None:
    """Warn of rows that are used as genes, but may be something else."""
    if ids and words.are_positions(ids):
        warn(
            f"{origin}: the gene IDs are only row numbers, so genes are paired across tissues by position. "
            "If the file has other IDs, head their column gene_id."
        )
    not_ensembl = [name for name in ids if not words.ENSEMBL.match(name)]
    traits = [name for name in not_ensembl if words.is_trait(name)]
    if 0 < len(not_ensembl) <= len(ids) / 10:
        warn(
            f"{origin}: {examples(not_ensembl)} were read as genes but are named unlike the rest. "
            "Delete any that is not."
        )
    elif traits:
        warn(
            f"{origin}: {examples(traits, 10)} were read as genes but are named as covariates are. "
            "Delete any that is not a gene."
        )
    # The first copy always ends in .1, whereas RP11-174G17.3 is a gene beside RP11-174G17.
    pairs = [(first, copy) for first, copy in renamed_copies(ids) if copy.endswith(".1") or "..." in copy]
    if pairs:
        warn(
            f"{origin}: {examples(map(' and '.join, pairs))} were read as different genes, but R and pandas "
            "rename a duplicate so. Delete any that is one."
        )
