"""The schema in other forms: JSON Schema, and a commented config to start from."""

import json
from collections.abc import Iterator
from typing import Any

from anchorrep.config.ranking import Ranking
from anchorrep.config.schema import Config
from anchorrep.config.values import Section

_PREAMBLE = """\
# A config for anchorrep, with every key but normalize at its default. Fill in `input`, and then:
#   anchorrep check config.yaml    reads the inputs and says what a run would do
#   anchorrep run config.yaml
# Relative paths start at the working directory.
"""


def json_schema() -> dict[str, Any]:
    """The config's JSON schema, for editors and catalogues. A run checks with `parse_config` instead."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | Config.model_json_schema()


def template() -> str:
    """The text of a config with every key, and its meaning in a comment beside it."""
    # The default of normalize is kept for the configs that were written before there was auto.
    entries = list(_entries(Config(normalize="auto"), indent=""))
    width = max(len(setting) for setting, comment in entries if comment) + 2
    lines = [_PREAMBLE]
    for setting, comment in entries:
        lines.append(f"{setting:{width}}# {comment}" if comment else setting)
    return "\n".join(lines) + "\n"


def _entries(section: Section, indent: str) -> Iterator[tuple[str, str | None]]:
    """Each line of YAML for a section and those within it, with the line's comment or None."""
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, Section):
            yield f"{indent}{name}:", field.description
            yield from _entries(value, indent + "  ")
        elif isinstance(value, dict) and value:  # only the rankings have entries by default
            yield f"{indent}{name}:", field.description
            for key, ranking in value.items():
                yield f"{indent}  {key}: {_ranking(ranking)}", None
        else:
            yield f"{indent}{name}: {_value(value)}", field.description


def _ranking(ranking: Ranking) -> str:
    """A ranking on one line of YAML, such as ``{gamma: [0, 1], penalty: ridge}``."""
    given = ranking.model_dump(exclude_defaults=True)
    return "{" + ", ".join(f"{key}: {_value(value)}" for key, value in given.items()) + "}"


def _value(value: Any) -> str:
    """A value as a person would write it in YAML."""
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, float):
        return f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value)
