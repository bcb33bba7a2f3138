"""How often a pair would recur if each tissue's lists were dealt to its targets at random.

The shuffles are not drawn. Tissues are shuffled independently, so the number of tissues that list a pair
is a sum of independent coin tosses, whose distribution is computed.
"""

from collections.abc import Sequence

import numpy as np

from anchorrep.evidence.rates import step_up
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.rank.lists import Lists
from anchorrep.tally.overlap import times_listed

# The expected number of chance pairs is a sum over all targets and genes. Beyond this many targets it is
# scaled up from as many, spread evenly from the shortest lists to the longest.
NULL_TARGETS = 200

_PAIRS_AT_ONCE = 4096
_STEPS_PER_DECADE = 50
_DECADES = 300


class ShuffledTargets:
    """The null for one ranking, given its lists in each tissue. A pair is its target's row and its gene."""

    def __init__(self, ranking: Sequence[Lists], targets: Sequence[int], n_genes: int) -> None:
        self.targets = np.array(targets)
        lengths = np.array([lists.lengths for lists in ranking])  # tissues × targets
        self.by_length = np.lexsort((self.targets, lengths.sum(axis=0)))
        filled = lengths > 0
        n_lists = filled.sum(axis=1, keepdims=True)

        # Tissues × genes: the share of lists that hold the gene. A gene cannot be on its own list.
        times = np.array([times_listed(lists.gene, n_genes) for lists in ranking])
        eligible = np.repeat(n_lists, n_genes, axis=1)
        eligible[:, self.targets] -= filled
        self.popularity = times / np.maximum(eligible, 1)

        # Tissues × targets. A target with long lists everywhere meets more genes twice than a plain shuffle
        # expects, so its chances are raised in proportion. Those of short lists are not lowered, since a
        # hub is on short lists too.
        mean_length = lengths.sum(axis=1, keepdims=True) / np.maximum(n_lists, 1)
        self.length_factor = filled * np.maximum(1, lengths / np.maximum(mean_length, 1))

    def _tails(self, row: Ints, gene: Ints) -> Floats:
        """(Tissues + 2) × pairs: the chance that the pair is listed in at least 0, 1, ... tissues."""
        chances = np.minimum(1, self.length_factor[:, row] * self.popularity[:, gene])
        tails = np.zeros((len(chances) + 2, len(gene)))
        tails[0] = 1
        for t, chance in enumerate(chances):
            tails[1 : t + 2] += chance * (tails[: t + 1] - tails[1 : t + 2])
        return tails

    def test(self, row: Ints, gene: Ints, n_tissues: Ints, also: Floats | float) -> tuple[Floats, Floats]:
        """Test all pairs that are listed in two or more tissues, each in its `n_tissues`.

        Return each one's false discovery rate, and how many pairs chance would put in exactly 0, 1, ...
        tissues (from 2 on).

        `also` is how many pairs chance would make as sure by another test, which each must pass too.
        """
        p = np.ones(len(row))
        for start in range(0, len(row), _PAIRS_AT_ONCE):
            part = slice(start, start + _PAIRS_AT_ONCE)
            tails = self._tails(row[part], gene[part])
            p[part] = np.take_along_axis(tails, n_tissues[None, part], axis=0)[0]
        by_step, by_tissues = self._expected()
        as_sure = np.maximum(by_step.cumsum()[_step(p)], also)  # how many chance pairs are as sure as each
        order = np.argsort(as_sure)
        rates = np.empty(len(p))
        rates[order] = step_up(as_sure[order])
        # Among many true pairs even a hub's would get a low rate, so none gets less than its own p-value.
        return np.maximum(rates, p), by_tissues

    def _expected(self) -> tuple[Floats, Floats]:
        """The expected number of pairs in two or more tissues, by step of p and by number of tissues."""
        n = min(len(self.targets), NULL_TARGETS)
        middles = (2 * np.arange(n) + 1) * len(self.targets) // (2 * n)  # of n equal stretches
        rows = self.by_length[middles]
        possible = np.flatnonzero(np.count_nonzero(self.popularity, axis=0) >= 2)
        by_step = np.zeros(_STEPS_PER_DECADE * _DECADES + 1)
        by_tissues = np.zeros(len(self.length_factor) + 1)
        for row in rows:
            genes = possible[possible != self.targets[row]]
            for start in range(0, len(genes), _PAIRS_AT_ONCE):
                tails = self._tails(np.array([row]), genes[start : start + _PAIRS_AT_ONCE])[2:]
                exactly = tails[:-1] - tails[1:]
                by_step += np.bincount(_step(tails[:-1]).ravel(), exactly.ravel(), len(by_step))
                by_tissues[2:] += exactly.sum(axis=1)
        return by_step * len(self.targets) / n, by_tissues * len(self.targets) / n


def _step(p: Floats) -> Ints:
    """P-values on a fine logarithmic scale, from 0 for the smallest."""
    # The offset keeps round values such as 1/100² away from the edge of a step.
    decades = np.log10(np.maximum(p, 10.0**-_DECADES)) + _DECADES
    return (decades * _STEPS_PER_DECADE + 0.5).astype(np.int64)
