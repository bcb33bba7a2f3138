"""The one boundary that files, DataFrames and AnnData all cross."""

from dataclasses import replace

from anchorrep.config import Config
from anchorrep.join.annotate import describe_genes
from anchorrep.join.parts import TissueParts
from anchorrep.join.raw import RawTissue
from anchorrep.join.samples import describe_samples


def assemble_tissue(config: Config, parts: TissueParts) -> RawTissue:
    """Match a tissue's tables and the annotation to its matrix."""
    block, least = parts.block, config.tissues.min_samples
    # A sample table names many a small tissue that the other tables know nothing of.
    if parts.listed_in and len(block.samples) < least:
        reason = f"{len(block.samples)} samples, fewer than tissues.min_samples ({least})"
        return RawTissue(parts.name, parts.origin, left_out=reason)
    if parts.left_out:
        return RawTissue(parts.name, parts.origin, left_out=parts.left_out)

    warnings = list(parts.warnings)
    samples = replace(describe_samples(config, parts, warnings.append), numbered=parts.numbered)
    genes = describe_genes(config, block.genes, parts.origin, warnings.append)
    return RawTissue(parts.name, parts.origin, block.values, samples, genes, warnings)
