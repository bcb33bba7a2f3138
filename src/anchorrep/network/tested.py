"""Which pairs the network tests."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anchorrep.evidence.coverage import Coverage
from anchorrep.evidence.genes import GeneOrder
from anchorrep.helpers.arrays import Bools, Ints

_KEYS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class TestedPairs:
    """The pairs that have a predictor, that `min_tissues` tissues have, and that are not excluded."""

    order: GeneOrder
    coverage: Coverage
    min_tissues: int
    excluded: Ints  # ascending `pair_keys`. Those of a `PairSet`, which has both directions, will do

    def has(self, i: Ints, j: Ints) -> Bools:
        """Whether each pair of the rows i < j is tested."""
        is_tested = self._is_eligible(i, j)
        if len(self.excluded):
            keys = self.order.keys(i, j)
            nearest = self.excluded.take(np.searchsorted(self.excluded, keys), mode="clip")
            is_tested &= nearest != keys
        return is_tested

    @cached_property
    def count(self) -> int:
        count = self.coverage.count_pairs(self.order, self.min_tissues)
        row = self.order.row
        for start in range(0, len(self.excluded), _KEYS_AT_ONCE):
            a, b = np.divmod(self.excluded[start : start + _KEYS_AT_ONCE], len(row))
            count -= int(np.count_nonzero((a < b) & self._is_eligible(row[a], row[b])))
        return count

    def _is_eligible(self, i: Ints, j: Ints) -> Bools:
        has_predictor = np.minimum(i, j) < self.order.n_predictors
        return has_predictor & self.coverage.covers(i, j, self.min_tissues)
