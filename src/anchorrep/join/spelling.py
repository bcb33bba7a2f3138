"""What people write in a covariate's cells in place of plain numbers and labels."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.read import words

_AMOUNT = re.compile(
    r"(?:(?P<key>[^\W\d][^:=]*)[:=] *)?(?P<value>.*?)"
    r"(?:(?<=\d)(?P<unit> ?(?:%|y|yo|yrs?|years?|mo|h|hrs?|min|kg|cm)| [^\W\d][^\d]*))?",
    re.IGNORECASE,
)
_BOUND = re.compile(
    r"(?:[<>]=?|[≤≥]) ?(\d+[.,]?\d*)|(\d+[.,]?\d*) ?(?:\+|(?:or|and) (?:older|over|above|more))",
    re.IGNORECASE,
)
_UNKNOWN = re.compile(
    r"unknown|unk|missing|unavailable|unspecified|undetermined|unreported|no data|n\.a\.?|nat|discrepancy"
    r"|not[ .-]?(available|applicable|reported|known|evaluated|collected|recorded|specified|provided|measured"
    r"|determined|assessed|done|allowed to collect)|--+|\?+|#[\w/]+[!?]",
    re.IGNORECASE,
)
_LABELS = re.compile(
    r"(?<![a-z])(batch|plate|lane|run|site|cent(er|re)|group|chip|pool|flowcell|cluster)", re.I
)
_MEASURES = re.compile(r"(?<![a-z])(age|rin|bmi|pmi|weight|height)(?![a-z])", re.I)
_CODE = re.compile(r"-?(9+|9+[78]|777+|888+)|-(1|7+|8+|1000+)")
_SYNONYMS = {
    "female": {"f", "female", "woman"},
    "male": {"m", "male", "man"},
    "no": {"n", "no", "false"},
    "yes": {"y", "yes", "true"},
}


def is_unknown(cell: str) -> bool:
    """Whether a cell says that its value is missing, as spreadsheets, GEO, the GDC or cBioPortal put it."""
    return words.is_missing(cell) or bool(_UNKNOWN.fullmatch(cell.strip("[]()<>' ").replace("_", " ")))


def bare_numbers(name: str, cells: list[str]) -> list[str] | None:
    """Cells such as ``age: 54`` or ``54 years`` without their words, if they are of one measurement."""
    if all(cell[:1] in "-0123456789" and not cell[-1:].strip("0123456789") for cell in cells):
        return None  # the usual case, told quickly
    found = {cell: _AMOUNT.fullmatch(cell) for cell in set(cells)}
    known = {cell: match for cell, match in found.items() if match and not _is_void(match["value"])}
    bounded = {cell: m[0] for cell in known if (m := _BOUND.fullmatch(cell, known[cell].start("value")))}
    amounts = [m for cell, m in known.items() if cell not in bounded and words.NUMBER.fullmatch(m["value"])]
    # GEO's submitters write "age" in one batch and "Age (yrs)" in the next.
    keys = {re.sub(r"\((y|yrs?|years?)\)", "", (m["key"] or "").lower()).strip() for m in amounts} - {""}
    units = {(match["unit"] or "").strip().lower().removesuffix("s") for match in amounts}
    units = {"y" if unit in ("yo", "yr", "year") else unit for unit in units}
    units -= {""} if "y" in units else set()  # an age with no unit is in years
    if len(keys) > 1 or len(units) != 1 or not any(keys | units) or None in found.values():
        return None
    # A batch written "batch: 3" is a label, and so may a few doses, times or ages of mice be.
    title, count = " ".join([name, *keys]), len({match["value"] for match in amounts})
    measured = count > 9 or (keys and _MEASURES.search(title))
    if not measured or _LABELS.search(title) or len(amounts) < 0.8 * len(known):
        return None
    return [bounded.get(cell, known[cell]["value"]) if cell in known else "" for cell in cells]


def bounds(cells: Sequence[str]) -> dict[str, str]:
    """The number in each cell such as 90+ or <0.5, if those are the fewer and lie beyond the plain ones."""
    found = {cell: match[1] or match[2] for cell in set(cells) if (match := _BOUND.fullmatch(cell))}
    plain = [_number(cell) for cell in cells if words.NUMBER.fullmatch(cell)] if found else []
    if len(plain) <= sum(cell in found for cell in cells):
        return {}
    low, high = min(plain), max(plain)
    return {
        cell: limit
        for cell, limit in found.items()
        if (_number(limit) <= low if cell[0] in "<≤" else _number(limit) >= high)
    }


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))


def amounts(cells: Sequence[str]) -> list[str]:
    """The different cells that hold a number among other text, if they are many and nearly all."""
    levels = {cell for cell in set(cells) if not is_unknown(cell)}
    found = [cell for cell in levels if re.fullmatch(r"([^:=]+[:=] *)?[<>]?\d+([.,]\d+)? ?[^\W\d]*", cell)]
    return sorted(found) if len(found) > max(9, 0.8 * len(levels)) else []


def _is_void(cell: str) -> bool:
    """Whether a cell says that there is no number. Among labels, "none" and "-" may mean something."""
    return is_unknown(cell) or cell.lower() in ("none", "-", "–", "—", "nd", "n.d.", "inf", "-inf")


def blank_the_missing(cells: Sequence[str]) -> list[str]:
    return [cell if cell[-1:].isdigit() or not _is_void(cell) else "" for cell in cells]


def missing_codes(values: Floats) -> list[float]:
    """Values such as −999 that stand apart from all the others."""
    levels = np.unique(values[np.isfinite(values)])
    coded = np.array([bool(_CODE.fullmatch(f"{level:.12g}")) for level in levels], dtype=bool)
    if coded.all():
        return []
    low, high = levels[~coded][[0, -1]]

    def apart(code: float) -> bool:
        if code == -1:  # which is also a level of many a score
            return bool(low >= 0 and len(levels) > 5 and low + 1 > (high - low) / 10 and high > 3)
        return bool(code < 0 <= low or max(low - code, code - high) > max(high - low, abs(code) / 2))

    return [float(code) for code in levels[coded] if apart(code)]


def synonyms(levels: Sequence[str]) -> dict[str, str]:
    """One spelling for the levels that surely mean the same, as M and male do."""
    merged: dict[str, str] = {}
    for word, forms in _SYNONYMS.items():
        own = [level for level in levels if level.rpartition(": ")[2].lower() in forms]
        if len(own) > 1 and any(len(level.rpartition(": ")[2]) > 1 for level in own):
            merged |= dict.fromkeys(own, word)
    return merged


def lookalikes(levels: Sequence[str]) -> list[list[str]]:
    """Levels that may mean the same: by case or punctuation, an initial, or a slip of one letter."""
    groups = defaultdict(set)
    initials = {level.lower() for level in levels if len(level) == 1 and level.isalpha()}
    whole = [level for level in levels if re.fullmatch(r"[A-Za-z][a-z]{2,}", level)]
    for level in levels:
        groups[re.sub(r"[\s._]|-(?=.)", "", unicodedata.normalize("NFKC", level).lower())].add(level)
    if {"male", "female"} & groups.keys():  # beside which 1 and 2 are a second coding
        groups["sex"] = {level for level in levels if level.isdigit()} and set(levels) - {"NA"}
    for level in whole:
        if initials and initials <= {word[0].lower() for word in whole}:
            groups[level[0].lower()] |= {level} if level[0].lower() in initials else set()
        for shorter in (level[:i] + level[i + 1 :] for i in range(1, len(level))):
            if len(shorter) > 4 and shorter.lower() in groups:
                groups[shorter.lower()].add(level)
    return sorted(sorted(group) for group in groups.values() if len(group) > 1)
