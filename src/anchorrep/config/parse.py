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
    if isinstance(value, Set):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple | range):
        return [_plain(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value


def parse_config(raw: Mapping[str, Any]) -> Config:
    """The `Config` for the keys of a YAML file or of `analyse`. A fault in them raises `AnchorrepError`."""
    try:
        return Config.model_validate(_plain(raw))
    except ValidationError as error:
        raise AnchorrepError(_explain(error.errors())) from None


def _keys(section: Any, prefix: str = "") -> list[str]:
    """The dotted name of every key in a class of section, and in the sections within it."""
    found = []
    for name, field in section.model_fields.items():
        found.append(prefix + name)
        if isinstance(field.default, Section):
            found += _keys(type(field.default), f"{prefix}{name}.")
    return found


def _known_keys(place: tuple[int | str, ...]) -> list[str]:
    """The keys that a user may have meant at a place in the config, such as ("rankings", "mine", "gama")."""
    entry = {"rankings": Ranking, "downloads": Download}.get(str(place[0]))
    if entry is None or len(place) < 2:
        return _keys(Config)
    prefix = f"{place[0]}.{place[1]}"
    return [prefix, *_keys(entry, prefix + "."), *_keys(Config)]


def _nearest(unknown: str, known: list[str]) -> str:
    """The known key whose last part is spelt most like that of `unknown`. The same section is favoured."""
    parent, _, word = unknown.rpartition(".")

    def likeness(candidate: str) -> float:
        its_parent, _, its_word = candidate.rpartition(".")
        ratio = difflib.SequenceMatcher(None, word.strip().lower(), its_word).ratio()
        return ratio + 0.1 * (parent == its_parent)

    return max(known, key=likeness)


def _explain(errors: list[ErrorDetails]) -> str:
    """One of pydantic's errors as a message that names the key."""
    # A misspelt key comes first, since it is often why another one is missing.
    misspelt = [error for error in errors if error["type"] == "extra_forbidden"]
    first = (misspelt or errors)[0]
    if not first["loc"]:  # several keys contradict each other
        return first["msg"].removeprefix("Value error, ") + "."
    known = _known_keys(first["loc"])
    parts = [str(part) for part in first["loc"]]
    if first["type"] in ("extra_forbidden", "invalid_key"):
        unknown = ".".join(parts)
        nearest = _nearest(unknown, known)
        message = f"unknown config key {unknown}. The nearest known key is {nearest}."
        if nearest == unknown:  # it was written with its dots
            message += " Write each part of it on its own line, indented."
        return message
    # pydantic adds the member of a union to the place, which means nothing to a user.
    while ".".join(parts) not in known:
        parts.pop()
    key = ".".join(parts)
    if first["type"] == "missing" and len(parts) == len(first["loc"]):
        return f"config key {key} is missing."
    return f"config key {key} is {reprlib.repr(first['input'])}: {_expectation(key, first)}."


def _expectation(key: str, error: ErrorDetails) -> str:
    """What the key should have held, in a user's words."""
    if re.fullmatch(r"rankings\..+\.gamma", key):
        return "expected a number from 0, or a range of two such as [0, 1]"
    if key == "input.known" and error["type"] == "dict_type":
        return "expected a name for each file, as in {corum: corum.gmt}"
    if key == "anchors.covariates":
        return "expected all, or a list of names"
    if error["type"] in ("model_type", "dict_type"):
        return "expected keys below it, indented or within { }"
    message = error["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    message = message.split(", unable")[0]
    return re.sub("(greater|less) than", r"a number \g<0>", message)
