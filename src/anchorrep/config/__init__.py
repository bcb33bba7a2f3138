"""The config: its schema and defaults, and how it is read."""

from anchorrep.config.load import load_config, parse_config
from anchorrep.config.schema import Config, Ranking

__all__ = ["Config", "Ranking", "load_config", "parse_config"]
