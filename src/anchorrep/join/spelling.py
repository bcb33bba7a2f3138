"""What people write in a covariate's cells in place of plain numbers and labels."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.read import words

# Such as "age: 54 years".
_AMOUNT = re.compile(
    r"(?:(?P<key>[^\W\d][^:=]*)[:=] *)?(?P<value>.*?)"
    r"(?:(?<=\d)(?P<unit> ?(?:%|y|yo|yrs?|years?|mo|h|hrs?|min|kg|cm)| [^\W\d][^\d]*))?",
    re.IGNORECASE,
)
# Such as "<0.5" and "90 or older".
_BOUND = re.compile(
    r"(?:[<>]=?|[≤≥]) ?(\d+[.,]?\d*)|(\d+[.,]?\d*) ?(?:\+|(?:or|and) (?:older|over|above|more))",
    re.IGNORECASE,
)
_UNKNOWN = re.compile(
    r"unknown|unk|missing|unavailable|unspecified|undetermined|unreported|no data|n\.a\.?|nat|discrepancy"
    r"|not[ .-]?(available|applicable|reported|known|evaluated|collected|recorded|specified|provided|measured"
    r"|determined|assessed|done|performed|tested|allowed to collect)|--+|\?+|#[\w/]+[!?]",
    re.IGNORECASE,
)
# Names of covariates whose numbers are labels, and of those whose numbers are measurements.
_LABELS = re.compile(
    r"(?<![a-z])(batch|plate|lane|run|site|cent(er|re)|group|chip|pool|flowcell|cluster)", re.I
)
_MEASURES = re.compile(r"(?<![a-z])(age|rin|bmi|pmi|weight|height)(?![a-z])", re.I)
# Numbers that questionnaires write for a missing answer.
_CODE = re.compile(r"-?(9+|9+[78]|777+|888+)|-(1|7+|8+|1000+)")
_NUMBER_IN_TEXT = re.compile(r"([^:=]+[:=] *)?[<>]?\d+([.,]\d+)? ?[^\W\d]*")
_SYNONYMS = {
    "female": {"f", "female", "woman"},
    "male": {"m", "male", "man"},
    "no": {"n", "no", "false"},
    "yes": {"y", "yes", "true"},
}


def is_unknown(cell: str) -> bool:
    """Whether a cell says that its value is missing, as spreadsheets, GEO, the GDC or cBioPortal put it."""
    return words.is_missing(cell) or bool(_UNKNOWN.fullmatch(cell.strip("[]()<>' ").replace("_", " ")))


def _is_void(cell: str) -> bool:
    """Whether a cell says that there is no number. Among labels, "none" and "-" may mean something."""
    return is_unknown(cell) or cell.lower() in ("none", "-", "–", "—", "nd", "n.d.", "inf", "-inf")


def blank_the_missing(cells: Sequence[str]) -> list[str]:
    """The cells of a column of numbers, with "" for each that says that it has none."""
    return [cell if cell[-1:].isdigit() or not _is_void(cell) else "" for cell in cells]


def bare_numbers(name: str, cells: list[str]) -> list[str] | None:
    """Cells such as ``age: 54`` or ``54 years`` without their words, if they are of one measurement."""
    if all(cell[:1] in "-0123456789" and cell[-1:] in "0123456789" for cell in cells):
        return None  # the usual case, told quickly
    bare: dict[str, str] = {}  # of the cells that are not missing
    numbers: list[re.Match[str]] = []
    for cell in set(cells):
        amount = _AMOUNT.fullmatch(cell)
        if amount is None:
            return None
        if _is_void(amount["value"]):
            continue
        bound = _BOUND.fullmatch(cell, amount.start("value"))
        bare[cell] = bound[0] if bound else amount["value"]
        if not bound and words.NUMBER.fullmatch(amount["value"]):
            numbers.append(amount)

    keys = {_plain_key(amount["key"] or "") for amount in numbers} - {""}
    units = {_plain_unit(amount["unit"] or "") for amount in numbers}
    if "y" in units:
        units.discard("")  # an age with no unit is in years
    if len(keys) > 1 or len(units) != 1 or not any(keys | units):
        return None
    # A batch written "batch: 3" is a label, and so may a few doses, times or ages of mice be.
    title = " ".join([name, *keys])
    n_values = len({amount["value"] for amount in numbers})
    is_measurement = n_values > 9 or (keys and _MEASURES.search(title))
    if not is_measurement or _LABELS.search(title) or len(numbers) < 0.8 * len(bare):
        return None
    return [bare.get(cell, "") for cell in cells]


def _plain_key(key: str) -> str:
    """GEO's submitters write "age" in one batch and "Age (yrs)" in the next."""
    return re.sub(r"\((y|yrs?|years?)\)", "", key.lower()).strip()


def _plain_unit(unit: str) -> str:
    singular = unit.strip().lower().removesuffix("s")
    return "y" if singular in ("yo", "yr", "year") else singular


def bounds(cells: Sequence[str]) -> dict[str, str]:
    """The number in each cell such as 90+ or <0.5, if those are the fewer and lie beyond the plain ones."""
    limits = {}
    for cell in set(cells):
        bound = _BOUND.fullmatch(cell)
        if bound:
            limits[cell] = bound[1] or bound[2]
    if not limits:
        return {}
    plain = [_number(cell) for cell in cells if words.NUMBER.fullmatch(cell)]
    if len(plain) <= sum(cell in limits for cell in cells):
        return {}

    def lies_beyond(cell: str) -> bool:
        limit = _number(limits[cell])
        return limit <= min(plain) if cell[0] in "<≤" else limit >= max(plain)

    return {cell: limit for cell, limit in limits.items() if lies_beyond(cell)}


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))


def amounts(cells: Sequence[str]) -> list[str]:
    """The different cells that hold a number among other text, if they are many and nearly all."""
    levels = {cell for cell in set(cells) if not is_unknown(cell)}
    found = [cell for cell in levels if _NUMBER_IN_TEXT.fullmatch(cell)]
    return sorted(found) if len(found) > max(9, 0.8 * len(levels)) else []


def missing_codes(values: Floats) -> list[float]:
    """Values such as −999 that stand apart from all the others."""
    levels = np.unique(values[np.isfinite(values)])
    is_code = np.array([bool(_CODE.fullmatch(f"{level:.12g}")) for level in levels], dtype=bool)
    if is_code.all():
        return []
    low, high = levels[~is_code].min(), levels[~is_code].max()

    def stands_apart(code: float) -> bool:
        if code == -1:  # which is also a level of many a score
            return bool(low >= 0 and len(levels) > 5 and low + 1 > (high - low) / 10 and high > 3)
        distance = max(low - code, code - high)
        return bool(code < 0 <= low or distance > max(high - low, abs(code) / 2))

    return [float(code) for code in levels[is_code] if stands_apart(code)]


def without_key(cell: str) -> str:
    """``male`` for GEO's ``sex: male``."""
    return cell.rpartition(": ")[2]


def synonyms(levels: Sequence[str]) -> dict[str, str]:
    """One spelling for the levels that surely mean the same, as M and male do."""
    merged: dict[str, str] = {}
    for word, forms in _SYNONYMS.items():
        own = [level for level in levels if without_key(level).lower() in forms]
        if len(own) > 1 and any(len(without_key(level)) > 1 for level in own):
            merged |= dict.fromkeys(own, word)
    return merged


def lookalikes(levels: Sequence[str]) -> list[list[str]]:
    """Sets of levels that may mean the same: by case or punctuation, an initial, or a slip of one letter."""
    groups: dict[str, set[str]] = defaultdict(set)
    for level in levels:
        letters = re.sub(r"[\s._]|-(?=.)", "", unicodedata.normalize("NFKC", level).lower())
        groups[letters].add(level)
    # Beside the words, 1 and 2 are a second coding.
    if ("male" in groups or "female" in groups) and any(level.isdigit() for level in levels):
        groups["sex"] = set(levels) - {"NA"}

    initials = {level.lower() for level in levels if len(level) == 1 and level.isalpha()}
    whole_words = [level for level in levels if re.fullmatch(r"[A-Za-z][a-z]{2,}", level)]
    all_abbreviate = initials <= {word[0].lower() for word in whole_words}
    for word in whole_words:
        if all_abbreviate and word[0].lower() in initials:
            groups[word[0].lower()].add(word)
        for i in range(1, len(word)):
            less_a_letter = (word[:i] + word[i + 1 :]).lower()
            if len(less_a_letter) > 4 and less_a_letter in groups:
                groups[less_a_letter].add(word)
    return sorted(sorted(group) for group in groups.values() if len(group) > 1)
