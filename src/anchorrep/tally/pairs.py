"""The (regulator, target) pairs that are in the top K of two or more tissues."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from anchorrep.config import Config, Ranking
from anchorrep.evidence.donors import Donors
from anchorrep.evidence.tissue import whiten_study
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.helpers.progress import progress
from anchorrep.rank.lists import Lists
from anchorrep.study.shared import SharedGenes
from anchorrep.tables.tsv import labels
from anchorrep.tally.context import Tally
from anchorrep.tally.donor_test import DonorTest, donor_test
from anchorrep.tally.shuffle import ShuffledTargets

# The false discovery rate at which the summary and the report call a pair significant.
FDR_LEVEL = 0.05

_TARGETS_AT_ONCE = 512
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Pairs:
    """One ranking's pairs, the surest first."""

    target: Ints
    gene: Ints
    signs: sparse.csr_array  # pairs × tissues: ±1 where the pair is listed
    mean_rank: Floats
    fdr: Floats
    expected: Floats  # by number of tissues: how many pairs chance would give

    @property
    def n_tissues(self) -> Ints:
        return np.diff(self.signs.indptr)


def pairs_by_ranking(tally: Tally) -> dict[str, Pairs]:
    """Find and test the recurring pairs of each ranking, by its name."""
    study = tally.study
    # Rankings that are like the same ρ share one test for donors, since whitening is costly.
    rankings_like = defaultdict(list)
    for name in tally.rankings:
        rankings_like[_nearest_ridge(tally.config, tally.config.active_rankings[name])].append(name)
    has_shared_donors = Donors([study.donors(name) for name in study.tissues]).shared.any()
    pairs = {}
    with progress("testing pairs", len(tally.rankings), "rankings") as advance:
        for (gamma, shrinkage), names in rankings_like.items():
            test = None  # first, so that two are never in memory
            if has_shared_donors:
                test = donor_test(
                    whiten_study(study, shrinkage, [gamma], tally.threads), tally.shared, tally.threads
                )
            for name in names:
                pairs[name] = find_pairs(tally.rankings[name], tally.shared, test)
                advance(1)
    return {name: pairs[name] for name in tally.rankings}


def _nearest_ridge(config: Config, ranking: Ranking) -> tuple[float, float]:
    """The γ and shrinkage at which ρ is most like the ranking, and so keeps most of its true pairs."""
    if ranking.gamma is None:
        return 0.0, math.inf
    shrinkage = config.shrinkage if ranking.kind.uses_shrinkage else Config().shrinkage
    gammas = ranking.gammas(config.gamma)
    gamma = gammas[-1] if ranking.reduce == "mean" else gammas[0]
    return gamma, shrinkage


def pair_table(tally: Tally) -> Iterator[pd.DataFrame]:
    """pairs.tsv, in parts."""
    for name in tally.rankings:
        yield from pair_rows(tally, name)


def count_table(tally: Tally) -> pd.DataFrame:
    """pair_counts.tsv: for each ranking and number of tissues, the pairs found and those of chance."""
    return pd.concat([_counts(name, pairs) for name, pairs in tally.once(pairs_by_ranking).items()])


def find_pairs(ranking: Sequence[Lists], shared: SharedGenes, test: DonorTest | None = None) -> Pairs:
    """The pairs that two or more of a ranking's tissues list. With a `test`, they must pass that too."""
    n_genes = len(shared.genes)
    starts = range(0, len(shared.targets), _TARGETS_AT_ONCE)
    blocks = [_recurring(ranking, start, n_genes) for start in starts]
    row, gene = np.divmod(np.concatenate([block.keys for block in blocks]), n_genes)
    signs = sparse.vstack([block.signs for block in blocks], format="csr")
    mean_rank = np.concatenate([block.mean_rank for block in blocks])
    n_tissues = np.diff(signs.indptr)
    target = np.array(shared.targets)[row]

    by_donor_test = test(target, gene) if test else 0.0
    null = ShuffledTargets(ranking, shared.targets, n_genes)
    fdr, expected = null.test(row, gene, n_tissues, by_donor_test)
    fdr = _round_up(fdr)
    order = np.lexsort((gene, target, mean_rank, -n_tissues, fdr))
    return Pairs(target[order], gene[order], signs[order], mean_rank[order], fdr[order], expected)


def _round_up(fdr: Floats) -> Floats:
    """To two digits, which is all that an estimate like this can bear, and to no less than 1e-30."""
    distinct, places = np.unique(np.maximum(fdr, 1e-30), return_inverse=True)
    unit = 10.0 ** (np.floor(np.log10(distinct)) - 1)
    raised = np.ceil(distinct / unit - 1e-9) * unit
    # By way of their text, which sheds the error of that product. There are far fewer of these.
    steps, step_of = np.unique(raised, return_inverse=True)
    rounded = np.array([float(f"{value:.2g}") for value in steps])
    return rounded[step_of][places]


class _Recurring(NamedTuple):
    """The pairs of some targets that two or more tissues list."""

    keys: Ints  # the target's row × genes + gene
    signs: sparse.csr_array  # pairs × tissues
    mean_rank: Floats


def _recurring(ranking: Sequence[Lists], start: int, n_genes: int) -> _Recurring:
    """The pairs that several tissues list, for the block of targets that begins at the row `start`."""
    block = slice(start, start + _TARGETS_AT_ONCE)
    genes = np.stack([lists.gene[block] for lists in ranking])  # tissues × targets × K
    scores = np.stack([lists.score[block] for lists in ranking])
    listed = genes >= 0
    tissue, row, place = np.nonzero(listed)
    entry_keys = (start + row) * n_genes + genes[listed]
    keys, pair, n_tissues = np.unique(entry_keys, return_inverse=True, return_counts=True)
    sign = np.sign(scores[listed]).astype(np.int8)
    where = (pair.astype(np.int32), tissue.astype(np.int32))
    signs = sparse.csr_array((sign, where), shape=(len(keys), len(ranking)))
    mean_rank = np.bincount(pair, weights=place + 1) / n_tissues
    kept = np.flatnonzero(n_tissues >= 2)
    return _Recurring(keys[kept], signs[kept], mean_rank[kept])


def pair_rows(tally: Tally, name: str) -> Iterator[pd.DataFrame]:
    """One ranking's part of pairs.tsv, in pieces; there is always one."""
    pairs = tally.once(pairs_by_ranking)[name]
    genes, symbols, tissues = tally.shared.genes, tally.study.symbols, tally.study.tissues
    for start in range(0, max(len(pairs.gene), 1), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        signs = pairs.signs[part]
        n_tissues = np.diff(signs.indptr)
        balance = signs.astype(np.int64).sum(axis=1)  # tissues with a plus, less those with a minus
        names = pa.ListArray.from_arrays(signs.indptr.astype(np.int32), pa.array(tissues).take(signs.indices))
        yield pd.DataFrame(
            {
                "ranking": labels([name], np.zeros(len(n_tissues), dtype=np.int64)),
                "regulator": labels(genes, pairs.gene[part]),
                "target": labels(genes, pairs.target[part]),
                "regulator_symbol": labels(symbols, pairs.gene[part]),
                "target_symbol": labels(symbols, pairs.target[part]),
                "n_tissues": n_tissues,
                "mean_rank": pairs.mean_rank[part].round(2),
                "sign": np.sign(balance),
                "sign_agreement": ((n_tissues + np.abs(balance)) / (2 * n_tissues)).round(3),
                "fdr": pairs.fdr[part],
                "tissues": pc.binary_join(names, ",").to_pandas(),
                "distance": tally.study.positions.distance(pairs.gene[part], pairs.target[part]),
            }
        )


def _counts(name: str, pairs: Pairs) -> pd.DataFrame:
    size = len(pairs.expected)
    return pd.DataFrame(
        {
            "ranking": name,
            "n_tissues": np.arange(2, size),
            "pairs": np.bincount(pairs.n_tissues, minlength=size)[2:],
            "chance": [float(f"{value:.4g}") for value in pairs.expected[2:]],
            "significant": np.bincount(pairs.n_tissues[pairs.fdr <= FDR_LEVEL], minlength=size)[2:],
        }
    )
