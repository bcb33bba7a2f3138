"""Refuse `regional_signal: remove` where the genes have no positions."""

from pathlib import Path
from typing import NoReturn

from anchorrep.config import Config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.read import words
from anchorrep.read.formats import TEXT, file_format, read_grid


def require_positions(config: Config, expression: Path) -> None:
    """Refuse at once if the config and the header of a text file show that there will be no positions.

    BED files bring their own. Whether other formats do is seen only when they are read.
    """
    if config.regional_signal == "keep" or config.input.annotation or file_format(expression) is not TEXT:
        return
    header = read_grid(expression, warn=lambda text: None).header
    if not any(words.word(name) in words.CHROMOSOME for name in header):
        refuse_unplaced(config, str(expression))


def refuse_unplaced(config: Config, origin: str) -> NoReturn:
    """Refuse to remove the regional signal of genes without positions. `origin` names their matrix."""
    if config.input.annotation:
        remedy = f"input.annotation ({config.input.annotation}) places none. Give one that has these genes"
    else:
        remedy = "it gives none. Set input.annotation to a GTF or GFF3 file"
    raise AnchorrepError(
        f"regional_signal: remove needs the positions of the genes of {origin}, but {remedy}, or keep the "
        "regional signal."
    )
