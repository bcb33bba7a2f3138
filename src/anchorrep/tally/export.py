"""The surest pairs of the lists, for Cytoscape and for spreadsheets."""

import numpy as np
import pandas as pd

from anchorrep.tables import export
from anchorrep.tally.context import Tally
from anchorrep.tally.pairs import pair_rows, pairs_by_ranking


def pair_exports(tally: Tally) -> dict[str, bytes]:
    """The content of pairs.graphml and pairs.xlsx, by their names."""
    most = export.EXPORTED_PAIRS
    best = pd.concat([next(pair_rows(tally, name)).head(most) for name in tally.rankings])
    # The index is a pair's place in its ranking. Every ranking is cut at the same place, so room that one
    # does not need goes to the others.
    shallowest = np.argsort(best.index, kind="stable")[:most]
    best = best.iloc[np.sort(shallowest)]
    total = sum(len(found.gene) for found in tally.once(pairs_by_ranking).values())
    note = f"{len(best):,} of the {total:,} rows of pairs.tsv, those with the lowest FDR in each ranking."
    return {
        "pairs.graphml": export.as_graphml("pairs", best, ("regulator", "target"), directed=True, note=note),
        "pairs.xlsx": export.as_workbook({"pairs": best}, note),
    }
