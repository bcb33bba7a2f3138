"""An entry of the config's `rankings`, and the kinds of ranking that it can choose."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from anchorrep.config.values import Number, Section, Whole

Gamma = Annotated[Number, Field(ge=0)]

# The ranking that the others are compared with.
BASELINE = "lasso"


@dataclass(frozen=True)
class Kind:
    """What the stages need to know of a kind of ranking. `rank.tissue.RANKERS` has its function."""

    name: str
    chosen_by: str  # the setting that chooses it, as a config spells it
    score: str  # what it ranks by, in the words of the report
    takes_gamma: bool = True
    reads_fits: bool = False  # if so, the fit stage covers the ranking's values of γ
    sparse: bool = False  # it lists only selected genes, so it is cheap and its lists may be short
    uses_shrinkage: bool = False


COEFFICIENTS = Kind("coefficients", "penalty: lasso", "|b|", reads_fits=True, sparse=True)
CORRELATION = Kind("correlation", "correlation: true", "|correlation|", takes_gamma=False)
RIDGE = Kind("ridge", "penalty: ridge", "|ρ|", uses_shrinkage=True)
FILLED = Kind("filled", "fill: true", "|b| (filled)", reads_fits=True)


class GammaGrid(Section):
    """The values at which a range of γ is fitted."""

    points: Whole = Field(
        default=21, ge=2, le=1001, description="values in each range of gamma, ends included"
    )
    spacing: Literal["sqrt", "linear"] = Field(default="sqrt", description="sqrt | linear")
    exact: bool = Field(
        default=False, description="true takes the Lasso's minimum over the whole range, not over its points"
    )


class Ranking(Section):
    """One way to rank a target's genes."""

    gamma: Gamma | tuple[Gamma, Gamma] | None = Field(
        default=None, description="a value, or a range [from, to]"
    )
    reduce: Literal["min", "mean"] = Field(default="min", description="min | mean over the range")
    penalty: Literal["lasso", "ridge"] = Field(default="lasso", description="lasso | ridge")
    correlation: bool = Field(default=False, description="rank by |correlation|")
    fill: bool = Field(default=False, description="rank by |b| (filled)")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        chosen = self._chosen_kinds()
        if len(chosen) > 1:
            settings = " and ".join(kind.chosen_by for kind in chosen)
            raise ValueError(f"{settings} do not go together; keep one")
        if self.kind.takes_gamma != (self.gamma is not None):
            raise ValueError(f"give either gamma or {CORRELATION.chosen_by}")
        if isinstance(self.gamma, tuple) and self.gamma[0] > self.gamma[1]:
            raise ValueError("a range of gamma runs from the smaller value to the larger")
        return self

    def _chosen_kinds(self) -> list[Kind]:
        is_chosen = {CORRELATION: self.correlation, RIDGE: self.penalty == "ridge", FILLED: self.fill}
        return [kind for kind, chosen in is_chosen.items() if chosen]

    @property
    def kind(self) -> Kind:
        chosen = self._chosen_kinds()
        return chosen[0] if chosen else COEFFICIENTS

    def gammas(self, grid: GammaGrid) -> list[float]:
        """The values of γ that this ranking reads, rounded so that grids share their common points."""
        if not isinstance(self.gamma, tuple):
            values = np.array([self.gamma or 0.0])
        elif grid.spacing == "sqrt":
            values = np.linspace(self.gamma[0] ** 0.5, self.gamma[1] ** 0.5, grid.points) ** 2
        else:
            values = np.linspace(self.gamma[0], self.gamma[1], grid.points)
        return sorted({float(f"{value:.12g}") for value in values})

    def is_exact(self, grid: GammaGrid) -> bool:
        """Whether its coefficients' minimum is sought between its values of γ too."""
        return grid.exact and self.kind.reads_fits and self.reduce == "min" and len(self.gammas(grid)) > 1

    def why_not_exact(self, grid: GammaGrid) -> str | None:
        """What of this ranking's range `gamma.exact` cannot serve, if it was asked to."""
        n_points = len(self.gammas(grid))
        if not grid.exact or n_points == 1:
            return None
        points = f"the {n_points} values of gamma.points"
        if not self.kind.reads_fits:
            return f"it is for the Lasso, so {self.kind.chosen_by} uses {points}"
        if self.reduce == "mean":
            return f"it finds a minimum, so reduce: mean uses {points}"
        if self.fill:
            return f"the selected genes are exact, but those of fill: true use {points}"
        return None

    def describe(self) -> str:
        """What it ranks by, such as "min |b| over γ in [0, 1]"."""
        if not isinstance(self.gamma, tuple):
            return f"{self.kind.score} at γ = {self.gamma or 0:g}"
        return f"{self.reduce} {self.kind.score} over γ in [{self.gamma[0]:g}, {self.gamma[1]:g}]"
