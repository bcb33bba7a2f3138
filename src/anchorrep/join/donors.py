"""Whom each sample came from, spelt so that tissues can be compared."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.sample_ids import plain_number, stem
from anchorrep.join.spelling import is_unknown
from anchorrep.read import words
from anchorrep.study.ids import donor, key

# As `words.word` spells them, in order of preference.
DONOR_HEADERS = [
    *(
        kind + end
        for kind in ("donor", "subject", "individual", "patient", "participant")
        for end in ("id", "")
    ),
    *("subjid", "submittedsubjectid", "bcrpatientbarcode", "patientbarcode", "casesubmitterid", "caseid"),
    *("donorname", "patientname", "personid", "animalid", "mouseid", "indiv", "iid"),
]
_CONSORTIA = ("GTEX-", "TCGA-")


def donor_columns(
    wanted: str | None, names: Sequence[str], columns: Sequence[Sequence[str]], id_column: int = -1
) -> list[int]:
    """The column `input.donor_column`, or if that is unset those with a usual header, the likeliest first."""
    spelt = list(map(words.word, names))
    if wanted:
        exact = [i for i, name in enumerate(names) if name == wanted]
        return exact or [i for i, name in enumerate(spelt) if name == words.word(wanted)]
    usual = (i for header in DONOR_HEADERS for i, name in enumerate(spelt) if name == header)
    # With two values, "patient" is yes or no, and "donor" is living or dead.
    return [i for i in usual if i != id_column and len(set(filter(None, map(_known, columns[i])))) > 2]


def _known(cell: str) -> str:
    return "" if is_unknown(cell) or cell == "-" else cell


def listed_donors(
    wanted: str | None, columns: Sequence[tuple[str, Sequence[str]]], path: Path, warn: Warn
) -> list[str]:
    """The donor in each row of the first of these columns, or "" where it is missing."""
    name, known = columns[0][0], list(map(_known, columns[0][1]))
    for other, theirs in columns[1:]:
        pairs = {pair for pair in zip(known, map(_known, theirs), strict=True) if all(pair)}
        if any(len(set(side)) < len(pairs) for side in zip(*pairs, strict=True)):
            warn(
                f"{path}: {name} and {other} disagree on which samples share a donor, and {name} was used. "
                "Set input.donor_column to the right one."
            )
    return known if wanted else [donor(cell) if key(cell).startswith(_CONSORTIA) else cell for cell in known]


def missing_donor_column(wanted: str, tissue: str, names: Sequence[str]) -> AnchorrepError:
    return AnchorrepError(
        f"input.donor_column: neither a sample table nor the covariates of {tissue} have a column {wanted}. "
        + (
            f"The covariates are {examples(names, 8)}. Correct it."
            if names
            else "Give one, or remove the key."
        )
    )


def name_donors(listed: Sequence[str], ids: Sequence[Sequence[str]], warn: Warn) -> list[str]:
    """Each sample's donor is the one that a table lists, or else follows from the IDs that it goes by.

    An ID that recurs in another tissue, even S1 or a row number, is the same donor: that is the safe reading.
    """
    if any(listed) and (unlisted := [own[-1] for own, name in zip(ids, listed, strict=True) if not name]):
        warn(f"The donor is missing for {examples(unlisted)}, so the sample's ID stands for it.")
    names = [name or _from_ids(own) for name, own in zip(listed, ids, strict=True)]
    donors = list(map(key, names))
    # Tissues may differ in folders and leading zeros, which are dropped unless they tell two donors apart.
    for form in (lambda name: plain_number(name if any(listed) else stem(name)), plain_number):
        if len(set(plain := [key(form(name)) for name in names])) == len(set(donors)):
            donors = plain
            break
    return donors


def fold_by_donor(donors: Sequence[str], as_anchor: bool, warn: Warn) -> bool:
    """Whether a donor's samples share a fold. An anchor for each donor is fitted from its other samples."""
    repeated = [name for name, count in Counter(donors).items() if count > 1]
    if len(set(donors)) == 1 and repeated:
        warn(f"All samples are from the one donor {donors[0]}, so they say nothing about other donors.")
        return False
    if repeated:
        warn(
            f"{len(repeated)} {'donors have' if repeated[1:] else 'donor has'} more than one sample "
            f"({examples(repeated)}). All are used, "
            + (
                "and since anchors.covariates lists the donor, its samples fall in different folds. That "
                "flatters the cross-validation. To keep them together, set input.donor_column."
                if as_anchor
                else "and a donor's samples share a fold. The donor is an anchor only if anchors.covariates "
                "names it."
            )
        )
    return bool(repeated) and not as_anchor


def _from_ids(ids: Sequence[str]) -> str:
    """A barcode names its donor. Otherwise the shortest ID is the likeliest to, as P1 is beside P1_liver."""
    if barcodes := [name for name in map(stem, ids) if key(name).startswith(_CONSORTIA)]:
        return donor(barcodes[-1])
    return min(ids, key=lambda name: len(plain_number(name)))
