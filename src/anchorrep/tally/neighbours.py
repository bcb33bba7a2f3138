"""How much of each ranking's replication is that of genes which lie side by side."""

from dataclasses import replace

import numpy as np
import pandas as pd

from anchorrep.rank.lists import Lists
from anchorrep.tally.context import Tally
from anchorrep.tally.overlap import listed_counts, ratio
from anchorrep.tally.replication import overlap_curve


def neighbour_table(tally: Tally) -> pd.DataFrame:
    """neighbours.tsv: each ranking's overlap by K, with the places of the targets' neighbours left empty.

    There are no rows if no gene has a position.
    """
    positions = tally.study.positions
    if not positions.placed.any():
        return pd.DataFrame(columns=["ranking", "k", "overlap", "low", "high", "chance", "neighbour_share"])
    targets = np.array(tally.shared.targets)[:, None]

    def without_neighbours(lists: Lists) -> Lists:
        near = positions.distance(targets, lists.gene) <= tally.config.pairs.neighbours
        return replace(lists, gene=np.where(near, -1, lists.gene))

    frames = []
    for name, ranking in tally.rankings.items():
        apart = [without_neighbours(lists) for lists in ranking]
        share = 1 - ratio(listed_counts(apart), listed_counts(ranking))
        curve, _ = overlap_curve(tally, apart, apart)
        frames.append(pd.DataFrame({"ranking": name, **curve, "neighbour_share": share}))
    return pd.concat(frames, ignore_index=True)
