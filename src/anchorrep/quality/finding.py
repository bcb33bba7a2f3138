"""What a check hands back."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from anchorrep.helpers.wording import examples

_MOST_NAMED = 30


class Flag(StrEnum):
    """What marks a finding's samples in the report."""

    DUPLICATE = "duplicate"
    ELSEWHERE = "in another tissue"
    OUTLIER = "outlier"
    GROUP = "smaller group"


@dataclass(frozen=True)
class Finding:
    """A warning, with the samples that it is about and their mark in the report."""

    text: str
    flag: str = ""
    samples: list[str] = field(default_factory=list)


def exclusion(tissue: str, samples: Sequence[str]) -> str:
    """The setting that leaves these samples out, ready to paste. Another tissue may have the same IDs."""
    quoted = [json.dumps(f"{tissue}:{name}", ensure_ascii=False) for name in samples]
    setting = f"samples: {{exclude: [{examples(quoted, _MOST_NAMED, width=1000)}]}}"
    return setting if len(samples) <= _MOST_NAMED else f"{setting} (tables/samples.tsv of a run has them all)"


def counted(count: int, noun: str) -> str:
    """Such as "1 sample" or "2 samples"."""
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"
