"""Samples that are unlike all the others."""

from collections.abc import Sequence

import numpy as np

from anchorrep.helpers.arrays import MEDIAN_TO_SIGMA, Bools, Floats
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.order import median
from anchorrep.helpers.wording import examples
from anchorrep.quality.finding import Finding, Flag, counted, exclusion
from anchorrep.quality.scale import LEAST_GENES, levels

# An outlier is this many times as far out as the typical sample, and this many deviations beyond it.
_LEAST_RATIO, _LEAST_DEVIATIONS = 2, 10
# So that no one gene makes a sample an outlier.
_MOST_PER_GENE = 8


def refuse_empty(values: Floats, tissue: str, samples: Sequence[str], origin: str) -> None:
    """Refuse samples with one value for every gene, unless the data are so sparse that chance does that."""
    if values.shape[1] < LEAST_GENES:
        return
    empty = []
    for i in np.flatnonzero(np.ptp(values, axis=1) == 0).tolist():
        log_chance = np.log((values == values[i, 0]).mean(axis=0)).sum()
        if log_chance < np.log(1e-6 / len(values)):
            empty.append(i)
    if empty:
        names = [samples[i] for i in empty]
        raise AnchorrepError(
            f"{origin}: all values are {values[empty[0], 0]:g} in {examples(names)}. A sample that measured "
            f"nothing makes unrelated genes correlate. Set {exclusion(tissue, names)}."
        )


def outlying(logs: Floats, depth_matters: bool) -> Bools:
    """The outliers: by their pattern over the genes, which uneven depth would hide, and by their values."""
    far = _far(logs - levels(logs))
    return far | _far(logs) if depth_matters else far


def _far(logs: Floats) -> Bools:
    """The samples whose robust distance from the median sample is extreme."""
    deviations = np.abs(logs - median(logs, axis=0))
    spreads = np.maximum(MEDIAN_TO_SIGMA * median(deviations, axis=0), 1e-100)
    distances = np.sqrt(np.square(np.minimum(deviations / spreads, _MOST_PER_GENE)).mean(axis=1))
    typical = np.median(distances)
    # The spread among a few samples may be small by luck, but it is never truly less than that of noise.
    spread = max(
        MEDIAN_TO_SIGMA * np.median(np.abs(distances - typical)), typical / np.sqrt(2 * logs.shape[1])
    )
    return np.asarray(distances > max(_LEAST_RATIO * typical, typical + _LEAST_DEVIATIONS * spread))


def outlier_finding(tissue: str, names: list[str]) -> Finding:
    return Finding(
        f"{counted(len(names), 'sample')} {'is an outlier' if len(names) == 1 else 'are outliers'}, far from "
        f"the rest in many genes ({examples(names)}). A failed library or a sample of another tissue makes "
        f"unrelated genes correlate. Unless that is expected, set {exclusion(tissue, names)}.",
        Flag.OUTLIER,
        names,
    )
