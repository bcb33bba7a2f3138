"""Whom each sample came from, spelt so that tissues can be compared."""

from collections.abc import Sequence
from pathlib import Path

from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.join.sample_ids import plain_number, stem
from anchorrep.join.spelling import is_unknown
from anchorrep.read import words
from anchorrep.study.ids import donor, key

# As `words.word` spells them, in order of preference.
DONOR_HEADERS = [
    *("donorid", "donor", "subjectid", "subject", "individualid", "individual"),
    *("patientid", "patient", "participantid", "participant"),
    *("subjid", "submittedsubjectid", "bcrpatientbarcode", "patientbarcode", "casesubmitterid", "caseid"),
    *("donorname", "patientname", "personid", "animalid", "mouseid", "indiv", "iid"),
]
_CONSORTIA = ("GTEX-", "TCGA-")


def donor_columns(
    wanted: str | None, names: Sequence[str], columns: Sequence[Sequence[str]], id_column: int = -1
) -> list[int]:
    """The positions of the columns that give donors, the likeliest first.

    They are those named `wanted`, which is input.donor_column, or if that is unset those with a usual header.
    `id_column` has the samples' own IDs, and so gives donors only on request.
    """
    headers = [words.word(name) for name in names]
    if wanted:
        exact = [i for i, name in enumerate(names) if name == wanted]
        return exact or [i for i, header in enumerate(headers) if header == words.word(wanted)]
    found = []
    for usual in DONOR_HEADERS:
        found += [i for i, header in enumerate(headers) if header == usual and i != id_column]
    # With two values, "patient" is yes or no, and "donor" is living or dead.
    return [i for i in found if len(set(_blank_unknown(columns[i])) - {""}) > 2]


def _blank_unknown(cells: Sequence[str]) -> list[str]:
    return ["" if is_unknown(cell) or cell == "-" else cell for cell in cells]


def listed_donors(
    wanted: str | None, columns: Sequence[tuple[str, Sequence[str]]], path: Path, warn: Warn
) -> list[str]:
    """The donor in each row of the first of these named columns, or "" where it is missing."""
    name, cells = columns[0]
    donors = _blank_unknown(cells)
    for other_name, other_cells in columns[1:]:
        if not _group_alike(donors, _blank_unknown(other_cells)):
            warn(
                f"{path}: {name} and {other_name} disagree on which samples share a donor, and {name} was "
                "used. Set input.donor_column to the right one."
            )
    if wanted:
        return donors
    return [donor(cell) if _is_barcode(cell) else cell for cell in donors]


def _group_alike(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether two columns of labels put the same rows together, leaving aside rows with a blank."""
    pairs = {(one, other) for one, other in zip(first, second, strict=True) if one and other}
    return len({one for one, _ in pairs}) == len({other for _, other in pairs}) == len(pairs)


def no_donor_column(wanted: str, tissue: str, covariates: Sequence[str]) -> str:
    """The message for an input.donor_column that no table has."""
    remedy = "Give one, or remove the key."
    if covariates:
        remedy = f"The covariates are {examples(covariates, 8)}. Correct it."
    return (
        f"input.donor_column: neither a sample table nor the covariates of {tissue} have a column {wanted}. "
        f"{remedy}"
    )


def name_donors(listed: Sequence[str], ids: Sequence[Sequence[str]], warn: Warn) -> list[str]:
    """The key of each sample's donor: the one that a table lists, or else by the `ids` that it goes by.

    An ID that recurs in another tissue, even S1, is the same donor: that is the safe reading.
    """
    unlisted = [own[-1] for own, name in zip(ids, listed, strict=True) if not name]
    if any(listed) and unlisted:
        warn(f"The donor is missing for {examples(unlisted)}, so the sample's ID stands for it.")
    names = [name or _donor_in_ids(own) for name, own in zip(listed, ids, strict=True)]
    keys = [key(name) for name in names]
    # Tissues may differ in folders and leading zeros, which are dropped unless they tell two donors apart.
    without_folders = names if any(listed) else [stem(name) for name in names]
    for spellings in (without_folders, names):
        plain_keys = [key(plain_number(name)) for name in spellings]
        if len(set(plain_keys)) == len(set(keys)):
            return plain_keys
    return keys


def _is_barcode(name: str) -> bool:
    return key(name).startswith(_CONSORTIA)


def _donor_in_ids(ids: Sequence[str]) -> str:
    """A barcode names its donor. Otherwise the shortest ID is the likeliest to, as P1 is beside P1_liver."""
    barcodes = [stem(name) for name in ids if _is_barcode(stem(name))]
    if barcodes:
        return donor(barcodes[-1])
    return min(ids, key=lambda name: len(plain_number(name)))
