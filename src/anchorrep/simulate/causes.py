"""What acts on the genes from outside the network: hidden causes, and the donors' traits."""

from dataclasses import dataclass

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.simulate import names
from anchorrep.simulate.design import TRAITS, Design

DONORS_PER_SAMPLE = 1.5  # so two tissues have about two thirds of their donors in common
GENES_REACHED = 0.3  # the share of genes on which a confounder or a trait acts directly
TRAIT_VARIANCE = 0.05  # what the traits together add to the average gene


@dataclass(frozen=True)
class Cohort:
    """The donors from whom all tissues are sampled, with their traits and what those do to each gene."""

    donors: list[str]
    traits: Floats  # donors × traits
    effects: Floats  # genes × traits, per standard deviation

    @classmethod
    def draw(cls, design: Design, rng: np.random.Generator) -> "Cohort":
        """A random cohort, large enough for the design's tissues."""
        effects = np.sqrt(TRAIT_VARIANCE) * draw_effects(design.genes, design.traits, rng)
        donors = names.donor_ids(round(DONORS_PER_SAMPLE * design.samples), rng)
        traits = _draw_traits(len(donors), rng)
        return cls(donors, traits[:, : design.traits], effects)

    def sample(self, count: int, rng: np.random.Generator) -> Ints:
        """The rows of the donors who give one tissue."""
        return np.sort(rng.choice(len(self.donors), count, replace=False))

    def shifts(self, rows: Ints) -> Floats:
        """What the traits add to the expression (genes × samples)."""
        scores = (self.traits - self.traits.mean(axis=0)) / self.traits.std(axis=0)
        return self.effects @ scores[rows].T

    def covariates(self, rows: Ints, inferred: Floats) -> tuple[list[str], Floats]:
        """The names and the values (samples × anchors) of a tissue's covariates.

        As in GTEx, the `inferred` ones (samples × their number) follow the three genotype components.
        """
        traits = TRAITS[: self.traits.shape[1]]
        numbered = [f"InferredCov{number + 1}" for number in range(inferred.shape[1])]
        values = np.column_stack([self.traits[rows, :3], inferred, self.traits[rows, 3:]])
        return [*traits[:3], *numbered, *traits[3:]], values


def mix(first: Floats, second: Floats, share: float) -> Floats:
    """Blend two independent arrays of equal variance, so that this share of it comes from the first."""
    return np.sqrt(share) * first + np.sqrt(1 - share) * second


def draw_effects(genes: int, causes: int, rng: np.random.Generator, decay: float = 1) -> Floats:
    """Sparse effects (genes × causes) that add variance 1 to the average gene; cause j adds ∝ 1/j^decay."""
    shares = 1 / np.arange(1, causes + 1) ** decay
    reached = rng.random((genes, causes)) < GENES_REACHED
    return reached * rng.normal(size=(genes, causes)) * np.sqrt(shares / shares.sum() / GENES_REACHED)


def _draw_traits(donors: int, rng: np.random.Generator) -> Floats:
    """Donors × 5: three genotype components, sex (1 or 2) and platform (0 or 1), as GTEx codes them."""
    components = rng.normal(scale=donors**-0.5, size=(donors, 3))
    sex = np.where(rng.permutation(donors) < donors / 3, 2, 1)
    platform = rng.permutation(donors) < 0.8 * donors
    return np.column_stack([components, sex, platform])
