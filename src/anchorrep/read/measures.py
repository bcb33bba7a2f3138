"""Files that have several kinds of number for a sample, such as a signal and its p-value."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.read import words

_LEVELS = (
    "counts?|numreads|reads|tpm|[fr]pkm|cpm|rpm|abundance|signal|intensity|expression|expr|value|"
    "estimate|rsem|ibaq|(un)?stranded|cov|coverage|vst|rlog|zscore"
)
# What may stand beside a level of expression, and is none.
_OTHERS = (
    "p[ ._-]?val(ue)?s?|padj|fdr|detection|call|flags?|status|length|beads?|nbeads|narrays|stderr|stdev|"
    "conf[._](lo|hi)|isopct|transcript[._]ids?|cross.mapped|barcode"
)
_QUALIFIERS = (
    "raw|read|avg|mean|median|min|max|norm|normali[sz]ed|scaled|expected|est|eff|effective|log2?|abs|uq|"
    "lfq|total|unique|gene|bead|array|first|second|from|per|million|mirna|mapped"
)
_CORE = f"{_LEVELS}|{_OTHERS}"
_KIND = rf"(?:(?:{_QUALIFIERS})[\W_]?)*(?:{_CORE})(?:[\W_]?(?:{_CORE}|{_QUALIFIERS}))*"
# R and pandas number a name that repeats.
_ALONE = re.compile(rf"(?P<kind>{_KIND})(\.+\d+)?", re.IGNORECASE)
_JOINED = [
    re.compile(rf"(?P<name>.+?)([\W_]+|(?<=\d))(?P<kind>{_KIND})[)\]]?", re.IGNORECASE),
    re.compile(rf"(?P<kind>{_KIND})[\W_]+(?P<name>.+)", re.IGNORECASE),
]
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

Kinds = dict[str, dict[int, str]]  # for each kind, the sample or gene of each of its columns


def is_kind(header: str) -> bool:
    return bool(re.fullmatch(_KIND, header, re.IGNORECASE))


def is_level(kind: str) -> bool:
    return not re.search(_OTHERS, kind.lower()) or "normalized" in kind.lower()


def find_kinds(header: Sequence[str], rows: list[list[str]]) -> tuple[Kinds, bool]:
    """The kinds of column if most samples have several, and whether they surely are not samples."""
    for pattern in _JOINED:
        if kinds := _grouped(header, pattern):
            return _with_the_rest(header, kinds), True
    # Names such as P1_tumour and P1_normal are samples, so under other words the numbers must tell.
    for pattern in _ANY_AFFIX:
        if 1 < len(kinds := _grouped(header, pattern)) < 10:
            groups = [_numbers(columns, rows) for columns in kinds.values()]
            sizes = [np.quantile(np.abs(numbers), 0.9) for numbers in groups]
            whole = {bool((numbers == np.rint(numbers)).all()) for numbers in groups}
            shares = any(numbers.min() >= 0 and numbers.max() <= 1 for numbers in groups) and max(sizes) > 2
            sure = len(whole) > 1 or shares or all(map(_STEPS.fullmatch, kinds))
            # In liver_1 and lung_1 it is the number that recurs, and that names no sample.
            names = {name for columns in kinds.values() for name in columns.values()}
            named = len(names) > len(kinds) and not any(map(_REPLICATE.fullmatch, names))
            if (
                sure
                or max(sizes) > 2.5 * min(sizes)
                or (named and not any(map(_CONDITION.fullmatch, filter(None, kinds))))
            ):
                return kinds, sure
    return {}, False


def _with_the_rest(header: Sequence[str], kinds: Kinds) -> Kinds:
    """Any other column that starts or ends with a sample's name is of one more kind."""
    names = {name for columns in kinds.values() for name in columns.values()}
    for i in sorted(set(range(len(header))).difference(*kinds.values())):
        for mark in re.finditer(r"[\W_]+", header[i]):
            before, after = header[i][: mark.start()], header[i][mark.end() :]
            if before in names or after in names:
                name, kind = (before, after) if before in names else (after, before)
                kinds.setdefault(kind, {})[i] = name
                break
    return kinds


def _grouped(header: Sequence[str], pattern: re.Pattern[str]) -> Kinds:
    kinds: Kinds = defaultdict(dict)
    name = ""
    for i, text in enumerate(header):
        if found := _ALONE.fullmatch(text):  # which belongs to the sample before it
            kinds[found["kind"]][i] = name
        else:
            found = pattern.fullmatch(text)
            name = found["name"] if found else text
            kinds[found["kind"] if found else ""][i] = name
    uses = Counter(name for columns in kinds.values() for name in set(columns.values()))
    kinds[""] = {i: name for i, name in kinds[""].items() if uses[name] > 1}  # the rest are labels
    kinds = {kind: of for kind, of in kinds.items() if sum(uses[name] > 1 for name in set(of.values())) > 1}
    return kinds if len(kinds) > 1 and 2 * sum(map(len, kinds.values())) > len(header) else {}


def _numbers(columns: dict[int, str], rows: list[list[str]]) -> np.ndarray:
    cells = (row[i] for i in list(columns)[:50] for row in rows if words.NUMBER.fullmatch(row[i]))
    numbers = np.array([float(cell.replace(",", ".")) for cell in cells])
    return numbers[np.isfinite(numbers)] if np.isfinite(numbers).any() else np.zeros(1)


def choose_kind(path: Path, kinds: Sequence[str], wanted: str | None, warn: Warn) -> str:
    """The kind that input.measure names, or else the only one that can be a level of expression."""
    shown = examples((kind or "the bare name" for kind in kinds), 12)
    if wanted:
        chosen = [kind for kind in kinds if words.word(kind or "bare") == words.word(wanted)]
    else:
        chosen = [kind for kind in kinds if is_level(kind)] if len(kinds) > 1 else list(kinds)
    if len(chosen) != 1:
        raise AnchorrepError(
            f"{path} has {len(kinds)} kinds of column for a sample: {shown}. Set input.measure to the one "
            "to analyse" + ", or to bare." * ("" in kinds) + "." * ("" not in kinds)
        )
    if len(kinds) > 1 and not wanted:
        warn(
            f"{path} has {len(kinds)} kinds of column for a sample: {shown}. Only "
            f"{chosen[0] or 'the bare name'} was read. Set input.measure to choose."
        )
    return chosen[0]
