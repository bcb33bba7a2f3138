"""The lists themselves, and their lengths, as tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from anchorrep.tables.tsv import labels
from anchorrep.tally.context import Tally
from anchorrep.tally.fits import fit_table


def ranking_table(tally: Tally) -> Iterator[pd.DataFrame]:
    """rankings.tsv.gz, a tissue at a time."""
    genes = tally.shared.genes
    symbols = tally.study.symbols
    targets = np.array(tally.shared.targets)
    for t, tissue in enumerate(tally.study.tissues):
        # Targets × rankings × K.
        gene = np.stack([ranking[t].gene for ranking in tally.rankings.values()], axis=1)
        listed = gene >= 0
        score = np.stack([ranking[t].score for ranking in tally.rankings.values()], axis=1)[listed]
        filled = np.stack([ranking[t].filled for ranking in tally.rankings.values()], axis=1)
        row, ranking, place = np.nonzero(listed)
        yield pd.DataFrame(
            {
                "tissue": labels([tissue], np.zeros_like(row)),
                "target": labels(genes, targets[row]),
                "ranking": labels(list(tally.rankings), ranking),
                "rank": place + 1,
                "gene": labels(genes, gene[listed]),
                "score": np.abs(score),
                "sign": np.sign(score).astype(np.int8),
                "target_symbol": labels(symbols, targets[row]),
                "gene_symbol": labels(symbols, gene[listed]),
                "filled": filled[listed].astype(np.int8),
            }
        )


def length_table(tally: Tally) -> pd.DataFrame:
    """list_lengths.tsv. A fit that did not converge has no list, which is not the same as an empty one."""
    status = fit_table(tally)["status"].to_numpy()
    failed = (status == "not_converged").reshape(len(tally.study.tissues), -1)  # tissues × targets
    rows = []
    for name, ranking in tally.rankings.items():
        fitted = tally.config.active_rankings[name].kind.reads_fits
        for tissue, lists, missing in zip(tally.study.tissues, ranking, failed, strict=True):
            lengths = lists.lengths[~missing] if fitted else lists.lengths
            rows.append(
                {
                    "ranking": name,
                    "tissue": tissue,
                    "n_lists": len(lengths),
                    "n_empty": np.count_nonzero(lengths == 0),
                    "n_full": np.count_nonzero(lengths == lists.gene.shape[1]),
                    "mean_length": lengths.mean() if lengths.size else np.nan,
                    "n_not_converged": len(missing) - len(lengths),
                }
            )
    return pd.DataFrame(rows)
