"""Two kinds of sample in one tissue, such as tumours and normals, that no anchor tells apart."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats
from anchorrep.helpers.wording import examples
from anchorrep.quality.anchors import accounts_for
from anchorrep.quality.components import Components
from anchorrep.quality.finding import Finding, Flag, exclusion
from anchorrep.study.ids import key

_LEAST_SHARE = 0.05  # of the variance, between the groups
_MOST_ROUNDS = 20
# In a TCGA barcode, the sample types 01 to 09 are tumours and 10 to 19 are normal.
_TCGA_TYPE = re.compile(r"TCGA-\w\w-\w{4}-([01])\d")


def least_group(n_samples: int) -> int:
    """Fewer samples than this are outliers, not a group."""
    return max(3, round(0.03 * n_samples))


def unexplained_groups(pcs: Components, basis: Floats, tissue: str, samples: Sequence[str]) -> Finding | None:
    """The clearest split of the samples that the anchors, whose span is `basis`, do not account for."""
    normal = _tcga_normals(samples)
    splits = [smaller for smaller in _splits(pcs) if not accounts_for(basis, smaller)]
    share = 0.0
    if splits:
        smaller = max(splits, key=lambda side: _share(pcs, side))
        share = _share(pcs, smaller)
    types = "TCGA sample types, tumour (01 to 09) and normal (10 to 19)"
    if share >= _LEAST_SHARE:
        what = (
            f"The samples fall into two distinct groups, of {(~smaller).sum()} and {smaller.sum()}, whose "
            f"difference is {share:.0%} of the variance"
        )
        agreement = (normal == smaller).mean()
        if normal.any() and (agreement <= 0.1 or agreement >= 0.9):
            what += f". They are the {types}"
    elif normal.any() and not accounts_for(basis, normal):
        smaller = _smaller(normal)
        what = f"The samples mix the {types}, {(~normal).sum()} to {normal.sum()}"
    else:
        return None
    names = list(compress(samples, smaller))
    return Finding(
        f"{what}, and no anchor tells them apart. All genes that differ between them will seem associated. "
        f"Add a covariate that marks the smaller group ({examples(names)}), or use anchors.expression_pcs, "
        f"or set {exclusion(tissue, names)}.",
        Flag.GROUP,
        names,
    )


def _splits(pcs: Components) -> Iterator[Bools]:
    """The smaller side of each clear gap among the samples.

    Each component is cut in two, and the cut is then turned to the direction that best parts its sides,
    since a gap seldom lies along one component. Few components are used, or noise could be parted too.
    """
    n = len(pcs.scores)
    if n < 4 * least_group(n):
        return
    scores = pcs.scores[:, pcs.shares > 1.1 * pcs.noise][:, : max(2, n // 12)]
    for along in scores.T:
        side = _cut(along)
        for _ in range(_MOST_ROUNDS):
            along = scores @ (scores.T @ side)
            side, before = _cut(along), side
            if (side == before).all():
                break
        # The halves of a bell curve give 1.3 and those of an even spread 1.7; few samples stray further.
        apart = along[side].mean() - along[~side].mean()
        if apart > (2 + 6 / np.sqrt(n)) * (along[side].std(ddof=1) + along[~side].std(ddof=1)):
            yield _smaller(side)


def _cut(along: Floats) -> Bools:
    """The upper side of the cut that leaves the least variance within the sides."""
    n, least = len(along), least_group(len(along))
    order = np.argsort(along, kind="stable")
    lower_sizes = np.arange(least, n - least + 1)
    lower_sums = np.cumsum(along[order] - along.mean())[lower_sizes - 1]
    variance_between = lower_sums**2 / (lower_sizes * (n - lower_sizes))
    ranks = np.argsort(order)
    return np.asarray(ranks >= lower_sizes[variance_between.argmax()])


def _share(pcs: Components, side: Bools) -> float:
    """The share of the variance that lies between the two sides."""
    return float(pcs.shares @ np.square(pcs.scores.T @ side) / (len(side) * side.var()))


def _smaller(side: Bools) -> Bools:
    """The side with fewer samples, or of two equal sides the one without the first sample."""
    if 2 * side.sum() == len(side):
        return ~side if side[0] else side
    return side if 2 * side.sum() < len(side) else ~side


def _tcga_normals(samples: Sequence[str]) -> Bools:
    """The normal samples, if the barcodes name both kinds."""
    barcodes = [_TCGA_TYPE.match(key(name)) for name in samples]
    kinds = np.array([barcode[1] if barcode else "" for barcode in barcodes])
    return np.asarray((kinds == "1") & (kinds == "0").any())
