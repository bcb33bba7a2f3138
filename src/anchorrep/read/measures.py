"""Files that have several kinds of number for a sample, such as a signal and its p-value."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import words

# The words for a level of expression.
_LEVELS = (
    "counts?|numreads|reads|tpm|[fr]pkm|cpm|rpm|abundance|signal|intensity|expression|expr|value|"
    "estimate|rsem|ibaq|(un)?stranded|cov|coverage|vst|rlog|zscore"
)
# What may stand beside a level of expression, and is none.
_OTHERS = (
    "p[ ._-]?val(ue)?s?|padj|fdr|detection|call|flags?|status|length|beads?|nbeads|narrays|stderr|stdev|"
    "conf[._](lo|hi)|isopct|transcript[._]ids?|cross.mapped|barcode"
)
# What may stand before or after either, as in raw_count.
_QUALIFIERS = (
    "raw|read|avg|mean|median|min|max|norm|normali[sz]ed|scaled|expected|est|eff|effective|log2?|abs|uq|"
    "lfq|total|unique|gene|bead|array|first|second|from|per|million|mirna|mapped"
)
_CORE = f"{_LEVELS}|{_OTHERS}"
_KIND = rf"(?:(?:{_QUALIFIERS})[\W_]?)*(?:{_CORE})(?:[\W_]?(?:{_CORE}|{_QUALIFIERS}))*"
# R and pandas number a name that repeats.
_ALONE = re.compile(rf"(?P<kind>{_KIND})(\.+\d+)?", re.IGNORECASE)
# A sample's name with a known kind after it or before it.
_JOINED = [
    re.compile(rf"(?P<name>.+?)([\W_]+|(?<=\d))(?P<kind>{_KIND})[)\]]?", re.IGNORECASE),
    re.compile(rf"(?P<kind>{_KIND})[\W_]+(?P<name>.+)", re.IGNORECASE),
]
# The same, with any word in place of the kind.
_ANY_AFFIX = [
    re.compile(r"(?P<name>.+)[._ :|-](?P<kind>\D+\d?|(?<=\.)1)"),
    re.compile(r"(?P<kind>\D+?\d?)[._ :|-](?P<name>.+)"),
]
# Each of these may name a sample, as norm does for normal, but two together do not.
_STEPS = re.compile(r"raw|norm(ali[sz]ed)?|log\d*|scaled|adj(usted)?|mean|avg|median|sd|sem?", re.IGNORECASE)

# What sets apart the samples of one donor, and is no kind of number: a code, a count, or a condition.
_CONDITION = re.compile(
    r"\w{0,2}|.*\d.*|.*(tumou?r|norm|cancer|adj|healthy|primary|met|pre|post|before|after|base|control|ctr?l"
    r"|case|treat|trt|stim|mock|veh|dmso|mut|lesion|left|right|rep).*",
    re.IGNORECASE,
)
_REPLICATE = re.compile(r"(r|rep)?\d{1,3}", re.IGNORECASE)

# For each kind, the sample or gene of each of its columns. Columns with the bare name are of the kind "".
Kinds = dict[str, dict[int, str]]


def is_kind(header: str) -> bool:
    """Whether a header is nothing but a kind of number, such as raw_count or Detection Pval."""
    return bool(re.fullmatch(_KIND, header, re.IGNORECASE))


def is_level(kind: str) -> bool:
    """Whether a kind of number can be a level of expression, unlike a p-value or a length."""
    return not re.search(_OTHERS, kind.lower()) or "normalized" in kind.lower()


def find_kinds(header: Sequence[str], rows: list[list[str]]) -> tuple[Kinds, bool]:
    """The kinds of column if most samples have several, and whether they surely are not samples.

    `rows` are the first rows below the header.
    """
    for pattern in _JOINED:
        kinds = _group_columns(header, pattern)
        if kinds:
            return _with_other_kinds(header, kinds), True
    # Names such as P1_tumour and P1_normal are samples, so under other words the numbers must tell.
    for pattern in _ANY_AFFIX:
        kinds = _group_columns(header, pattern)
        if not 1 < len(kinds) < 10:
            continue
        groups = [_numbers(columns, rows) for columns in kinds.values()]
        sizes = [np.quantile(np.abs(numbers), 0.9) for numbers in groups]
        are_whole = [bool((numbers == np.rint(numbers)).all()) for numbers in groups]
        are_shares = [numbers.min() >= 0 and numbers.max() <= 1 for numbers in groups]
        only_some_whole = any(are_whole) and not all(are_whole)
        only_some_shares = any(are_shares) and max(sizes) > 2
        if only_some_whole or only_some_shares or all(map(_STEPS.fullmatch, kinds)):
            return kinds, True
        if max(sizes) > 2.5 * min(sizes) or _are_named_like_kinds(kinds):
            return kinds, False
    return {}, False


def _samples_of(kinds: Kinds) -> set[str]:
    return {sample for columns in kinds.values() for sample in columns.values()}


def _are_named_like_kinds(kinds: Kinds) -> bool:
    """Whether the words that recur in a header are no conditions, and what they stand beside are samples."""
    samples = _samples_of(kinds)
    # In liver_1 and lung_1 it is the number that recurs, and that names no sample.
    if len(samples) <= len(kinds) or any(map(_REPLICATE.fullmatch, samples)):
        return False
    return not any(_CONDITION.fullmatch(kind) for kind in kinds if kind)


def _with_other_kinds(header: Sequence[str], kinds: Kinds) -> Kinds:
    """Add to `kinds` any other column that starts or ends with a sample's name, as one more kind."""
    samples = _samples_of(kinds)
    placed = {i for columns in kinds.values() for i in columns}
    for i, text in enumerate(header):
        if i in placed:
            continue
        for mark in re.finditer(r"[\W_]+", text):
            before, after = text[: mark.start()], text[mark.end() :]
            if before in samples or after in samples:
                sample, kind = (before, after) if before in samples else (after, before)
                kinds.setdefault(kind, {})[i] = sample
                break
    return kinds


def _group_columns(header: Sequence[str], pattern: re.Pattern[str]) -> Kinds:
    """The columns by the kind that `pattern` finds in them. None, unless most fall into several kinds."""
    found: Kinds = defaultdict(dict)
    sample = ""
    for i, text in enumerate(header):
        alone = _ALONE.fullmatch(text)
        joined = None if alone else pattern.fullmatch(text)
        if alone:  # it belongs to the sample before it
            kind = alone["kind"]
        elif joined:
            sample, kind = joined["name"], joined["kind"]
        else:
            sample, kind = text, ""
        found[kind][i] = sample
    n_kinds = Counter(sample for columns in found.values() for sample in set(columns.values()))
    repeated = {sample for sample, count in n_kinds.items() if count > 1}
    found[""] = {i: sample for i, sample in found[""].items() if sample in repeated}  # the rest are labels
    kinds = {kind: columns for kind, columns in found.items() if len(repeated & set(columns.values())) > 1}
    n_columns = sum(map(len, kinds.values()))
    return kinds if len(kinds) > 1 and 2 * n_columns > len(header) else {}


def _numbers(columns: dict[int, str], rows: list[list[str]]) -> Floats:
    """The finite numbers in the first 50 of these columns, or a 0 if there are none."""
    cells = [row[i] for i in list(columns)[:50] for row in rows]
    numbers = np.array([float(cell.replace(",", ".")) for cell in cells if words.NUMBER.fullmatch(cell)])
    finite = numbers[np.isfinite(numbers)]
    return finite if len(finite) else np.zeros(1)


def choose_kind(path: Path, kinds: Sequence[str], wanted: str | None, warn: Warn) -> str:
    """The kind that is `wanted` by input.measure, or else the only one that can be a level of expression."""
    if wanted:
        chosen = [kind for kind in kinds if words.word(kind or "bare") == words.word(wanted)]
    elif len(kinds) > 1:
        chosen = [kind for kind in kinds if is_level(kind)]
    else:
        chosen = list(kinds)
    shown = examples((kind or "the bare name" for kind in kinds), 12)
    found = f"{path} has {len(kinds)} kinds of column for a sample: {shown}."
    if len(chosen) != 1:
        or_bare = ", or to bare" if "" in kinds else ""
        raise AnchorrepError(f"{found} Set input.measure to the one to analyse{or_bare}.")
    if len(kinds) > 1 and not wanted:
        warn(f"{found} Only {chosen[0] or 'the bare name'} was read. Set input.measure to choose.")
    return chosen[0]
