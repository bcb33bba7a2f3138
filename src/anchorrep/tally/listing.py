"""The lists themselves, and their lengths, as tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from anchorrep.config import Config
from anchorrep.tally.gather import Study
from anchorrep.tally.tsv import labels


def ranking_rows(study: Study, symbols: list[str]) -> Iterator[pd.DataFrame]:
    """rankings.tsv.gz, a tissue at a time."""
    genes, targets = study.shared.genes, np.array(study.shared.targets)
    for t, tissue in enumerate(study.tissues):
        gene = np.stack([ranking[t].gene for ranking in study.lists.values()], axis=1)
        listed = gene >= 0
        score = np.stack([ranking[t].score for ranking in study.lists.values()], axis=1)[listed]
        row, ranking, place = np.nonzero(listed)
        yield pd.DataFrame(
            {
                "tissue": labels([tissue], np.zeros_like(row)),
                "target": labels(genes, targets[row]),
                "ranking": labels(list(study.lists), ranking),
                "rank": place + 1,
                "gene": labels(genes, gene[listed]),
                "score": np.abs(score),
                "sign": np.sign(score).astype(np.int8),
                "target_symbol": labels(symbols, targets[row]),
                "gene_symbol": labels(symbols, gene[listed]),
            }
        )


def length_table(config: Config, study: Study) -> pd.DataFrame:
    """list_lengths.tsv. A fit that did not converge has no list, which is not the same as an empty one."""
    failed = (study.fits["status"] == "not_converged").to_numpy().reshape(len(study.tissues), -1)
    rows = []
    for name, ranking in study.lists.items():
        for tissue, lists, missing in zip(study.tissues, ranking, failed, strict=True):
            lengths = lists.lengths if config.active_rankings[name].correlation else lists.lengths[~missing]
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
