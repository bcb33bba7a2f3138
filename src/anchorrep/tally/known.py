"""How many of a target's known partners each ranking lists."""

import numpy as np
import pandas as pd

from anchorrep.helpers.arrays import Ints
from anchorrep.study.pair_set import PairSet
from anchorrep.tally.bootstrap import Bootstrap
from anchorrep.tally.context import Tally
from anchorrep.tally.network import network_of


def known_table(tally: Tally) -> pd.DataFrame:
    """Each target with a known partner counts once, so that one large complex cannot decide the result."""
    targets = np.array(tally.shared.targets)
    listed = {name: np.stack([lists.gene for lists in ranking]) for name, ranking in tally.rankings.items()}
    if tally.config.network and tally.once(network_of).n_tests:  # a user's ranking keeps its name
        top_k = next(iter(listed.values())).shape[2]
        listed["(network)" if "network" in listed else "network"] = _surest_partners(tally, top_k)[None]
    frames = []
    for source, known in tally.references.known.items():
        partners, candidates = _listable(tally, known.pairs, targets)
        # In key order, so that the order in which targets were named does not move an interval.
        rows = np.flatnonzero(partners)[np.argsort(targets[partners > 0])]
        bootstrap = Bootstrap(len(rows), tally.config.seed) if len(rows) else None
        for name, genes in listed.items():
            frame = pd.DataFrame({"source": source, "ranking": name, "k": np.arange(1, genes.shape[2] + 1)})
            frame[["hits", "chance", "low", "high"]] = np.nan
            if bootstrap:
                hits = np.sum(
                    [known.pairs.has(targets[rows, None], each[rows]) for each in genes], axis=0
                ).cumsum(axis=1)
                lengths = (genes[:, rows] >= 0).sum(axis=0).cumsum(axis=1)
                chance = lengths * (partners[rows] / candidates[rows])[:, None]
                low, high = bootstrap.interval(hits, one_match=1)
                values = np.column_stack([hits.mean(axis=0), chance.mean(axis=0), low.clip(0), high])
                frame[["hits", "chance", "low", "high"]] = values / len(genes)
            frames.append(
                frame.assign(n_targets=len(rows), n_genes=known.n_listed, n_matched=known.n_matched)
            )
    return pd.concat(frames, ignore_index=True)


def _surest_partners(tally: Tally, top_k: int) -> np.ndarray:
    """Targets × K, as `Lists.gene`: each target's first predictors in the network."""
    network, genes = tally.once(network_of), np.full((len(tally.shared.targets), top_k), -1)
    ends = np.column_stack([network.gene_a, network.gene_b])
    row, partner = tally.shared.target_rows()[ends.ravel()], ends[:, ::-1].ravel()
    kept = np.flatnonzero((row >= 0) & tally.shared.is_predictor()[partner])
    kept = kept[np.argsort(row[kept], kind="stable")]
    place = np.arange(len(kept)) - np.searchsorted(row[kept], row[kept])
    genes[row[kept][place < top_k], place[place < top_k]] = partner[kept][place < top_k]
    return genes


def _listable(tally: Tally, known: PairSet, targets: Ints) -> tuple[Ints, Ints]:
    """For each target: how many known partners its list could hold, and how many genes in all."""
    predictors, excluded = tally.shared.is_predictor(), tally.references.excluded
    row, gene = known.partners(targets)
    partners = np.bincount(row[predictors[gene] & ~excluded.has(targets[row], gene)], minlength=len(targets))
    row, gene = excluded.partners(targets)
    barred = np.bincount(row[predictors[gene]], minlength=len(targets)) + predictors[targets]
    return partners, np.count_nonzero(predictors) - barred
