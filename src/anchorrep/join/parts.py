"""What files or frames give of one tissue, before any of it is matched."""

from dataclasses import dataclass, field
from pathlib import Path

from anchorrep.join.sample_table import Listed
from anchorrep.read.block import Block
from anchorrep.read.table import Table


@dataclass
class TissueParts:
    """A tissue's matrix, and the tables that may describe its samples."""

    name: str
    origin: str  # where the expression came from, for messages
    block: Block
    warnings: list[str] = field(default_factory=list)
    covariates: Table | None = None
    covariates_in: str = "auto"  # as in the config, or "index" for a DataFrame, whose samples are its rows
    # The table that the matrix brings along, such as an AnnData's obs, if it serves as neither other table.
    own_table: Table | None = None
    # For part of one matrix: the sample table, and what it says of each sample of the block.
    listed_in: Path | None = None
    listed: dict[str, Listed] = field(default_factory=dict)
    numbered: bool = False  # whether the samples' IDs are only the numbers of a frame's rows
    left_out: str = ""  # why the tissue cannot be used
