"""Make all the tables of the lists."""

from anchorrep.helpers import blas
from anchorrep.tables.tsv import Parts
from anchorrep.tally import fits, listing, neighbours, pairs, prediction, recovery, replication, tissue_pairs
from anchorrep.tally.context import Tally


def tally_tables(tally: Tally) -> dict[str, Parts]:
    """Each table by its name. Every statistic is computed now, and the long tables' rows when read."""
    with blas.one_thread():
        tables: dict[str, Parts] = {
            "replication": [replication.replication_table(tally)],
            "differences": [replication.difference_table(tally)],
            "pooled": [replication.pooled_table(tally)],
            "tissue_pairs": [tissue_pairs.tissue_pair_table(tally)],
            "fits": [fits.fit_table(tally)],
            "r2": [prediction.r2_table(tally)],
            "rankings": listing.ranking_table(tally),
            "list_lengths": [listing.length_table(tally)],
            "pairs": pairs.pair_table(tally),
            "pair_counts": [pairs.count_table(tally)],
            "neighbours": [neighbours.neighbour_table(tally)],
        }
        if tally.references.truth is not None:
            tables["recovery"] = [recovery.recovery_table(tally)]
    return tables
