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
    """The training rows and the test rows of each fold. `cv` is anything that scikit-learn takes as such.

    `groups` gives each row's group. It is called only for a splitter that uses groups.
    """
    splitter = check_cv(cv)
    uses_groups = get_routing_for_object(splitter).consumes("split", ["groups"])
    rows = np.arange(len(data))
    splits = []
    for train, test in splitter.split(data[:, :-1], data[:, -1], groups() if uses_groups else None):
        splits.append((rows[train], rows[test]))  # a user's splits may be masks
    has_empty_side = any(len(train) == 0 or len(test) == 0 for train, test in splits)
    if len(splits) < 2 or has_empty_side:
        raise ValueError("cv must give at least two splits, each with training rows and test rows.")
    return splits


def split_levels(cv: Any, data: Floats, levels: Ints) -> Splits:
    """Splits that keep each level whole. A number of folds makes consecutive blocks of levels."""
    if cv is None or isinstance(cv, Integral):
        return _blocks_of_levels(cv, levels)
    splits = split_rows(cv, data, lambda: levels)
    for train, test in splits:
        if np.isin(levels[test], levels[train]).any():
            raise ValueError(
                "cv puts rows of one anchor level in both the training and the test set. "
                "Give a number of folds, or a splitter of groups such as GroupKFold."
            )
    return splits


def _blocks_of_levels(n_folds: Integral | None, levels: Ints) -> Splits:
    splitter = check_cv(n_folds)
    n_levels = levels.max() + 1
    if n_levels < splitter.n_splits:
        raise ValueError(f"cv={splitter.n_splits} needs as many anchor levels, but there are {n_levels}.")
    splits = []
    for _, block in splitter.split(np.arange(n_levels)):
        held_out = np.isin(levels, block)
        splits.append((np.flatnonzero(~held_out), np.flatnonzero(held_out)))
    return splits
