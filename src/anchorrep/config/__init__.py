"""The config: its schema and defaults, and how it is read."""

from anchorrep.config.describe import json_schema, template
from anchorrep.config.parse import parse_config
from anchorrep.config.ranking import Ranking
from anchorrep.config.schema import Config, Download

__all__ = [
    "Config",
    "Download",
    "Ranking",
    "json_schema",
    "parse_config",
    "template",
]
