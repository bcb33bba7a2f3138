"""The projection Π on the span of an intercept and the anchors. Importing it loads only numpy."""

from anchorrep.projection.span import RANK_TOLERANCE, Projection, anchor_basis, transform

__all__ = ["RANK_TOLERANCE", "Projection", "anchor_basis", "transform"]
