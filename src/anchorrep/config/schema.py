"""Every config key, with its type, default and meaning."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, field_validator, model_validator

from anchorrep.config.ranking import GammaGrid, Ranking
from anchorrep.config.values import (
    File,
    Files,
    Name,
    Names,
    Number,
    Numbers,
    SampleNames,
    Section,
    Text,
    Whole,
    as_choice,
    as_count_or_choice,
)

Orientation = Literal["auto", "rows", "columns"]


class Input(Section):
    """The files to read, and how they are laid out."""

    expression: File | None = Field(
        default=None,
        description="one file per tissue, with {tissue} in the path, or one matrix of all samples",
    )
    samples: File | None = Field(
        default=None, description="for one matrix: a table of each sample's ID and tissue"
    )
    tissue_column: Text = Field(default="SMTSD", description="the column of that table that names the tissue")
    donor_column: Text | None = Field(
        default=None,
        description="in the sample table or the covariates; found by itself under the usual headers",
    )
    covariates: File | None = Field(default=None, description="with {tissue}, or one table for all samples")
    annotation: File | None = Field(default=None, description="GTF or GFF3: symbols, types and positions")
    gene_map: Files | None = Field(
        default=None, description="one or more tables of probes, former symbols or orthologues"
    )
    missing_values: Numbers = Field(default=[], description="numbers that mean not measured, such as [0]")
    sheet: File | None = Field(
        default=None,
        description="in place of expression: a table with the columns tissue, expression, covariates",
    )
    genes_in: Orientation = Field(
        default="auto", description="auto | rows | columns, of the expression files"
    )
    covariates_in: Orientation = Field(
        default="auto", description="auto | rows | columns, of the covariates files"
    )
    measure: str | None = Field(
        default=None, description="the kind of column, or AnnData layer, to read if a sample has several"
    )
    truth: File | None = Field(default=None, description="the true network of a simulated study")
    known: dict[Name, File] = Field(
        default={}, description="name: a GMT file of gene sets, or a table whose first two columns are a pair"
    )

    @property
    def gene_maps(self) -> list[str]:
        """The paths in `gene_map`, which may be none."""
        return self.gene_map or []


class Download(Section):
    """A file or an archive to fetch before the run."""

    url: Annotated[Text | Names, Field(description="an http or https address, or several to try in turn")]
    to: Annotated[File, Field(description="the folder for an archive, or the file for anything else")]
    sha256: Text | None = Field(default=None, description="the checksum that the download must have")
    source: Text | None = Field(default=None, description="where a person finds the file if no url works")

    @property
    def urls(self) -> list[str]:
        return [self.url] if isinstance(self.url, str) else self.url

    @model_validator(mode="after")
    def _well_formed(self) -> Self:
        if not self.urls or not all(re.match(r"https?://[^/\s]", url) for url in self.urls):
            raise ValueError("url must start with http:// or https://")
        if self.sha256 is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", self.sha256):
            raise ValueError("sha256 must be 64 hexadecimal digits")
        return self


class Tissues(Section):
    """Which tissues or cohorts to analyse."""

    include: Names = Field(default=[], description="names and globs; empty for all")
    exclude: Names = Field(default=[], description="names and globs")
    min_samples: Whole = Field(default=30, ge=1, description="keep tissues with at least this many samples")


class SamplesSettings(Section):
    """Which samples to leave out."""

    exclude: SampleNames = Field(default=[], description="IDs and globs; Liver:S1 for one tissue only")


class Genes(Section):
    """Which genes to keep, and which of them may predict a target."""

    min_value: Number | None = Field(default=None, description="keep genes that reach this value ...")
    min_fraction: Number = Field(
        default=0.2, ge=0, le=1, description="... in this share of a tissue's samples"
    )
    max_missing: Number = Field(
        default=0, ge=0, le=1, description="keep a gene that is missing in up to this share of the samples"
    )
    types: Names = Field(default=[], description="such as [protein_coding]; needs the annotation")
    exclude_chromosomes: Names = Field(
        default=[], description="such as [X, Y]; needs the annotation or BED files"
    )
    predictors: Annotated[str | list[str], BeforeValidator(as_choice)] = Field(
        default="all", description="all, a list of IDs or symbols, or a file of them"
    )


class AnchorsSettings(Section):
    """Which covariates and principal components serve as anchors."""

    covariates: Literal["all"] | Names = Field(default="all", description="all, or a list of names and globs")
    categorical: Names = Field(default=[], description="covariates whose numbers are labels, such as a batch")
    missing: Literal["fill", "drop", "refuse"] = Field(
        default="fill", description="fill | drop (the sample) | refuse, where a covariate is missing"
    )
    expression_pcs: Whole = Field(
        default=0, ge=0, description="leading principal components to add as anchors"
    )


class CrossValidation(Section):
    """How the Lasso's penalty is chosen for each target."""

    folds: Whole = Field(default=10, ge=2, description="folds of the cross-validation that chooses lambda")
    anchors: Literal["per_fold", "global"] = Field(
        default="per_fold", description="per_fold | global (as published; it leaks held-out samples)"
    )
    rule: Literal["min", "1se"] = Field(default="min", description="min | 1se")
    patience: Whole = Field(
        default=10, ge=0, description="stop this many values of lambda after the minimum; 0 tries all"
    )


class PairsSettings(Section):
    """Which pairs of genes count as neighbours, and which to leave out."""

    neighbours: Whole = Field(
        default=1_000_000, ge=0, description="genes on one chromosome, at most this many bases apart"
    )
    exclude_neighbours: bool = Field(
        default=False, description="true keeps them off every list and out of the network"
    )
    exclude: File | None = Field(
        default=None, description="a table of pairs to treat likewise, such as cross-mappable genes"
    )


class NetworkSettings(Section):
    """The network of all genes."""

    fdr: Number = Field(default=0.05, gt=0, le=1, description="keep pairs to this false discovery rate")
    min_tissues: Whole | None = Field(
        default=None, ge=2, description="test a pair where this many tissues have both genes; null for all"
    )
    held_out: Names = Field(
        default=[], description="tissues that find nothing, and test what the others found"
    )
    pairs_per_job: Whole = Field(
        default=20_000_000, ge=1, description="the size of a job; results do not depend on it"
    )


class ModulesSettings(Section):
    """The network's modules."""

    resolution: Number = Field(default=0.05, gt=0, description="higher gives smaller and denser modules")
    min_size: Whole = Field(default=5, ge=2, description="the fewest genes of a module")
    min_firmness: Number = Field(
        default=0.7, ge=0, le=1, description="keep a gene that stays in this share of noisy repeats"
    )
    traits: Names = Field(default=[], description="columns of the covariates to test the modules against")


DEFAULT_RANKINGS = {
    "lasso": Ranking(gamma=0),
    "anchor": Ranking(gamma=(0, 1)),
    "anchor_ridge": Ranking(gamma=(0, 1), penalty="ridge"),
}


def _section_or_false(section: type[Section], given: Any, example: str) -> Section | bool:
    """A section that can be switched off. True gives its defaults."""
    if isinstance(given, dict | section):
        return section.model_validate(given)
    try:
        is_on = TypeAdapter(bool).validate_python(given)
    except ValidationError:
        raise ValueError(f"expected false, or keys such as {example}") from None
    return section() if is_on else False


class Config(Section):
    """The settings of a run."""

    input: Input = Input()
    downloads: list[Download] = Field(
        default=[], description="files to fetch first, each as {url: ..., to: ...}"
    )
    results: File = Field(default="results", description="the folder for all output")
    tissues: Tissues = Tissues()
    samples: SamplesSettings = SamplesSettings()
    match_donors: bool = Field(default=True, description="look for the same donors under other IDs")
    genes: Genes = Genes()
    normalize: Literal["none", "auto", "inverse_normal", "tmm_inverse_normal"] = Field(
        default="none", description="auto | inverse_normal | tmm_inverse_normal | none (the default)"
    )
    regional_signal: Literal["keep", "remove"] = Field(
        default="keep", description="keep | remove (copy number, in tumours; needs the genes' positions)"
    )
    anchors: AnchorsSettings = AnchorsSettings()
    targets: Annotated[int | str | list[str], BeforeValidator(as_count_or_choice)] = Field(
        default=200, description="a number, all, a list of genes, or a file of them; 0 for the network alone"
    )
    seed: Whole = Field(
        default=1, description="decides the folds, the decoys, and the targets if they are a number"
    )
    standardize: bool = Field(default=True, description="scale each gene's penalty by its standard deviation")
    cv: CrossValidation = CrossValidation()
    gamma: GammaGrid = GammaGrid()
    # As the user gave them. Read `active_rankings`.
    rankings: dict[Name, Ranking | None] = Field(
        default=dict(DEFAULT_RANKINGS), description="your entries are added to these; null removes one"
    )
    shrinkage: Number = Field(
        default=0.5, gt=0, description="the ridge's penalty, above 0; less gives more direct partners"
    )
    network: NetworkSettings | Literal[False] = Field(default=NetworkSettings(), description="false skips it")
    modules: ModulesSettings | Literal[False] = Field(
        default=ModulesSettings(), description="false skips them"
    )
    pairs: PairsSettings = PairsSettings()
    top_k: Whole = Field(default=20, ge=1, description="the length of the lists that are compared")
    solver: Literal["batched", "sklearn"] = Field(
        default="batched", description="batched | sklearn (a slow check)"
    )
    targets_per_job: Whole = Field(
        default=1000, ge=1, description="the size of a job; results do not depend on it"
    )

    @field_validator("network", mode="before")
    @classmethod
    def _network_on_or_off(cls, given: Any) -> Section | bool:
        return _section_or_false(NetworkSettings, given, "{fdr: 0.05}")

    @field_validator("modules", mode="before")
    @classmethod
    def _modules_on_or_off(cls, given: Any) -> Section | bool:
        return _section_or_false(ModulesSettings, given, "{min_size: 5}")

    @field_validator("rankings")
    @classmethod
    def _add_to_defaults(cls, given: dict[str, Any]) -> dict[str, Any]:
        for name in given:
            if name not in DEFAULT_RANKINGS and name.lower() in ("lasso", "anchor"):
                raise ValueError(
                    f"{name!r} looks like the default ranking: write {name.lower()}, or another name"
                )
        merged = DEFAULT_RANKINGS | given
        if not any(merged.values()):
            raise ValueError("at least one ranking must remain")
        return merged

    @model_validator(mode="after")
    def _one_analysis_at_least(self) -> Self:
        if not self.makes_lists and not self.network:
            raise ValueError(
                "targets: 0 skips the lists and network: false skips the network, so there is nothing to do. "
                "Remove one of them"
            )
        return self

    @property
    def makes_lists(self) -> bool:
        """Whether the paper's analysis runs: fitting the targets, ranking, and tallying the lists."""
        return self.targets != 0

    @property
    def makes_modules(self) -> bool:
        """Whether there is a network, and its modules are sought."""
        return bool(self.network and self.modules)

    @property
    def holds_out(self) -> bool:
        """Whether there is a network, and some tissues are kept back to test it."""
        return bool(self.network and self.network.held_out)

    @property
    def active_rankings(self) -> dict[str, Ranking]:
        """The rankings to make, by name: the defaults and the user's, less those set to null."""
        return {name: ranking for name, ranking in self.rankings.items() if ranking is not None}

    @property
    def gammas(self) -> list[float]:
        """Every γ to fit, ascending. The first is 0, where λ is chosen."""
        gammas = {0.0}
        for ranking in self.active_rankings.values():
            if ranking.kind.reads_fits:
                gammas.update(ranking.gammas(self.gamma))
        return sorted(gammas)

    @property
    def exact_ranges(self) -> list[tuple[float, float]]:
        """The ranges of γ in which the fits seek minima between the points. Their ends are among `gammas`."""
        ranges = set()
        for ranking in self.active_rankings.values():
            if ranking.is_exact(self.gamma):
                points = ranking.gammas(self.gamma)
                ranges.add((points[0], points[-1]))
        return sorted(ranges)

    def doubts(self) -> Iterator[str]:
        """Settings that are accepted but change nothing, which is seldom what was meant."""
        for name, ranking in self.active_rankings.items():
            if ranking.reduce == "mean" and len(ranking.gammas(self.gamma)) == 1:
                yield f"rankings.{name}: reduce has no effect without a range of gamma. Remove it."
            reason = ranking.why_not_exact(self.gamma)
            if reason:
                yield f"gamma.exact does not cover rankings.{name}: {reason}."
        if self.gamma.exact and not self.exact_ranges:
            yield "gamma.exact has no effect without a ranking by the least |b| over a range. Remove it."
        if self.genes.min_value is None and self.genes.min_fraction != Genes().min_fraction:
            yield "genes.min_fraction has no effect without genes.min_value. Set that too."
        if not self.network and self.modules and self.modules != ModulesSettings():
            yield "modules has no effect with network: false, since they are made of its pairs. Remove one."
