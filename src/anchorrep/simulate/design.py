"""The size and the regime of a simulated study."""

import math
from dataclasses import dataclass
from numbers import Integral

from anchorrep.helpers.errors import AnchorrepError

# The default number of folds, which the simulated config keeps.
_FOLDS = 10

TRAITS = ("C1", "C2", "C3", "sex", "platform")
MIN_ANCHORS_FOR_TRAITS = 10  # with fewer, every anchor is an inferred one


@dataclass(frozen=True, kw_only=True)
class Design:
    """What to simulate. The defaults are the demo's size. A design that could not be analysed is refused."""

    tissues: int = 4
    samples: int = 200  # in each tissue
    genes: int = 1000
    anchors: int = 15  # rows of a covariates file
    seed: int = 1
    realistic: bool = False  # the model that is calibrated to real data, in place of the sparse one
    # The realistic model can add a disease that goes with one module, and one more tissue from other donors.
    follow_up: bool = False
    # These three vary the sparse model.
    confounding: float = 1.0  # the variance that the confounders add to the average gene; its noise has 1
    shared_confounding: float = 0.25  # the share of that variance which acts alike in all tissues
    anchor_quality: float = 0.8  # the share of a confounder's variance that its covariate explains

    def __post_init__(self) -> None:
        minima = {"tissues": 2, "samples": _FOLDS, "genes": 2, "anchors": 1, "seed": 0}
        for name, least in minima.items():
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
                raise AnchorrepError(f"{name} must be a whole number of at least {least}, not {value!r}.")
        # A fold's training rows must keep some freedom once the intercept and the anchors are fitted.
        needed = math.ceil((self.anchors + 3) * _FOLDS / (_FOLDS - 1))
        if self.samples < needed:
            raise AnchorrepError(
                f"{self.samples} samples are too few for {self.anchors} anchors and {_FOLDS} folds. "
                f"Ask for at least {needed} samples, or for fewer anchors."
            )
        if not 0 <= self.confounding < math.inf:
            raise AnchorrepError(f"confounding must be a finite number from 0 up, not {self.confounding!r}.")
        for name in ("shared_confounding", "anchor_quality"):
            if not 0 <= getattr(self, name) <= 1:
                raise AnchorrepError(f"{name} must lie between 0 and 1, not {getattr(self, name)!r}.")
        if self.realistic:
            self._check_realistic()
        elif self.follow_up:
            raise AnchorrepError("follow_up needs modules, which only the realistic model has.")

    @property
    def traits(self) -> int:
        """How many of the anchors are traits of the donors."""
        return len(TRAITS) if self.anchors >= MIN_ANCHORS_FOR_TRAITS else 0

    @property
    def inferred(self) -> int:
        """How many of the anchors stand for hidden causes: the `InferredCov` rows."""
        return self.anchors - self.traits

    def _check_realistic(self) -> None:
        for name in ("confounding", "shared_confounding", "anchor_quality"):
            if getattr(self, name) != getattr(Design, name):
                raise AnchorrepError(f"{name} varies the sparse model. The realistic one is calibrated.")
        if self.genes <= self.inferred:
            raise AnchorrepError(
                f"{self.inferred} anchors estimated from {self.genes} genes would leave nothing of them. "
                "Ask for more genes, or for fewer anchors."
            )
