"""Python's garbage collector, for the processes that are ours alone."""

import gc

_NEW_OBJECTS = 50_000  # between two collections. Python's own limit is 700


def collect_seldom() -> None:
    """Imports and annotations make objects by the million, and looking through them finds little garbage."""
    gc.set_threshold(_NEW_OBJECTS)
