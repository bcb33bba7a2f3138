"""The network's two false discovery rates: Benjamini and Hochberg's, and that from decoys."""

from dataclasses import dataclass

import numpy as np

from anchorrep.evidence.combine import two_sided
from anchorrep.evidence.rates import step_up
from anchorrep.helpers.arrays import Floats
from anchorrep.network.decoys import Tail
from anchorrep.network.screen import least_z

_HALVINGS = 20  # of the range of |z|, which finds a threshold to 1e-5


@dataclass(frozen=True)
class Rates:
    """Gives the rates of pairs among `n_tests`. Without `decoys`, there is only the cautious one."""

    n_tests: int
    decoys: Tail | None

    def benjamini_hochberg(self, sizes: Floats) -> Floats:
        """For the |z| of the surest pairs, in descending order."""
        return step_up(two_sided(sizes) * self.n_tests)

    def lowest(self, sizes: Floats) -> Floats:
        """Likewise, the lower of the two rates.

        A pair's rate is never below its own p, so that a dense network cannot carry in pairs that show
        nothing. That also lets the screen drop every pair whose p exceeds the rate.
        """
        if self.decoys is None:
            return self.benjamini_hochberg(sizes)
        n_found = np.arange(1, len(sizes) + 1)
        by_decoys = step_up(np.maximum(self.decoys.false_pairs(sizes), two_sided(sizes) * n_found))
        return np.minimum(by_decoys, self.benjamini_hochberg(sizes))

    def least_size(self, fdr: float, most_pairs: int) -> float:
        """A |z| below which no pair can pass, if at most so many do."""
        by_p = least_z(fdr * most_pairs / max(self.n_tests, most_pairs))
        if self.decoys is None:
            return by_p
        too_low, enough = 0.0, by_p
        for _ in range(_HALVINGS):
            middle = (too_low + enough) / 2
            if fdr < 1 and self.decoys.false_pairs(np.array(middle)) > fdr * most_pairs:
                too_low = middle
            else:
                enough = middle
        return too_low
