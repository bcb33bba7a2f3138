"""Turn a `cv` argument into training and test rows."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import check_cv
from sklearn.utils.metadata_routing import get_routing_for_object

from anchorrep.helpers.arrays import Floats, Ints

Splits = list[tuple[Ints, Ints]]


def split_rows(cv: Any, data: Floats, groups: Callable[[], Ints]) -> Splits:
    """`groups` is called only for a splitter that uses them."""
    splitter, rows = check_cv(cv), np.arange(len(data))
    grouped = get_routing_for_object(splitter).consumes("split", ["groups"])
    given = splitter.split(data[:, :-1], data[:, -1], groups() if grouped else None)
    splits = [(rows[train], rows[test]) for train, test in given]
    if len(splits) < 2 or not all(len(train) and len(test) for train, test in splits):
        raise ValueError("cv must give at least two splits, each with training rows and test rows.")
    return splits


def split_levels(cv: Any, data: Floats, levels: Ints) -> Splits:
    """Splits that keep each level whole. A number of folds makes consecutive blocks of levels."""
    if cv is None or isinstance(cv, Integral):
        splitter, count = check_cv(cv), levels.max() + 1
        if count < splitter.n_splits:
            raise ValueError(f"cv={splitter.n_splits} needs as many anchor levels, but there are {count}.")
        held_out = (np.isin(levels, block) for _, block in splitter.split(np.arange(count)))
        return [(np.flatnonzero(~test), np.flatnonzero(test)) for test in held_out]
    splits = split_rows(cv, data, lambda: levels)
    if any(np.isin(levels[test], levels[train]).any() for train, test in splits):
        raise ValueError(
            "cv puts rows of one anchor level in both the training and the test set. "
            "Give a number of folds, or a splitter of groups such as GroupKFold."
        )
    return splits
