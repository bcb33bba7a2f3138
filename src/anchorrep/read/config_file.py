"""Read a config from its YAML or JSON file."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from anchorrep.config import Config, parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import limits
from anchorrep.read.files import read_lines


class _Loader(yaml.SafeLoader):
    """YAML in which a key occurs once, and IDs such as 007, NO and 2024-01-01 stay text."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._n_values = 0
        self._size_of_anchor: dict[str, int] = {}

    def compose_node(self, parent: Any, index: Any) -> Any:
        """Count the values as they come, and for an alias all that it stands for."""
        event = self.peek_event()
        n_before = self._n_values
        node = super().compose_node(parent, index)
        if isinstance(event, yaml.AliasEvent):
            # An anchor with no size yet is still open, so it holds itself without end.
            self._n_values += self._size_of_anchor.get(str(event.anchor), limits.CONFIG_VALUES)
        else:
            self._n_values += 1
            if event.anchor:
                self._size_of_anchor[event.anchor] = self._n_values - n_before
        if self._n_values > limits.CONFIG_VALUES:
            problem = (
                f"more than {limits.CONFIG_VALUES:,} values, with each alias written out, which is the "
                "limit. Put long lists of genes in a file"
            )
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        line_of_key: dict[str, int] = {}
        for key, _ in node.value:
            name = str(key.value) if isinstance(key, yaml.ScalarNode) else str(id(key))
            if name in line_of_key:
                problem = f"the key {name} is already on line {line_of_key[name]}; merge the two"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            line_of_key[name] = key.start_mark.line + 1
        return super().construct_mapping(node, deep)


# The only unquoted values that are not text.
_SPELLINGS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(0|[1-9][0-9]*)",
    "float": r"[-+]?[0-9]*\.[0-9]+",
    "merge": r"<<",
}
for _tag, _pattern in _SPELLINGS.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)


def read_config(path: str | Path) -> dict[str, Any]:
    """The keys and values of a YAML or JSON file, unchecked."""
    text = "\n".join(read_lines(Path(path), most=limits.CONFIG)) + "\n"
    try:
        raw = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = ""
        if "\\t" in str(error.problem):
            hint = " Use spaces, not tabs."
        elif re.search(r"\{tissue\}", text) and "expected" in str(error.problem):
            hint = " A path with {tissue} needs quotes if it starts with it, or stands within { }."
        raise AnchorrepError(f"{path}{line}: {error.problem}.{hint}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise AnchorrepError(f"{path} is not YAML: {str(error).splitlines()[0]}.") from None
    if not isinstance(raw, dict):
        raise AnchorrepError(f"{path} holds no config keys. `anchorrep init` writes a config to start from.")
    return raw


def load_config(path: str | Path) -> Config:
    """The checked config in a YAML or JSON file."""
    raw = read_config(path)
    try:
        return parse_config(raw)
    except AnchorrepError as error:
        raise AnchorrepError(f"{path}: {error}") from None
