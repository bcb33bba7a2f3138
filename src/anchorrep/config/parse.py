"""Check a config's keys and turn them into typed objects, or say in one message what is wrong with it."""

import difflib
import re
import reprlib
from collections.abc import Mapping, Set
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from anchorrep.config.ranking import Ranking
from anchorrep.config.schema import Config, Download
from anchorrep.config.values import Section
from anchorrep.helpers.errors import AnchorrepError


def _plain(value: Any) -> Any:
    """What a notebook passes, such as an array, an Index, a set or a NumPy number, as YAML would give it."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range | Set):
        return [_plain(each) for each in (sorted(value, key=str) if isinstance(value, Set) else value)]
    return value.tolist() if hasattr(value, "tolist") else value


def parse_config(raw: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(_plain(raw))
    except ValidationError as error:
        raise AnchorrepError(_explain(error.errors())) from None


def _keys(section: Any, prefix: str = "") -> list[str]:
    found = []
    for name, field in section.model_fields.items():
        found.append(prefix + name)
        if isinstance(field.default, Section):
            found += _keys(type(field.default), f"{prefix}{name}.")
    return found


def _known_keys(place: tuple[int | str, ...]) -> list[str]:
    entry = {"rankings": Ranking, "downloads": Download}.get(str(place[0]))
    if entry is None or len(place) < 2:
        return _keys(Config)
    prefix = f"{place[0]}.{place[1]}"
    return [prefix, *_keys(entry, prefix + "."), *_keys(Config)]


def _nearest(unknown: str, known: list[str]) -> str:
    parent, _, word = unknown.rpartition(".")

    def likeness(candidate: str) -> float:
        its_parent, _, its_word = candidate.rpartition(".")
        ratio = difflib.SequenceMatcher(None, word.strip().lower(), its_word).ratio()
        return ratio + 0.1 * (parent == its_parent)

    return max(known, key=likeness)


def _explain(errors: list[ErrorDetails]) -> str:
    # A misspelt key comes first, since it is often why another one is missing.
    first = min(errors, key=lambda error: error["type"] != "extra_forbidden")
    if not first["loc"]:  # several keys contradict each other
        return first["msg"].removeprefix("Value error, ") + "."
    known = _known_keys(first["loc"])
    parts = [str(part) for part in first["loc"]]
    if first["type"] in ("extra_forbidden", "invalid_key"):
        unknown = ".".join(parts)
        nearest = _nearest(unknown, known)
        nesting = " Write each part of it on its own line, indented." if nearest == unknown else ""
        return f"unknown config key {unknown}. The nearest known key is {nearest}.{nesting}"
    # pydantic adds the member of a union to the place, which means nothing to a user.
    while ".".join(parts) not in known:
        parts.pop()
    key = ".".join(parts)
    if first["type"] == "missing" and len(parts) == len(first["loc"]):
        return f"config key {key} is missing."
    if parts[0] == "rankings" and parts[2:] == ["gamma"]:
        expected = "expected a number from 0, or a range of two such as [0, 1]"
    elif key == "input.known" and first["type"] == "dict_type":
        expected = "expected a name for each file, as in {corum: corum.gmt}"
    elif key == "anchors.covariates":
        expected = "expected all, or a list of names"
    elif first["type"] in ("model_type", "dict_type"):
        expected = "expected keys below it, indented or within { }"
    else:
        expected = first["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
        expected = re.sub("(greater|less) than", r"a number \g<0>", expected.split(", unable")[0])
    return f"config key {key} is {reprlib.repr(first['input'])}: {expected}."
