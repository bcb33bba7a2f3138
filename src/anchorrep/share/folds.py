"""Whether each tissue has enough samples for the cross-validation of the fits."""

import numpy as np

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import Warn
from anchorrep.helpers.wording import examples
from anchorrep.study.ids import assign_folds
from anchorrep.study.tissue import TissueInfo

# With one degree of freedom left by the anchors, all genes are multiples of each other.
_LEAST_FREEDOM = 2

_REMEDY = "raise tissues.min_samples or list it under tissues.exclude"


def check_folds(config: Config, info: TissueInfo, warn: Warn) -> None:
    """Refuse a tissue in which some fold would leave too few samples to train on."""
    n_samples = len(info.samples)
    n_folds = config.cv.folds
    if n_samples < n_folds:
        raise AnchorrepError(
            f"too few samples: {info.name} has {n_samples}, for {n_folds} folds. "
            f"Lower cv.folds, or {_REMEDY}."
        )
    n_donors = len(set(info.fold_units))
    if n_donors < n_folds:
        warn(
            f"The {n_samples} samples of {info.name} come from {n_donors} donors "
            f"({examples(dict.fromkeys(info.donors))}), so it has {n_donors} folds and not {n_folds}. If "
            "those are not donors, set input.donor_column to the column that has them, or to that of the "
            "sample IDs."
        )
        n_folds = n_donors

    fold_sizes = np.bincount(assign_folds(info.fold_units, config.seed, n_folds))
    n_training = n_samples - int(fold_sizes.max())
    n_adjusted = n_training if config.cv.anchors == "per_fold" else n_samples
    freedom = min(n_adjusted - 1 - info.anchor_rank, n_training - 1)
    if freedom < _LEAST_FREEDOM:
        raise AnchorrepError(
            f"too few samples for the anchors and folds: {info.name} has {n_samples}, of which {n_folds} "
            f"folds train on {n_training}, but {info.anchor_rank} anchors need "
            f"{info.anchor_rank + 1 + _LEAST_FREEDOM}. "
            f"Use fewer anchors (anchors.covariates, anchors.expression_pcs), or {_REMEDY}."
        )
