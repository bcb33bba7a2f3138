"""Gene associations that replicate across tissues, by anchor regression.

The names in ``__all__`` are the public interface. Everything else in the package may change.
"""

from importlib import import_module
from typing import Any

from anchorrep._version import __version__

# Loaded on first use, so that a cluster job does not pay for importing scikit-learn.
_EXPORTS = {
    "AnchorrepError": "anchorrep.errors",
}

__all__ = ["__version__", *_EXPORTS]


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'anchorrep' has no attribute {name!r}")
    return getattr(import_module(_EXPORTS[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
