"""The kinds of value in a config, and the spellings that each accepts."""

import os
import re
from typing import Annotated, Any

from pydantic import AfterValidator, AllowInfNan, BaseModel, BeforeValidator, ConfigDict, model_validator


class Section(BaseModel):
    """A group of config keys. It refuses unknown ones, and cannot be changed once it is made."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _blank_is_default(cls, given: Any) -> Any:
        """A key with nothing after it, as is left when its entries are commented out, has its default."""
        if not isinstance(given, dict):
            return given
        blank = [key for key, value in given.items() if key in cls.model_fields and value in (None, "")]
        return {key: value for key, value in given.items() if key not in blank}


def _not_boolean(value: Any) -> Any:
    """Refuse true and false, which Python would take for 1 and 0."""
    if isinstance(value, bool):
        raise ValueError("expected a number")
    return value


def _as_text(value: Any) -> str:
    """Text, a path or a whole number as trimmed text that is not empty."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    # A whole number keeps its spelling, as in chromosome 22 or Entrez gene 7157. YAML has already
    # changed that of 1.10 or NO.
    if isinstance(value, bool | float):
        raise ValueError("expected text; put it in quotes")
    if not isinstance(value, str | int) or not str(value).strip() or "\0" in str(value):
        raise ValueError("expected text")
    return str(value).strip()


def _usable_name(name: str) -> str:
    # Names go into file names and the cells of tables.
    if not re.fullmatch(r"\w[\w.-]{0,63}", name):
        raise ValueError(f"{name!r} cannot be a name: use up to 64 letters, digits, _, . and -")
    return name


def _as_list(value: Any) -> list[Any]:
    """A single value stands for a list of one."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _as_names(value: Any) -> list[str]:
    return [_as_text(item) for item in _as_list(value)]


def _as_samples(value: Any) -> list[str]:
    """YAML reads ``Liver: S1``, with a space, as a mapping. It means what ``Liver:S1`` does."""
    names = []
    for item in _as_list(value):
        if isinstance(item, dict):
            for tissue, samples in item.items():
                names += [f"{_as_text(tissue)}:{sample}" for sample in _as_names(samples)]
        else:
            names.append(_as_text(item))
    return names


def as_choice(value: Any) -> str | list[str]:
    """``all``, the path of a file, or a list of genes."""
    if isinstance(value, list | tuple) and value:
        return _as_names(value)
    if isinstance(value, str | os.PathLike):
        return os.path.expanduser(_as_text(value))
    raise ValueError("expected all, a list of genes, or a file of them")


def as_count_or_choice(value: Any) -> int | str | list[str]:
    """A number of genes to draw, or what `as_choice` accepts."""
    if isinstance(value, str) and value.strip().isdecimal():
        value = int(value)
    if isinstance(value, int | float) and not isinstance(value, bool) and value >= 0 and value % 1 == 0:
        return int(value)
    if isinstance(value, str | os.PathLike | list | tuple) and value:
        return as_choice(value)
    raise ValueError("expected a whole number from 0, all, a list of genes, or a file of them")


def _expand_each(paths: list[str]) -> list[str]:
    return [os.path.expanduser(path) for path in paths]


Whole = Annotated[int, BeforeValidator(_not_boolean)]
Number = Annotated[float, AllowInfNan(False), BeforeValidator(_not_boolean)]
Text = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | int)]
Name = Annotated[Text, AfterValidator(_usable_name)]
File = Annotated[Text, AfterValidator(os.path.expanduser)]
_Entry = str | int | dict[str, list[str | int] | str | int]
SampleNames = Annotated[list[str], BeforeValidator(_as_samples, json_schema_input_type=list[_Entry] | _Entry)]
Names = Annotated[list[str], BeforeValidator(_as_names, json_schema_input_type=list[str | int] | str | int)]
Files = Annotated[Names, AfterValidator(_expand_each)]
Numbers = Annotated[list[Number], BeforeValidator(_as_list, json_schema_input_type=list[float] | float)]
