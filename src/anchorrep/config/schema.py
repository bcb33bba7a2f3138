"""Every config key, with its type and default."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

Gamma = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Input(Section):
    expression: str | None = None
    samples: str | None = None
    tissue_column: str = "SMTSD"
    covariates: str | None = None
    annotation: str | None = None
    truth: str | None = None


class Tissues(Section):
    include: list[str] = []
    exclude: list[str] = []
    min_samples: int = Field(30, ge=1)


class Genes(Section):
    min_value: float | None = None
    min_fraction: float = Field(0.2, ge=0, le=1)
    types: list[str] = []
    exclude_chromosomes: list[str] = []
    predictors: str | list[str] = "all"


class Anchors(Section):
    covariates: Literal["all"] | list[str] = "all"
    expression_pcs: int = Field(0, ge=0)


class CrossValidation(Section):
    folds: int = Field(10, ge=2)
    anchors: Literal["per_fold", "global"] = "per_fold"
    rule: Literal["min", "1se"] = "min"
    patience: int = Field(10, ge=0)


class GammaGrid(Section):
    points: int = Field(21, ge=2)
    spacing: Literal["sqrt", "linear"] = "sqrt"


class Ranking(Section):
    gamma: Gamma | tuple[Gamma, Gamma] | None = None
    reduce: Literal["min", "mean"] = "min"
    correlation: bool = False

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.correlation == (self.gamma is not None):
            raise ValueError("give either gamma or correlation: true")
        if isinstance(self.gamma, tuple) and self.gamma[0] > self.gamma[1]:
            raise ValueError("a range of gamma runs from the smaller value to the larger")
        return self

    def gammas(self, grid: GammaGrid) -> list[float]:
        """The values of γ that this ranking reads, rounded so that grids share their common points."""
        if self.gamma is None:
            return []
        if not isinstance(self.gamma, tuple):
            values = np.array([self.gamma])
        elif grid.spacing == "sqrt":
            values = np.linspace(self.gamma[0] ** 0.5, self.gamma[1] ** 0.5, grid.points) ** 2
        else:
            values = np.linspace(self.gamma[0], self.gamma[1], grid.points)
        return sorted({float(f"{value:.12g}") for value in values})


DEFAULT_RANKINGS = {"lasso": Ranking(gamma=0), "anchor": Ranking(gamma=(0, 1))}


class Config(Section):
    input: Input = Input()
    results: str = "results"
    tissues: Tissues = Tissues()
    genes: Genes = Genes()
    normalize: Literal["none", "inverse_normal", "tmm_inverse_normal"] = "none"
    anchors: Anchors = Anchors()
    targets: Annotated[int, Field(ge=1)] | str | list[str] = 200
    seed: int = 1
    standardize: bool = True
    cv: CrossValidation = CrossValidation()
    gamma: GammaGrid = GammaGrid()
    # As the user gave them. Read `active_rankings`.
    rankings: dict[str, Ranking | None] = dict(DEFAULT_RANKINGS)
    top_k: int = Field(20, ge=1)
    solver: Literal["batched", "sklearn"] = "batched"
    targets_per_job: int = Field(1000, ge=1)

    @field_validator("rankings")
    @classmethod
    def _add_to_defaults(cls, given: dict[str, Any]) -> dict[str, Any]:
        merged = DEFAULT_RANKINGS | given
        if not any(merged.values()):
            raise ValueError("at least one ranking must remain")
        return merged

    @property
    def active_rankings(self) -> dict[str, Ranking]:
        return {name: ranking for name, ranking in self.rankings.items() if ranking is not None}

    @property
    def gammas(self) -> list[float]:
        """Every γ to fit, ascending. The first is 0, where λ is chosen."""
        return sorted({0.0}.union(*(ranking.gammas(self.gamma) for ranking in self.active_rankings.values())))
