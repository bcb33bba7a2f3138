"""How many of a target's known partners each ranking lists, and how many the network does."""

import numpy as np
import pandas as pd

from anchorrep.helpers.arrays import Ints
from anchorrep.study.pair_set import PairSet
from anchorrep.study.shared import SharedGenes
from anchorrep.tally.bootstrap import Bootstrap
from anchorrep.tally.context import Tally

_STATISTICS = ["hits", "chance", "low", "high"]


def known_table(tally: Tally, network_pairs: Ints | None = None) -> pd.DataFrame:
    """known.tsv. Each target with a known partner counts once, so one large complex cannot decide it.

    `network_pairs` (pairs × 2, the surest first) are places among the genes of the lists, or -1.
    """
    targets = np.array(tally.shared.targets)
    # By name: tissues × targets × K. The network counts as a ranking with one tissue.
    listed = {name: np.stack([lists.gene for lists in ranking]) for name, ranking in tally.rankings.items()}
    if network_pairs is not None:
        top_k = next(iter(listed.values())).shape[2]
        name = "(network)" if "network" in listed else "network"  # a user's ranking keeps its name
        listed[name] = _surest_partners(tally.shared, network_pairs, top_k)[np.newaxis]

    frames = []
    for source, known in tally.references.known.items():
        n_partners, n_candidates = _count_listable(tally, known.pairs, targets)
        rows = np.flatnonzero(n_partners)
        # In key order, so that the order in which targets were named does not move an interval.
        rows = rows[np.argsort(targets[rows])]
        share_known = n_partners[rows] / n_candidates[rows]
        bootstrap = Bootstrap(len(rows), tally.config.seed) if len(rows) else None
        for name, genes in listed.items():
            frame = pd.DataFrame({"source": source, "ranking": name, "k": np.arange(1, genes.shape[2] + 1)})
            frame[_STATISTICS] = np.nan
            if bootstrap:
                frame[_STATISTICS] = _hits(known.pairs, targets[rows], genes[:, rows], share_known, bootstrap)
            frames.append(
                frame.assign(n_targets=len(rows), n_genes=known.n_listed, n_matched=known.n_matched)
            )
    return pd.concat(frames, ignore_index=True)


def _hits(
    known: PairSet, targets: Ints, genes: np.ndarray, share_known: np.ndarray, bootstrap: Bootstrap
) -> np.ndarray:
    """K × `_STATISTICS`, as means over targets and tissues, given the lists as tissues × targets × K."""
    is_known = [known.has(targets[:, None], in_tissue) for in_tissue in genes]
    hits = np.sum(is_known, axis=0).cumsum(axis=1)
    lengths = (genes >= 0).sum(axis=0).cumsum(axis=1)
    chance = lengths * share_known[:, None]
    low, high = bootstrap.interval(hits, one_match=1)
    return np.column_stack([hits.mean(axis=0), chance.mean(axis=0), low.clip(0), high]) / len(genes)


def _surest_partners(shared: SharedGenes, pairs: Ints, top_k: int) -> np.ndarray:
    """Targets × K, as `Lists.gene`: each target's first predictors in the network."""
    pairs = pairs[(pairs >= 0).all(axis=1)]
    # Each pair in both directions, still the surest first.
    row = shared.target_rows()[pairs.ravel()]
    partner = pairs[:, ::-1].ravel()
    usable = np.flatnonzero((row >= 0) & shared.is_predictor()[partner])
    by_target = usable[np.argsort(row[usable], kind="stable")]
    row, partner = row[by_target], partner[by_target]
    place = np.arange(len(row)) - np.searchsorted(row, row)
    fits = place < top_k
    genes = np.full((len(shared.targets), top_k), -1)
    genes[row[fits], place[fits]] = partner[fits]
    return genes


def _count_listable(tally: Tally, known: PairSet, targets: Ints) -> tuple[Ints, Ints]:
    """For each target: how many known partners its list could hold, and how many genes in all."""
    predicts = tally.shared.is_predictor()
    excluded = tally.references.excluded
    row, gene = known.partners(targets)
    can_be_listed = predicts[gene] & ~excluded.has(targets[row], gene)
    n_partners = np.bincount(row[can_be_listed], minlength=len(targets))
    row, gene = excluded.partners(targets)
    n_barred = np.bincount(row[predicts[gene]], minlength=len(targets)) + predicts[targets]
    return n_partners, np.count_nonzero(predicts) - n_barred
