"""Where the workflow lies: inside an installed package, or in the checkout around the source."""

from pathlib import Path


def snakefile() -> str:
    """The path of the workflow's Snakefile, for a Snakemake ``module``."""
    package = Path(__file__).parents[1]
    bundled = package / "bundle" / "workflow" / "Snakefile"
    return str(bundled if bundled.exists() else package.parents[1] / "workflow" / "Snakefile")
