"""The part of the config that each step depends on, so that no other change runs it again."""

from typing import Any

from anchorrep.config import Config
from anchorrep.join.sources import WILDCARD, Source

# Raise this whenever a release reads or prepares the same input differently.
PREPARE_VERSION = 3


def split_settings(config: Config) -> dict[str, Any]:
    """What decides how one matrix is split by tissue."""
    keys = {"expression", "samples", "tissue_column", "donor_column", "genes_in", "measure"}
    return {"input": config.input.model_dump(include=keys), "prepare_version": PREPARE_VERSION}


def prepare_settings(config: Config, source: Source) -> dict[str, Any]:
    """What decides how a tissue is prepared. Its file keeps this as a record."""
    return {
        "expression": str(source.expression),
        "covariates": source.covariates and str(source.covariates),
        "covariates_per_tissue": WILDCARD in (config.input.covariates or ""),
        "input": config.input.model_dump(
            include={
                "samples",
                "tissue_column",
                "donor_column",
                "annotation",
                "genes_in",
                "measure",
                "covariates_in",
                "gene_map",
                "missing_values",
            }
        ),
        "samples": config.samples.model_dump(),
        "min_samples": config.tissues.min_samples,
        "genes": config.genes.model_dump(exclude={"predictors"}),
        "normalize": config.normalize,
        "regional_signal": config.regional_signal,
        "anchors": config.anchors.model_dump(),
        "prepare_version": PREPARE_VERSION,
    }
