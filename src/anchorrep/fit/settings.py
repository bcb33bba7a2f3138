"""The part of the config that a fit depends on."""

from typing import Any

from anchorrep.config import Config
from anchorrep.solver import NUMERICS_VERSION


def fit_settings(config: Config) -> dict[str, Any]:
    """All that shapes a fit, besides the tissue, the shared genes and the values of γ."""
    return {
        "seed": config.seed,
        "standardize": config.standardize,
        "cv": config.cv.model_dump(),
        "solver": config.solver,
        "numerics_version": NUMERICS_VERSION,
    }
