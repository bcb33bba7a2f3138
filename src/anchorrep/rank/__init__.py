"""The rank stage: from one tissue's fits to a list of genes for each target and ranking."""

from anchorrep.rank.lists import Lists
from anchorrep.rank.tissue import rank_tissue

__all__ = ["Lists", "rank_tissue"]
