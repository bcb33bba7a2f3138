"""What a prepared tissue keeps of its regional signal: how far genes of one region rise and fall together."""

from dataclasses import dataclass

# The edges of the bands of distance between the middles of two genes on one chromosome, in megabases.
BAND_EDGES = (0, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)
# The signal is judged at these distances: beyond shared regulation, and within a typical gain or loss.
SIGNAL_FROM, SIGNAL_TO = 2, 20


@dataclass(frozen=True)
class RegionalSignal:
    """Each list has an entry for each band of `BAND_EDGES`.

    An excess is the mean correlation of the band's pairs less that of genes on different chromosomes. It is
    None where there are no pairs of either sort.
    """

    n_pairs: list[int]
    excess: list[float | None]  # in the normalised values
    excess_after: list[float | None] | None  # once the signal is removed; None if it was kept
    n_unplaced: int  # genes with no position
    n_correctable: int  # genes on chromosomes that have enough of them to tell a region's level
    ten_genes_mb: float | None  # the median distance to the tenth gene along; None if no chromosome has one

    @property
    def n_signal_pairs(self) -> int:
        """How many pairs `strength` rests on."""
        return sum(self.n_pairs[band] for band in _signal_bands())

    @property
    def strength(self) -> float | None:
        """The excess of all pairs from `SIGNAL_FROM` to `SIGNAL_TO` apart, before any removal."""
        return self._mean_over_signal_bands(self.excess)

    @property
    def strength_after(self) -> float | None:
        return self._mean_over_signal_bands(self.excess_after) if self.excess_after else None

    def _mean_over_signal_bands(self, excess: list[float | None]) -> float | None:
        total = 0.0
        n_pairs = 0
        for band in _signal_bands():
            value = excess[band]
            if value is not None:
                total += value * self.n_pairs[band]
                n_pairs += self.n_pairs[band]
        return total / n_pairs if n_pairs else None


def _signal_bands() -> range:
    return range(BAND_EDGES.index(SIGNAL_FROM), BAND_EDGES.index(SIGNAL_TO))
