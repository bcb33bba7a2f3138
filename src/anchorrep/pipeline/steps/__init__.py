"""The body of each job. A job imports only its own module, and so pays for no other stage's libraries."""

from collections.abc import Callable
from importlib import import_module

# By step: its module in this package, which has a function of the step's name.
_MODULES = {
    "fetch": "tissues",
    "split": "tissues",
    "prepare": "tissues",
    "survey": "tissues",
    "plan": "lists",
    "fit": "lists",
    "rank": "lists",
    "tally": "lists",
    "plan_network": "networks",
    "whiten": "networks",
    "screen": "networks",
    "network": "networks",
    "modules": "networks",
    "conclude": "ending",
    "report": "ending",
}


def find_step(name: str) -> Callable[..., None]:
    """The function of a step. It takes the `Run`, and the job's tissue, chunk or threads as keywords."""
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
