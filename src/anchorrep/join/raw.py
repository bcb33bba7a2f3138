"""A tissue before it is prepared, whether it came from files or from memory."""

from dataclasses import dataclass, field
from pathlib import Path

from anchorrep.join.sample_table import Listed
from anchorrep.read.block import Block
from anchorrep.read.gtf import Annotation
from anchorrep.read.table import Table


@dataclass
class RawTissue:
    name: str
    origin: str  # where the expression came from, for messages
    block: Block  # `prepare_tissue` takes it away, so that its memory is free while the caller holds the rest
    covariates: Table | None = None
    annotation: list[Annotation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    covariates_in: str = "auto"  # as in the config, or "index" for a DataFrame, whose samples are its rows
    lacks: str = ""  # why it must be dropped, if that is known from the start
    # For part of one matrix: the sample table, and what it says of each sample of the block.
    listed_in: Path | None = None
    listed: dict[str, Listed] = field(default_factory=dict)


@dataclass(frozen=True)
class Dropped:
    name: str
    reason: str
