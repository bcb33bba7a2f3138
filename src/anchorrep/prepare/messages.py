"""What the user hears of each prepared tissue."""

from anchorrep.helpers.progress import say
from anchorrep.join.raw import Dropped
from anchorrep.study.tissue import Tissue


def announce(prepared: Tissue | Dropped) -> None:
    """Print its warnings and its size, or why it is left out."""
    if isinstance(prepared, Dropped):
        say(f"warning: {prepared.name} is left out: {prepared.reason}")
        return
    info = prepared.info
    for warning in info.warnings:
        say(f"warning: {info.name}: {warning}")
    chosen = f", normalised by {info.auto_normalize}" if info.auto_normalize else ""
    say(
        f"prepared {info.name}: {len(info.samples):,} samples, {len(info.genes):,} genes, "
        f"anchors of rank {info.anchor_rank}{chosen}"
    )
