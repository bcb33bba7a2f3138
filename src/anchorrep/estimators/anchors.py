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
    numeric: Floats  # samples × columns
    factors: tuple[Ints, ...]

    def __len__(self) -> int:
        return len(self.numeric)

    def take(self, rows: Ints) -> "Anchors":
        return Anchors(self.numeric[rows], tuple(codes[rows] for codes in self.factors))

    def levels(self, purpose: str) -> Ints:
        """Each row's combination of the factors, numbered in order of first appearance."""
        if not self.factors:
            raise ValueError(
                f"{purpose} needs a categorical anchor. If your anchors are labels written as numbers, "
                "pass them as strings or as pandas.Categorical."
            )
        levels = np.zeros(len(self), dtype=np.int64)
        for codes in self.factors:
            levels = pd.factorize(levels * (codes.max() + 1) + codes)[0]
        return levels

    def weights(self, equal_weights: bool) -> Floats:
        """Row weights that average 1."""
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
        if projection.rank >= (rows := np.count_nonzero(weights)):
            raise ValueError(
                f"The anchors and the intercept explain all {rows} rows of a fit exactly, which leaves gamma "
                "nothing to weigh. There are too few rows for the anchors, or each row is its own level."
            )
        return projection


def parse_anchors(anchors: Any, n_samples: int) -> Anchors:
    """Columns of numbers are numeric. Any other column (strings, categories, dates) is a factor."""
    if anchors is None:
        return Anchors(np.empty((n_samples, 0)), ())
    table = _as_table(anchors)
    if len(table) != n_samples:
        raise ValueError(f"Mismatched lengths: anchors has {len(table)} rows, but X has {n_samples}.")
    numeric, factors = [np.empty((n_samples, 0))], []
    for name, column in table.items():
        where = f"anchors (column {name!r})" if table.shape[1] > 1 else "anchors"
        if (missing := column.isna().to_numpy()).any():
            raise ValueError(f"Input {where} contains NaN or a missing value, in row {missing.argmax()}.")
        kind = pd.api.types.infer_dtype(column)
        if kind == "complex":
            raise ValueError(f"Input {where} contains complex numbers.")
        if kind in _NUMERIC:
            numeric.append(column.to_numpy(dtype=np.float64))
            if not np.isfinite(numeric[-1]).all():
                raise ValueError(f"Input {where} contains infinity.")
        else:
            factors.append(pd.factorize(column)[0])
    return Anchors(np.column_stack(numeric), tuple(factors))


def _as_table(anchors: Any) -> pd.DataFrame:
    if sparse.issparse(anchors):
        raise ValueError("anchors cannot be sparse. Pass the column of labels, not its one-hot encoding.")
    if isinstance(anchors, Mapping):  # by position: pandas would align Series by their index
        anchors = {name: c.array if isinstance(c, pd.Series) else c for name, c in anchors.items()}
    try:
        # Not through numpy, which would turn the numbers in a mixed list into strings.
        return pd.DataFrame(anchors.to_pandas() if hasattr(anchors, "to_pandas") else anchors)
    except (ValueError, TypeError):
        raise ValueError(
            "anchors must be a column or a table, with one row per sample: the values, not a column's name."
        ) from None
