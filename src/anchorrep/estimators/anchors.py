"""A user's anchors, sorted into numeric columns and factors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.projection import Projection

_NUMERIC = {"integer", "floating", "mixed-integer-float", "decimal"}


@dataclass(frozen=True)
class Anchors:
    """The anchors of some samples."""

    numeric: Floats  # samples × columns
    factors: tuple[Ints, ...]  # for each categorical anchor, each sample's level, from 0

    def __len__(self) -> int:
        return len(self.numeric)

    def take(self, rows: Ints) -> "Anchors":
        """The anchors of these rows. Levels keep their numbers."""
        return Anchors(self.numeric[rows], tuple(codes[rows] for codes in self.factors))

    def levels(self, purpose: str) -> Ints:
        """Each row's combination of the factors, numbered in order of first appearance.

        `purpose` names what needs them, for the error if no anchor is categorical.
        """
        if not self.factors:
            raise ValueError(
                f"{purpose} needs a categorical anchor. If your anchors are labels written as numbers, "
                "pass them as strings or as pandas.Categorical."
            )
        levels = np.zeros(len(self), dtype=np.int64)
        for codes in self.factors:
            combined = levels * (codes.max() + 1) + codes
            levels, _ = pd.factorize(combined)
        return levels

    def weights(self, equal_weights: bool) -> Floats:
        """A weight for each row, 1 on average. With `equal_weights`, all levels have the same total."""
        if equal_weights not in (False, True):
            raise ValueError(f"equal_weights must be False or True, not {equal_weights!r}.")
        if not equal_weights:
            return np.ones(len(self))
        levels = self.levels("equal_weights")
        sizes = np.bincount(levels)
        return sizes.mean() / sizes[levels]

    def projection(self, weights: Floats) -> Projection:
        """Π for a fit to the rows that have weight."""
        projection = Projection(self.numeric, self.factors, weights)
        n_rows = np.count_nonzero(weights)
        if projection.rank >= n_rows:
            raise ValueError(
                f"The anchors and the intercept explain all {n_rows} rows of a fit exactly, which leaves "
                "gamma nothing to weigh. There are too few rows for the anchors, or each row is its own "
                "level."
            )
        return projection


def parse_anchors(anchors: Any, n_samples: int) -> Anchors:
    """Check a user's column or table of anchors, which may be None.

    Columns of numbers are numeric. Any other column (strings, categories, dates) is a factor.
    """
    if isinstance(anchors, Anchors):  # from an estimator that fits another to some of its rows
        return anchors
    if anchors is None:
        return Anchors(np.empty((n_samples, 0)), ())
    table = _as_table(anchors)
    if len(table) != n_samples:
        raise ValueError(f"Mismatched lengths: anchors has {len(table)} rows, but X has {n_samples}.")
    numeric = [np.empty((n_samples, 0))]
    factors = []
    for name, column in table.items():
        where = f"anchors (column {name!r})" if table.shape[1] > 1 else "anchors"
        missing = column.isna().to_numpy()
        if missing.any():
            raise ValueError(f"Input {where} contains NaN or a missing value, in row {missing.argmax()}.")
        kind = pd.api.types.infer_dtype(column)
        if kind == "complex":
            raise ValueError(f"Input {where} contains complex numbers.")
        if kind in _NUMERIC:
            values = column.to_numpy(dtype=np.float64)
            if not np.isfinite(values).all():
                raise ValueError(f"Input {where} contains infinity.")
            numeric.append(values)
        else:
            codes, _ = pd.factorize(column)
            factors.append(codes)
    return Anchors(np.column_stack(numeric), tuple(factors))


def _as_table(anchors: Any) -> pd.DataFrame:
    """Samples × anchors, from a list, an array, a dict of columns, or a table of pandas or polars."""
    if sparse.issparse(anchors):
        raise ValueError("anchors cannot be sparse. Pass the column of labels, not its one-hot encoding.")
    if isinstance(anchors, Mapping):
        anchors = {name: _without_index(column) for name, column in anchors.items()}
    try:
        if hasattr(anchors, "to_pandas"):
            anchors = anchors.to_pandas()
        # Not through numpy, which would turn the numbers in a mixed list into strings.
        return pd.DataFrame(anchors)
    except (ValueError, TypeError):
        raise ValueError(
            "anchors must be a column or a table, with one row per sample: the values, not a column's name."
        ) from None


def _without_index(column: Any) -> Any:
    """Rows are matched by position, where pandas would align Series by their index."""
    return column.array if isinstance(column, pd.Series) else column
