"""Read a config into typed objects."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from anchorrep.config.schema import Config
from anchorrep.errors import AnchorrepError


def parse_config(raw: Mapping[str, Any]) -> Config:
    try:
        return Config.model_validate(raw)
    except ValidationError as error:
        first = error.errors()[0]
        raise AnchorrepError(f"config key {'.'.join(map(str, first['loc']))}: {first['msg']}") from None


def load_config(path: str | Path) -> Config:
    return parse_config(yaml.safe_load(Path(path).read_bytes()))
