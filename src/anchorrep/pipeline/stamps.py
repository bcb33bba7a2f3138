"""Which config keys each step depends on. A checksum of them, its stamp, is in the name of its receipt.

The keys are listed by exclusion, so that a new one errs on the side of running a step again.
"""

from typing import Any

from anchorrep._version import __version__
from anchorrep.config import Config
from anchorrep.helpers.checksums import digest
from anchorrep.prepare.settings import PREPARE_VERSION, split_settings
from anchorrep.solver import NUMERICS_VERSION

_OF_THE_LISTS = [
    "targets",
    "standardize",
    "cv",
    "gamma",
    "rankings",
    "top_k",
    "solver",
    "targets_per_job",
    "input.truth",
]
_OF_THE_MODULES = ["modules"]
_OF_THE_NETWORK = ["network", *_OF_THE_MODULES]
_OF_BOTH_ANALYSES = ["seed", "shrinkage", "pairs", "genes.predictors", "input.known"]
_OF_ANY_ANALYSIS = _OF_THE_LISTS + _OF_THE_NETWORK + _OF_BOTH_ANALYSES

# By step: the keys that cannot change what it makes.
_IGNORED_KEYS = {
    "prepare": [*_OF_ANY_ANALYSIS, "results", "match_donors", "tissues.include", "tissues.exclude"],
    "survey": _OF_ANY_ANALYSIS,
    "plan": _OF_THE_NETWORK,
    "rank": _OF_THE_NETWORK,
    "tally": _OF_THE_NETWORK,
    "plan_network": _OF_THE_LISTS + _OF_THE_MODULES,
    "whiten": _OF_THE_LISTS + _OF_THE_MODULES,
    "screen": _OF_THE_LISTS + _OF_THE_MODULES,
    "network": _OF_THE_LISTS + _OF_THE_MODULES,
    "modules": _OF_THE_LISTS,
    "conclude": [],
    "report": [],
}


def step_stamps(config: Config) -> dict[str, str]:
    """The stamp of each step, by its name."""
    versions = [__version__, PREPARE_VERSION, NUMERICS_VERSION]
    stamps = {"split": digest([versions, split_settings(config), config.tissues.model_dump()])}
    for step, ignored in _IGNORED_KEYS.items():
        stamps[step] = digest([versions, _settings_without(config, ignored)])
    return stamps


def _settings_without(config: Config, keys: list[str]) -> dict[str, Any]:
    """The config as plain values, less these keys. A key within a section is written `section.key`."""
    settings = config.model_dump(mode="json")
    for key in keys:
        section, _, name = key.rpartition(".")
        holder = settings[section] if section else settings
        del holder[name]
    return settings
